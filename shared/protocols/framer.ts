/** Finds one reply in the bytes received so far, with our own echo already removed. */
export interface Framer<Reply> {
  /** Undefined asks for more bytes. */
  take(received: Uint8Array): Reply | undefined;
  /** No more bytes will come. Returns a reply that has no terminator, or throws what was wrong with the bytes. */
  finish(received: Uint8Array): Reply;
}

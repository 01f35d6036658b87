import type { ModuleClient } from "../../bus/client.ts";
import { sleep } from "../../bus/clock.ts";
import { hasCode } from "../../errors.ts";
import { wireTimeMs } from "../../protocols/connection.ts";

const MOST_FOREIGN_REPLIES = 4;
const MOST_PAUSES = 10;
/** A reply starts within this many character times of the line falling free. */
const REPLY_GAP = 6;

/**
 * Lets the true reply go by, so that it is not taken for the answer to the next question. It ends at the start of a
 * silence, which between a device's messages is also the best moment to ask again.
 */
export async function awaitTrueReply({ line, connection, options }: ModuleClient): Promise<void> {
  const { clock } = line;
  const quietMs = line.latencyMs + wireTimeMs(REPLY_GAP, connection);
  let quietAt = clock.now() + quietMs;
  const stopWatching = line.watch(() => {
    quietAt = clock.now() + quietMs;
  });
  try {
    for (let pause = 0; pause < MOST_PAUSES && quietAt > clock.now(); pause++) {
      await sleep(clock, quietAt - clock.now(), options.signal);
    }
  } finally {
    stopWatching();
  }
}

/** Data that a port bypasses to the host can start like a reply. What `decode` rejects is therefore asked again. */
export async function askUntilUnderstood<Value>(
  client: ModuleClient,
  ask: () => Promise<string>,
  decode: (reply: string) => Value,
): Promise<Value> {
  for (let attempt = 1; ; attempt++) {
    const reply = await ask();
    try {
      return decode(reply);
    } catch (error) {
      if (!hasCode(error, "bad-reply")) throw error;
      await awaitTrueReply(client);
      if (attempt === MOST_FOREIGN_REPLIES) throw error;
    }
  }
}

/** A device that is silent for longer than this is not streaming. */
const LONGEST_STREAM_PAUSE_MS = 250;
const LOOK_EVERY_MS = 5;

/** Once a stream has been heard on the bus, this sends each command right after one of its messages. */
export class StreamPacer {
  readonly #client: ModuleClient;
  #streaming = false;

  constructor(client: ModuleClient) {
    this.#client = client;
  }

  /** Something that was not the reply has come. */
  suspect(): void {
    this.#streaming = true;
  }

  async send<Reply>(command: () => Promise<Reply>): Promise<Reply> {
    const { line, options } = this.#client;
    const expected = this.#streaming;
    this.#streaming = false;
    const stopWatching = line.watch(() => this.suspect());
    try {
      const until = line.clock.now() + (expected ? LONGEST_STREAM_PAUSE_MS : 0);
      while (!this.#streaming && line.clock.now() < until) await sleep(line.clock, LOOK_EVERY_MS, options.signal);
      if (this.#streaming) await awaitTrueReply(this.#client);
      return await command();
    } catch (error) {
      if (hasCode(error, "bad-reply", "bad-checksum", "line-noise")) this.suspect();
      throw error;
    } finally {
      stopWatching();
    }
  }
}

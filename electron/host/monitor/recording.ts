import { createReadStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MultidropError } from "../../../shared/errors.ts";
import {
  type CaptureHeader,
  encodeEnd,
  encodeFrame,
  encodeHeader,
  LARGEST_CAPTURE,
} from "../../../shared/monitor/pcapng.ts";
import type { HeardFrame } from "../../../shared/protocols/frame-splitter.ts";
import { fileError } from "../file-error.ts";
import type { GrowingFile } from "../growing-file.ts";
import { saveFile } from "../save-file.ts";
import { logFilesAt } from "../tools/log-files.ts";

/** A disk that has fallen this far behind would otherwise fill the memory. */
const MOST_WAITING = 32 * 2 ** 20;
const END_BYTES = encodeEnd(0).length;

/** A capture that goes to the disk as it is heard, so that the memory stays flat. */
export class Recording {
  /** Why it ended early. What was recorded until then is whole. */
  failure: unknown;
  readonly #file: Promise<GrowingFile>;
  #folder: string | undefined;
  #waiting: Uint8Array[] = [];
  #accepted = 0;
  #written = 0;
  #lastFrameAt: number;
  #writing: Promise<unknown>;

  /** Without a path it is kept in a temporary folder, until `discard`. A file that exists is never replaced. */
  constructor(header: CaptureHeader, leaving: AbortSignal, path?: string) {
    this.#file = this.#create(header.startedAt, leaving, path);
    this.#writing = this.#file.catch((error) => this.#fail(error));
    this.#lastFrameAt = header.startedAt;
    this.#accept(encodeHeader(header));
  }

  async path(): Promise<string | undefined> {
    return (await this.#file.catch(() => undefined))?.path;
  }

  add(frame: HeardFrame): void {
    if (this.failure) return;
    const block = encodeFrame(frame);
    if (this.#accepted + block.length + END_BYTES > LARGEST_CAPTURE) {
      const message = `The capture has reached ${LARGEST_CAPTURE / 2 ** 30} GiB, and takes no more frames.`;
      this.#fail(new MultidropError("write-failed", message, "Start again for a new one."));
    } else if (this.#accepted - this.#written > MOST_WAITING) {
      this.#fail(new MultidropError("write-failed", "The disk is too slow, so the capture takes no more frames."));
    } else {
      this.#lastFrameAt = frame.time;
      this.#accept(block);
    }
  }

  /** Never rejects: see `failure`. */
  async flush(): Promise<void> {
    const bytes = Buffer.concat(this.#waiting.splice(0));
    const before = this.#accepted - bytes.length;
    this.#writing = this.#writing.then(async () => {
      // After a piece that was lost, more would leave a hole that nothing shows.
      if (bytes.length === 0 || this.#written !== before) return;
      await (await this.#file).append(bytes);
      this.#written += bytes.length;
    });
    this.#writing = this.#writing.catch((error) => this.#fail(error));
    await this.#writing;
  }

  async close(time: number): Promise<void> {
    this.#accept(encodeEnd(this.failure ? this.#lastFrameAt : time));
    await this.flush();
    await this.#file.then((file) => file.close()).catch((error) => this.#fail(error));
  }

  /** Copies what has been recorded so far. */
  async saveAs(path: string): Promise<void> {
    await this.flush();
    if (this.#written === 0) throw this.failure;
    const source = (await this.#file).path;
    const end = this.#written - 1;
    await saveFile(path, { [Symbol.asyncIterator]: () => createReadStream(source, { end })[Symbol.asyncIterator]() });
  }

  /** After `close`. */
  async discard(): Promise<void> {
    if (this.#folder) await rm(this.#folder, { recursive: true, force: true }).catch(() => undefined);
  }

  async #create(time: number, leaving: AbortSignal, path: string | undefined): Promise<GrowingFile> {
    if (path !== undefined) return logFilesAt(path, leaving)(time);
    this.#folder = await mkdtemp(join(tmpdir(), "multidrop-capture-")).catch((error) => {
      throw fileError(error, tmpdir(), "save");
    });
    return logFilesAt(join(this.#folder, "capture.pcapng"), leaving)(time);
  }

  #accept(block: Uint8Array): void {
    this.#waiting.push(block);
    this.#accepted += block.length;
  }

  #fail(error: unknown): void {
    this.failure ??= error;
  }
}

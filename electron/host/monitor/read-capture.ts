import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { MultidropError, throwIfStopped } from "../../../shared/errors.ts";
import { type CaptureHeader, CaptureReader, LARGEST_CAPTURE } from "../../../shared/monitor/pcapng.ts";
import type { Survey } from "../../../shared/monitor/survey.ts";
import { fileError } from "../file-error.ts";

export interface ReadOptions {
  /** For a file of another program, which does not say. */
  baud?: number;
  format?: string;
  signal: AbortSignal;
  begin(header: CaptureHeader): Survey;
  /** Awaited after each piece of the file. */
  onPiece(): Promise<void>;
}

/** Plays a capture into a survey. Resolves to why the file was not read to its end, if some of it was. */
export async function readCapture(path: string, options: ReadOptions): Promise<MultidropError | undefined> {
  const name = basename(path);
  let survey: Survey | undefined;
  const surveyAt = (startedAt: number): Survey => {
    const { baud = null, format } = options;
    const formatSource = format ? "given" : "unknown";
    survey ??= options.begin({ port: "", startedAt, baud, format: format ?? "N81", formatSource });
    return survey;
  };
  const reader = new CaptureReader(name, {
    onHeader(header) {
      survey ??= options.begin(header);
    },
    onBytes: (bytes, time) => surveyAt(time).push(bytes, time),
    onEnd: (time) => surveyAt(time).idle(time),
  });

  try {
    if ((await stat(path)).size > LARGEST_CAPTURE) {
      const message = `${name} is larger than ${LARGEST_CAPTURE / 2 ** 30} GiB, which is the most that a capture holds.`;
      throw new MultidropError("invalid-file", message, "Split it with Wireshark's editcap.");
    }
    for await (const piece of createReadStream(path)) {
      throwIfStopped(options.signal);
      reader.push(piece);
      await options.onPiece();
    }
    const isWhole = reader.end();
    surveyAt(0);
    if (isWhole) return undefined;
    return new MultidropError("invalid-file", `${name} breaks off within a frame.`, "What comes before that is shown.");
  } catch (thrown) {
    const error = fileError(thrown, path, "open");
    if (!survey?.bytes) throw error;
    return new MultidropError(error.code, error.message, "What comes before that is shown.");
  } finally {
    survey?.end(survey.now, true);
  }
}

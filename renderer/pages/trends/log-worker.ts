// Reading a large log takes seconds, which would freeze the window or hold up the host's heartbeats.
import "../../app/no-eval.ts";
import { type ErrorReport, toReport } from "../../../shared/errors.ts";
import { decodeText } from "../../../shared/files/text.ts";
import { readLog, type Track } from "../../../shared/tools/trends/log-reader.ts";

/** In typed arrays, which change threads without being copied. */
export interface PackedLog {
  times: Float64Array;
  tracks: (Omit<Track, "values"> & { values: Float64Array })[];
  notices: string[];
}

export interface LogQuestion {
  name: string;
  bytes: Uint8Array;
}

export type LogAnswer = { log: PackedLog } | { error: ErrorReport };

function read({ name, bytes }: LogQuestion): PackedLog {
  const { text, guess } = decodeText(bytes, name);
  const { times, tracks, notices } = readLog(text, name);
  return {
    times: Float64Array.from(times),
    tracks: tracks.map((track) => ({
      ...track,
      values: Float64Array.from(track.values, (value) => value ?? Number.NaN),
    })),
    notices: guess ? [...notices, guess.notice.message] : notices,
  };
}

addEventListener("message", ({ data }: MessageEvent<LogQuestion>) => {
  try {
    const log = read(data);
    const transfer = [log.times, ...log.tracks.map(({ values }) => values)].map(({ buffer }) => buffer);
    postMessage({ log } satisfies LogAnswer, { transfer });
  } catch (error) {
    postMessage({ error: toReport(error) } satisfies LogAnswer);
  }
});

import { format, parse } from "node:path";
import { type GrowingFile, openGrowingFile } from "../growing-file.ts";

/** The first file has the chosen name if that is free. Any other adds its start time: `run-20260301T140509Z.csv`. */
export function logFilesAt(chosen: string, leaving?: AbortSignal): (time: number) => Promise<GrowingFile> {
  const { dir, name, ext } = parse(chosen);
  let isFirst = true;
  return async (time) => {
    const first = isFirst ? await openGrowingFile(chosen, false, leaving) : undefined;
    isFirst = false;
    if (first) return first;
    const stamp = new Date(time).toISOString().replace(/[-:]|\.\d+/g, "");
    for (let number = 1; ; number++) {
      const path = format({ dir, name: `${name}-${stamp}${number > 1 ? `-${number}` : ""}`, ext });
      const file = await openGrowingFile(path, true, leaving);
      if (file) return file;
    }
  };
}

import { fromReport, MultidropError } from "../../../shared/errors.ts";
import { fileTooLarge, MAX_FILE_BYTES } from "../../../shared/files/text.ts";
import { chooseFile } from "../../app/files/choose-file.ts";
import type { LogAnswer, LogQuestion, PackedLog } from "./log-worker.ts";
import { readBytes } from "./read-bytes.ts";
import { useTrends } from "./trends-store.ts";

function readInWorker(question: LogQuestion): Promise<PackedLog> {
  const worker = new Worker(new URL("./log-worker.ts", import.meta.url));
  return new Promise<PackedLog>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<LogAnswer>) =>
      "log" in data ? resolve(data.log) : reject(fromReport(data.error));
    worker.onerror = () => reject(new MultidropError("internal", `${question.name} could not be read.`));
    worker.postMessage(question, [question.bytes.buffer]);
  }).finally(() => worker.terminate());
}

export async function openLog(): Promise<void> {
  const file = await chooseFile({ mode: "open", kind: "csv" });
  if (!file) return;
  const { name } = file;
  const bytes = await readBytes(file, (size) => {
    if (size > MAX_FILE_BYTES) throw fileTooLarge(name);
  });
  useTrends.setState({ opened: { ...(await readInWorker({ name, bytes })), name } });
}

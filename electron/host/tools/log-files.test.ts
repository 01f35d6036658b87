import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { LogWriter } from "../../../shared/tools/trends/log-writer.ts";
import { logFilesAt } from "./log-files.ts";

async function startLog() {
  const folder = mkdtempSync(join(tmpdir(), "multidrop-log-"));
  const path = join(folder, "run.csv");
  const writer = new LogWriter(logFilesAt(path), 0);
  onTestFinished(async () => {
    await writer.close();
    rmSync(folder, { recursive: true });
  });
  await writer.write(0, ["Silent", "Oven, top [°C]"], [null, -1.5]);
  await writer.write(1000, ["Silent", "Oven, top [°C]"], [null, null]);
  const text = () => readFileSync(path, "utf8");
  return { path, writer, text, files: () => readdirSync(folder) };
}

test("a module that answers late gets its columns in the same file", async () => {
  const { writer, text, files } = await startLog();
  await writer.write(2000, ["A [V]", "B [V]", "Oven, top [°C]"], [1, 2, 3]);
  await writer.write(3000, ["A [V]", "New", "B [V]", "Oven, top [°C]"], [4, 0, 5, 6]);
  expect(text().split("\r\n")).toEqual([
    '\ufefftime,A [V],New,B [V],"Oven, top [°C]"',
    "1970-01-01T00:00:00.000Z,,,,-1.5",
    "1970-01-01T00:00:01.000Z,,,,",
    "1970-01-01T00:00:02.000Z,1,,2,3",
    "1970-01-01T00:00:03.000Z,4,0,5,6",
    "",
  ]);
  expect(files()).toEqual(["run.csv"]);
});

test("values that would lose their column keep their file", async () => {
  const { writer, text, files } = await startLog();
  const before = text();
  await writer.write(2000, ["Silent", "Oven, top [°F]"], [null, 70]);
  expect([text(), files().length]).toEqual([before, 2]);
});

test("a file that another program has changed is left alone", async () => {
  const { path, writer, text, files } = await startLog();
  appendFileSync(path, "The door was opened, twice\r\n");
  const before = text();
  await writer.write(2000, ["A [V]", "Oven, top [°C]"], [1, 3]);
  expect([text(), files().length]).toEqual([before, 2]);
});

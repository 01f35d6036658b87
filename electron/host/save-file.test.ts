import { chmodSync, lstatSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { removeFile, saveFile, saveNewFile, savesEnded, whileHeld } from "./save-file.ts";

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "multidrop-save-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const at = (name: string) => join(folder, name);
  return { at, text: (name: string) => readFileSync(at(name), "utf8"), names: () => readdirSync(folder).sort() };
}

const failure = (code: string) => Object.assign(new Error(code), { code });

test("the last change asked for stays, however large the one before it is", async () => {
  const { at, text, names } = scratch();
  void saveFile(at("a"), new Uint8Array(4_000_000));
  void saveFile(at("a"), "last");
  void saveFile(at("b"), "gone");
  void removeFile(at("b"));
  await savesEnded();
  expect([names(), text("a")]).toEqual([["a"], "last"]);
});

test("content that fails halfway leaves the old file", async () => {
  const { at, text, names } = scratch();
  await saveFile(at("a"), ["o", Buffer.from("ld")]);
  async function* pieces() {
    yield "new";
    throw failure("EIO");
  }
  await expect(saveFile(at("a"), pieces())).rejects.toThrow("the drive reports a fault");
  expect([names(), text("a")]).toEqual([["a"], "old"]);
});

test("a new file takes no name that is in use", async () => {
  const { at, text } = scratch();
  expect([await saveNewFile(at("a"), "one"), await saveNewFile(at("a"), "two"), text("a")]).toEqual([
    true,
    false,
    "one",
  ]);
});

test.skipIf(process.platform === "win32")("links, modes and the longest name survive a save", async () => {
  const { at, text } = scratch();
  const long = "櫃".repeat(85);
  symlinkSync(long, at("link"));
  await saveFile(at("link"), "one");
  chmodSync(at(long), 0o660);
  await saveFile(at("link"), "two");
  expect([text(long), lstatSync(at("link")).isSymbolicLink(), statSync(at(long)).mode & 0o777]).toEqual([
    "two",
    true,
    0o660,
  ]);
  symlinkSync("circle", at("circle"));
  await expect(saveFile(at("circle"), "")).rejects.toThrow("lead in a circle");
});

test("a file that Windows says is held is tried again, for five seconds", async () => {
  let waited = 0;
  const pause = async (ms: number) => {
    waited += ms;
  };
  const scanned = vi.fn().mockRejectedValueOnce(failure("EPERM")).mockRejectedValueOnce(failure("EBUSY"));
  await whileHeld(scanned, "win32", pause);
  expect(scanned).toHaveBeenCalledTimes(3);
  waited = 0;
  await expect(whileHeld(() => Promise.reject(failure("EPERM")), "linux", pause)).rejects.toThrow("EPERM");
  await expect(whileHeld(() => Promise.reject(failure("ENOSPC")), "win32", pause)).rejects.toThrow("ENOSPC");
  expect(waited).toBe(0);
  await expect(whileHeld(() => Promise.reject(failure("EACCES")), "win32", pause)).rejects.toThrow("EACCES");
  expect(waited).toBe(5000);
});

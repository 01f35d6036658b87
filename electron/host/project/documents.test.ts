import { execFileSync } from "node:child_process";
import { chmodSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createHost } from "../host.ts";
import { saveTextFile } from "./documents.ts";

function desk() {
  const folder = mkdtempSync(join(tmpdir(), "multidrop-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "plant.json");
  writeFileSync(path, "first");
  function start() {
    const { api, context } = createHost({ storageFolder: join(folder, "data") });
    return { call: api.call, grant: context.files.grant(path).id };
  }
  return { path, start };
}

test("a file that another program has changed is overwritten only on request", async () => {
  const { path, start } = desk();
  const { call, grant } = start();
  await call("project.read", { grant });
  await call("project.recent", { opened: grant });
  expect(await call("project.save", { grant, text: "mine" })).toBe("saved");
  writeFileSync(path, "a colleague's");
  // An Open that fails, as that of a newer version does, leaves the earlier project in the window.
  await call("project.read", { grant });
  expect(await call("project.save", { grant, text: "mine again" })).toBe("changed-on-disk");
  expect(readFileSync(path, "utf8")).toBe("a colleague's");
  await call("project.save", { grant, text: "mine again", overwrite: true });
  expect(readFileSync(path, "utf8")).toBe("mine again");
});

test("unsaved work comes back with its file in the next run, until it is saved", async () => {
  const { path, start } = desk();
  const first = start();
  await first.call("project.read", { grant: first.grant });
  await first.call("project.recent", { opened: first.grant });
  await first.call("project.keep", { file: first.grant, text: "edited" });

  const second = start();
  const { text, file } = await second.call("project.recover", {});
  expect([text, file.path]).toEqual(["edited", path]);
  expect(await second.call("project.save", { grant: file.id, text })).toBe("saved");

  const third = start();
  expect(await third.call("project.recover", {})).toBeNull();
  expect(await third.call("project.recent", {})).toMatchObject([{ path }]);
});

test.skipIf(process.platform === "win32")("a pipe is not replaced by a file (needs mkfifo)", async () => {
  const pipe = `${desk().path}.pipe`;
  execFileSync("mkfifo", [pipe]);
  await expect(saveTextFile(pipe, "mine")).rejects.toThrow("not a plain file");
  expect(statSync(pipe).isFIFO()).toBe(true);
});

test.skipIf(process.getuid?.() === 0)("a read-only file stays as it is (needs a user other than root)", async () => {
  const { path } = desk();
  chmodSync(path, 0o444);
  await expect(saveTextFile(path, "mine")).rejects.toThrow("permission is denied");
  expect(readFileSync(path, "utf8")).toBe("first");
});

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createHost } from "../host.ts";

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
  expect(await call("project.save", { grant, text: "mine" })).toBe("saved");
  writeFileSync(path, "a colleague's");
  expect(await call("project.save", { grant, text: "mine again" })).toBe("changed-on-disk");
  expect(readFileSync(path, "utf8")).toBe("a colleague's");
  await call("project.save", { grant, text: "mine again", overwrite: true });
  expect(readFileSync(path, "utf8")).toBe("mine again");
});

test("unsaved work comes back with its file in the next run, until it is saved", async () => {
  const { path, start } = desk();
  const first = start();
  await first.call("project.read", { grant: first.grant });
  await first.call("project.keep", { file: first.grant, text: "edited" });

  const second = start();
  const { text, file } = await second.call("project.recover", {});
  expect([text, file.path]).toEqual(["edited", path]);
  expect(await second.call("project.save", { grant: file.id, text })).toBe("saved");

  const third = start();
  expect(await third.call("project.recover", {})).toBeNull();
  expect(await third.call("project.recent", {})).toMatchObject([{ path }]);
});

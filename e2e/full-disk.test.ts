import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { openGrowingFile } from "../electron/host/growing-file.ts";
import { createHost } from "../electron/host/host.ts";
import { saveFile } from "../electron/host/save-file.ts";
import { createStorage } from "../electron/host/storage.ts";
import { multidrop, temporaryFolder } from "./support/command.ts";

const PAGE = 4096;
const FULL = { code: "write-failed", message: expect.stringContaining("the disk is full") };

describe("on a real file system of two pages", () => {
  let disk: string;
  const at = (name: string) => join(disk, name);
  const contents = () => Object.fromEntries(readdirSync(disk).map((name) => [name, readFileSync(at(name), "utf8")]));

  beforeEach(({ skip }) => {
    disk = temporaryFolder();
    const mounted = spawnSync("mount", ["-t", "tmpfs", "-o", `size=${2 * PAGE}`, "tmpfs", disk]).status === 0;
    if (!mounted) skip("Mounting a tmpfs needs Linux and root.");
    const folder = disk;
    return () => void spawnSync("umount", ["--lazy", folder]);
  });

  test.each([
    ["a part of it", PAGE],
    ["none of it", 2 * PAGE],
  ])("a save with room for %s fails, and leaves the old file and nothing else", async (_, oldSize) => {
    const old = "o".repeat(oldSize);
    await saveFile(at("plant.json"), old);
    for (const content of ["n".repeat(PAGE + 1), new Uint8Array(PAGE + 1), ["n".repeat(PAGE), "n"]]) {
      await expect(saveFile(at("plant.json"), content)).rejects.toMatchObject(FULL);
      await expect(saveFile(at("new.json"), content)).rejects.toMatchObject(FULL);
    }
    expect(contents()).toEqual({ "plant.json": old });
  });

  test("a snapshot or a recovery note keeps its last good state", async () => {
    const storage = createStorage(disk);
    await storage.write("note", "good");
    await expect(storage.write("note", "n".repeat(PAGE))).rejects.toMatchObject(FULL);
    expect(createStorage(disk).read("note", z.string())).toBe("good");
  });

  test("the window's exports and uploads leave no half file", async () => {
    const host = createHost({ shell: { kind: "browser", folder: disk } });
    onTestFinished(() => host.close());
    writeFileSync(at("table.csv"), "old");
    const { id: grant } = host.context.files.grant(at("table.csv"));
    const text = "n".repeat(PAGE + 1);
    const base64 = btoa(text);
    await expect(host.api.call("files.writeText", { grant, text })).rejects.toMatchObject(FULL);
    await expect(host.api.call("files.writeBytes", { grant, base64 })).rejects.toMatchObject(FULL);
    await expect(host.api.call("files.upload", { name: "a.csv", base64, offer: false })).rejects.toMatchObject(FULL);
    expect(contents()).toEqual({ "table.csv": "old" });
  });

  test("a log ends with a whole row, and goes on from there once there is room", async () => {
    writeFileSync(at("other"), "o");
    const first = `${"1".repeat(PAGE - 4)}\n`;
    const log = await openGrowingFile(at("run.csv"));
    await log.append(first);
    await expect(log.append("12345.6\n")).rejects.toMatchObject(FULL);
    expect(await log.revise((text) => `heading\n${text}`)).toBe(false);
    expect(contents()).toEqual({ other: "o", "run.csv": first });
    rmSync(at("other"));
    await log.append("7.5\n");
    await log.close();
    expect(contents()).toEqual({ "run.csv": `${first}7.5\n` });
  });

  test("`project save` says that the disk is full, and keeps the project", async () => {
    const save = (addresses: string) =>
      multidrop(`project save ${at("plant.json")} --port demo --baud 9600 --address ${addresses} --json`);
    expect((await save("1")).status).toBe(0);
    const before = contents();
    const { status, json } = await save("1-5");
    expect([status, json.error]).toEqual([1, FULL]);
    expect(contents()).toEqual(before);
  });
});

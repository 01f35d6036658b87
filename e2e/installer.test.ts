import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { builderConfig } from "../build/packaging/builder-config.ts";
import { buildIdentity } from "../build/packaging/identity.ts";
import { findOnPath, ROOT } from "../build/tools.ts";
import { temporaryFolder } from "./support/command.ts";

const config = builderConfig(buildIdentity(""));

test("installer.nsh compiles, with no warning, into an installer and an uninstaller", ({ skip }) => {
  skip(!findOnPath("makensis"), "Needs makensis: sudo apt-get install nsis");
  const folder = temporaryFolder();
  // What electron-builder puts around it. Its own `isUpdated` needs a plug-in that it downloads.
  const script = [
    "Unicode true",
    "SetCompress off",
    'OutFile "installer.exe"',
    "!include LogicLib.nsh",
    '!define APP_EXECUTABLE_FILENAME "multidrop.exe"',
    '!define isUpdated `$R9 == "true"`',
    `!include "${config.nsis.include}"`,
    'Section\n!insertmacro customInstall\nWriteUninstaller "$INSTDIR\\uninstall.exe"\nSectionEnd',
    "Section Uninstall\n!insertmacro customUnInstall\nSectionEnd",
  ];
  writeFileSync(join(folder, "setup.nsi"), script.join("\n"));
  const { status, stdout, stderr } = spawnSync("makensis", ["-WX", "setup.nsi"], { cwd: folder, encoding: "utf8" });
  expect(status, stdout + stderr).toBe(0);
  const program = readFileSync(join(folder, "installer.exe"));
  for (const words of ['add rule name="Multidrop discovery" dir=in action=allow protocol=UDP', '\\multidrop.exe"']) {
    expect(program.includes(Buffer.from(words, "utf16le")), words).toBe(true);
  }
});

test("each start of the portable program unpacks into a folder of its own", () => {
  // electron-builder's documentation says the opposite of its code, so this fails if the code changes.
  const source = readFileSync(join(ROOT, "node_modules/app-builder-lib/out/targets/nsis/NsisTarget.js"), "utf8");
  const [, condition] = /if \((.*)\) \{\s*defines\.UNPACK_DIR_NAME =/.exec(source);
  const sharesFolder = new Function("unpackDirName", `return ${condition}`);
  expect([sharesFolder(undefined), sharesFolder(config.portable.unpackDirName)]).toEqual([true, false]);
});

test("the AppImage has the runtime that needs no libfuse2, and keeps its sandbox", () => {
  expect(config.toolsets.appimage).toMatch(/^1\./);
  expect(config.appImage?.executableArgs ?? []).not.toContain("--no-sandbox");
});

import { execFileSync } from "node:child_process";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { NtExecutable, NtExecutableResource, Resource } from "resedit";
import { ROOT } from "../tools.ts";

const NOTICE = "This is a placeholder, not Electron. The build was made to check packaging, and is no release.";

/** The marker that @electron/fuses looks for, the wire's version and length, and nine fuses that are all on. */
const FUSE_WIRE = `dL7pKGdnNz796PbbjQWNKmHXBZaB9tsX\x01\x09${"1".repeat(9)}`;

/** Packager edits the program's resources, so on Windows the placeholder has to be a well-formed executable. */
function emptyWindowsProgram(): Buffer {
  const program = NtExecutable.createEmpty(false, false);
  const resources = NtExecutableResource.from(program);
  const language = { lang: 1033, codepage: 1200 };
  const versionInfo = Resource.VersionInfo.createEmpty();
  versionInfo.lang = language.lang;
  versionInfo.setStringValues(language, { Comments: NOTICE });
  versionInfo.outputToResourceEntries(resources.entries);
  const [rawData, iconGroup] = [10, 14];
  resources.entries.push(
    { type: rawData, id: 1, ...language, bin: new TextEncoder().encode(FUSE_WIRE).buffer },
    { type: iconGroup, id: 1, ...language, bin: Uint8Array.of(0, 0, 1, 0, 0, 0).buffer },
  );
  resources.outputResource(program);
  return Buffer.from(program.generate());
}

/** Writes what Packager takes for Electron's download, on a machine that cannot have the real one. Needs `zip`. */
export async function writePlaceholderRuntime(folder: string, platform: string, arch: string): Promise<void> {
  const { version } = JSON.parse(await readFile(join(ROOT, "node_modules/electron/package.json"), "utf8"));
  await mkdir(folder, { recursive: true });
  const runtime = await mkdtemp(join(folder, "runtime-"));
  const files =
    platform === "win32"
      ? { "electron.exe": emptyWindowsProgram() }
      : { electron: `#!/bin/sh\necho "${NOTICE}" >&2\nexit 1\n${FUSE_WIRE}\n`, "chrome-sandbox": "" };
  await mkdir(join(runtime, "resources"));
  for (const [name, content] of Object.entries({ ...files, version, LICENSE: NOTICE, "NOT-A-RELEASE.txt": NOTICE })) {
    await writeFile(join(runtime, name), content, { mode: 0o755 });
  }
  execFileSync("zip", ["-qr", join(folder, `electron-v${version}-${platform}-${arch}.zip`), "."], { cwd: runtime });
  await rm(runtime, { recursive: true });
}

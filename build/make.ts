// npm run make [-- --platform win32] [-- --placeholder [--out FOLDER]]
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { builderConfig } from "./packaging/builder-config.ts";
import { buildIdentity } from "./packaging/identity.ts";
import { writePlaceholderRuntime } from "./packaging/placeholder-runtime.ts";
import { installDebianMaker } from "./prerequisites.ts";
import { ROOT, runScript, toolScript } from "./tools.ts";

const { values: options } = parseArgs({
  options: {
    platform: { type: "string", default: process.platform },
    arch: { type: "string", default: process.arch },
    placeholder: { type: "boolean", default: false },
    out: { type: "string", default: join(ROOT, "out/placeholder") },
    "skip-build": { type: "boolean", default: false },
  },
});
const { platform, arch } = options;
const placeholderFolder = options.placeholder ? resolve(options.out) : "";
const identity = buildIdentity(placeholderFolder);

installDebianMaker();
if (!options["skip-build"]) runScript("build/build.ts");
if (placeholderFolder) await writePlaceholderRuntime(placeholderFolder, platform, arch);

runScript(toolScript("@electron-forge/cli", "electron-forge"), ["make", "--platform", platform, "--arch", arch], {
  MULTIDROP_PLACEHOLDER_BUILD: placeholderFolder,
});

if (placeholderFolder) {
  console.error(`Placeholder build in ${placeholderFolder}. It does not start, and gets no installers.`);
} else {
  const { Arch, buildForge, Platform } = await import("electron-builder");
  const targets = Platform.fromString(platform).createTarget(undefined, Arch[arch as "x64" | "arm64"]);
  const dir = join(identity.outFolder, `${identity.productName}-${platform}-${arch}`);
  const made = await buildForge({ dir }, { targets, config: builderConfig(identity) });
  console.error(made.join("\n"));
}

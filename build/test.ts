import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { installDebianMaker, installTestTools } from "./prerequisites.ts";
import { fetchRuntimes } from "./runtimes.ts";
import { runScript, toolScript } from "./tools.ts";

installTestTools();
installDebianMaker();
fetchRuntimes();

const folder = mkdtempSync(join(tmpdir(), "multidrop-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const environment = { MULTIDROP_TEST_FOLDER: folder };

runScript(toolScript("@biomejs/biome", "biome"), ["ci", "--error-on-warnings", "."]);
runScript(toolScript("typescript", "tsc"));
runScript("build/build.ts");
runScript(toolScript("vitest", "vitest"), ["run"], environment);
runScript(toolScript("@playwright/test", "playwright"), ["test"], environment);

// Installs the packages if need be, then runs build/<task>.ts. It is the one JavaScript file, because it has to run
// on Node 20 in a fresh clone; the tasks run on the project's own Node 24, which reads TypeScript.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, statSync, unlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = join(dirname(fileURLToPath(import.meta.url)), "..");
const projectNode = join(root, "node_modules/node/bin", process.platform === "win32" ? "node.exe" : "node");
const installRecord = join(root, "node_modules/.package-lock.json");
const inTemporaryClone = /_cacache[\\/]tmp[\\/]git-clone/.test(root);
const [task = "start", ...words] = process.argv.slice(2);

/**
 * @param {string} program
 * @param {string[]} programWords
 * @param {NodeJS.ProcessEnv} [extraEnvironment]
 * @returns {void}
 */
function run(program, programWords, extraEnvironment) {
  const env = { ...process.env, ...extraEnvironment };
  const { status, error } = spawnSync(program, programWords, { cwd: root, stdio: "inherit", env });
  if (error) console.error(error.message);
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * @param {...string} npmWords
 * @returns {void}
 */
function npm(...npmWords) {
  const { npm_execpath: npmScript, npm_node_execpath: systemNode = process.execPath } = process.env;
  if (!npmScript) throw new Error("Run this through npm: npm start, npm test or npm run build.");
  // Under `npm install --global`, the packages for the build must still go into this folder.
  const here = ["--global=false", "--location=project", `--prefix=${root}`, "--include=dev"];
  run(systemNode, [npmScript, ...npmWords, ...here], { MULTIDROP_INSTALLING: "1" });
}

/** @returns {void} */
function install() {
  if (!existsSync(installRecord) || !existsSync(join(root, "node_modules/vite"))) {
    console.error("Installing packages. This takes a minute, once.");
    npm("ci");
  } else if (statSync(installRecord).mtimeMs + 2000 < statSync(join(root, "package-lock.json")).mtimeMs) {
    npm("install", "--no-save");
  }
  if (!existsSync(projectNode)) npm("rebuild", "node", "--ignore-scripts=false");
}

/**
 * To install from a git URL, npm first runs an install inside a temporary clone. With --global, that one is global
 * too, and leaves a link to the clone where the package should go; the clone is then deleted. This puts back the
 * empty folder that npm is about to unpack into. The same step deletes dependencies that were unpacked already,
 * which is why package.json bundles serialport.
 * @returns {void}
 */
function undoLinkToTemporaryClone() {
  const prefix = process.env.npm_config_global_prefix ?? "";
  const place = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules/multidrop");
  if (!existsSync(place) || realpathSync(place) !== realpathSync(root)) return;
  unlinkSync(place);
  mkdirSync(place);
}

// npm runs `prepare` after each install: ours, and its own in a git clone. A build follows in both cases anyway.
if (!process.env.MULTIDROP_INSTALLING && !(inTemporaryClone && process.env._PACOTE_NO_PREPARE_)) {
  if (inTemporaryClone) undoLinkToTemporaryClone();
  if (process.env.npm_lifecycle_event !== "prepare" || !existsSync(projectNode)) install();
  // Ctrl+C reaches the task too, which closes its ports before it ends.
  process.on("SIGINT", () => undefined);
  run(projectNode, [join(root, "build", `${task}.ts`), ...words]);
}

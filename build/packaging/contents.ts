import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";

const KEPT = /^\/(package\.json|LICENSE|dist|dist\/(electron|renderer|share)(\/.*)?|node_modules(\/.*)?)$/;

/** Sources, type declarations and the headers for compiling the binding, none of which runs. */
const UNUSED_IN_PACKAGES =
  /\/(\.[^/]+|node-addon-api|bindings-cpp\/src)(\/|$)|\.(ts|map|gyp)$|\/(readme|changelog|security)\.md$/i;

/** For Packager's `ignore`. It also leaves out development packages by itself. */
export function isLeftOut(path: string): boolean {
  return path !== "" && (!KEPT.test(path) || (path.startsWith("/node_modules/") && UNUSED_IN_PACKAGES.test(path)));
}

/** Removes what `ignore` cannot: other platforms' prebuilds, and the folders that leaving packages out has emptied. */
export async function trimPackages(appFolder: string, platform: string, arch: string): Promise<void> {
  const prebuilds = join(appFolder, "node_modules/@serialport/bindings-cpp/prebuilds");
  for (const name of await readdir(prebuilds)) {
    if (name !== `${platform}-${arch}`) await rm(join(prebuilds, name), { recursive: true });
  }
  for (const name of await readdir(join(appFolder, "node_modules"))) {
    const folder = join(appFolder, "node_modules", name);
    if ((await readdir(folder)).length === 0) await rm(folder, { recursive: true });
  }
}

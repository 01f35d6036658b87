import { chmod, copyFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import react from "@vitejs/plugin-react";
import { build, type Plugin } from "vite";
import { cataloguePlugin } from "./messages/catalogues.ts";
import { buildShareServer } from "./share-bundle.ts";
import { ROOT } from "./tools.ts";

const DIST = join(ROOT, "dist");

/**
 * One CommonJS file, as a sandboxed preload script must be. With `split`, what is imported on demand goes into files
 * beside it. serialport stays outside: it loads a native module.
 */
async function bundle(entry: string, folder: string, name: string, { split = false } = {}): Promise<void> {
  await build({
    root: ROOT,
    configFile: false,
    logLevel: "warn",
    publicDir: false,
    plugins: [cataloguePlugin],
    ssr: { noExternal: true, external: ["electron", "serialport"] },
    build: {
      ssr: entry,
      target: "node20",
      outDir: join(DIST, folder),
      emptyOutDir: false,
      rolldownOptions: {
        external: ["bufferutil", "utf-8-validate", /^@serialport\//],
        output: {
          format: "cjs",
          entryFileNames: name,
          chunkFileNames: "[name].cjs",
          codeSplitting: split,
          dynamicImportInCjs: false,
          // Node reads and parses a file sooner when all its characters fit in a byte.
          comments: { legal: true, jsdoc: false },
          minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
        },
      },
    },
  });
}

const TRANSLATING_RUNTIME = join(ROOT, "renderer/app/language/jsx-runtime.ts").replaceAll("\\", "/");
const translatingJsx: Plugin = {
  name: "translating-jsx",
  enforce: "pre",
  resolveId: {
    filter: { id: /^react\/jsx-runtime$/ },
    handler: (_, importer) =>
      importer?.replaceAll("\\", "/") === TRANSLATING_RUNTIME ? undefined : TRANSLATING_RUNTIME,
  },
};

async function buildRenderer(): Promise<void> {
  await build({
    root: join(ROOT, "renderer"),
    configFile: false,
    logLevel: "warn",
    // Relative, because `serve` puts its token in the path.
    base: "./",
    plugins: [react(), translatingJsx, cataloguePlugin],
    build: {
      outDir: join(DIST, "renderer"),
      emptyOutDir: true,
      // The content security policy allows no inlined fonts, and the page loads from disk, so size costs little.
      assetsInlineLimit: 0,
      chunkSizeWarningLimit: 4000,
      reportCompressedSize: false,
      license: { fileName: "LICENSES.md" },
    },
  });
}

await rm(DIST, { recursive: true, force: true });
await Promise.all([
  bundle("cli/main.ts", "cli", "multidrop.cjs", { split: true }),
  bundle("electron/main.ts", "electron", "main.cjs"),
  bundle("electron/preload.ts", "electron", "preload.cjs"),
  bundle("library/index.ts", "library", "bundle.cjs"),
  buildShareServer(join(DIST, "share")),
  buildRenderer(),
]);
// The library is CommonJS like the command, behind a module that names its exports.
const exported = "MultidropError, loadProject, openLine, startSimulator";
await writeFile(join(DIST, "library/multidrop.js"), `export { ${exported} } from "./bundle.cjs";\n`);
await copyFile(join(ROOT, "library/multidrop.d.ts"), join(DIST, "library/multidrop.d.ts"));
await chmod(join(DIST, "cli/multidrop.cjs"), 0o755);
await copyFile(join(ROOT, "build/icons/icon.png"), join(DIST, "electron/icon.png"));

import { copyFile, readFile } from "node:fs/promises";
import { join } from "node:path";
import { build, type Plugin } from "vite";
import { ROOT } from "./tools.ts";

/** In place of node-opcua's ways to the network. Without a lookup it takes the computer's own name, as it is. */
const STAND_INS: Record<string, string> = {
  "node:dns": 'export default { lookup: (name, options, done) => done(new Error("Names are not looked up.")) };',
  "sterfive-bonjour-service": "export class Bonjour {}",
};
const STAND_IN = "\0stand-in:";
const READS_ITS_MANIFEST = /JSON\.parse\(fs\.readFileSync\(path\.join\(here, "\.\.", "package\.json"\), "utf8"\)\)/;

/** The bundle is run from its text, and has no files beside it. */
function selfContained(): Plugin {
  return {
    name: "self-contained",
    enforce: "pre",
    resolveId: (id) => (Object.hasOwn(STAND_INS, id) ? STAND_IN + id : undefined),
    load: (id) => (id.startsWith(STAND_IN) ? STAND_INS[id.slice(STAND_IN.length)] : undefined),
    transform: {
      filter: { id: /node-opcua/, code: READS_ITS_MANIFEST },
      async handler(code, id) {
        const { version } = JSON.parse(await readFile(join(id, "../../package.json"), "utf8"));
        return code.replace(READS_ITS_MANIFEST, `(${JSON.stringify({ version })})`);
      },
    },
  };
}

/** The OPC UA server, which the command and the app share, and load into a thread only when it is asked for. */
export async function buildShareServer(folder: string): Promise<void> {
  await build({
    root: ROOT,
    configFile: false,
    logLevel: "warn",
    publicDir: false,
    plugins: [selfContained()],
    ssr: { noExternal: true },
    build: {
      ssr: "electron/host/share/opcua/main.ts",
      target: "node20",
      outDir: folder,
      emptyOutDir: false,
      minify: true,
      license: { fileName: "LICENSES.md" },
      rolldownOptions: {
        output: { format: "cjs", entryFileNames: "server.cjs", codeSplitting: false, keepNames: true },
      },
    },
  });
  // The standard's own nodes, in the library's precompiled form: a twentieth of the XML.
  const nodeset = join(ROOT, "node_modules/node-opcua-nodesets/nodesets/Opc.Ua.NodeSet2.ndjson.gz");
  await copyFile(nodeset, join(folder, "nodeset.ndjson.gz"));
}

import { join } from "node:path";
import type { Command } from "commander";
import { defaultStorageFolder } from "../../electron/host/storage.ts";
import {
  LONGEST_SHARE_INTERVAL_MS,
  SHARE_HOST,
  SHARE_PORT,
  type Shared,
  type ShareRequest,
} from "../../shared/api/share.ts";
import { type ErrorReport, EXIT_STATUS, MultidropError } from "../../shared/errors.ts";
import { quote } from "../../shared/files/faults.ts";
import { integerOption } from "../parse.ts";
import { addFileOptions, collect, type FileOptions, jobFor, loadProject } from "../project/load.ts";
import { examples, execute, type Run } from "../run.ts";
import { addGapOption } from "../target.ts";

interface ShareOptions extends FileOptions {
  listen: string;
  host: string;
  interval: string;
  allowWrites?: boolean;
  hostOk?: boolean;
  user?: string;
  password?: string;
  port?: string[];
  timeout?: string;
}

function parseLogin({ user, password, allowWrites }: ShareOptions): ShareRequest["login"] {
  if (user === undefined && password === undefined) return undefined;
  const secret = password ?? process.env.MULTIDROP_SHARE_PASSWORD;
  if (!user || !secret) {
    const hint = "Give --user, and the password in MULTIDROP_SHARE_PASSWORD or with --password.";
    throw new MultidropError("usage", "A login needs a user name and a password.", hint);
  }
  if (!allowWrites) throw new MultidropError("usage", "A login is for writes only.", "Add --allow-writes.");
  return { user, password: secret };
}

function warningsOf({ warnings, strangers, certificates = "" }: Shared): string[] {
  const refusals = strangers.map(
    ({ name, thumbprint }) =>
      `The client ${quote(name)} was turned away. If its certificate has the thumbprint ${thumbprint}, move that file from ${join(certificates, "rejected")} to ${join(certificates, "trusted", "certs")}.`,
  );
  return [...warnings, ...refusals];
}

function describe({ url, modules, channels, settings, certificates }: Shared): string {
  return [
    url,
    `Modules: ${modules}. Channels: ${channels}. ${settings.allowWrites ? "Clients may set outputs." : "Read-only."}`,
    ...(certificates ? [`Clients must sign and encrypt, with a certificate that is trusted in ${certificates}.`] : []),
    "Ctrl+C stops.",
  ].join("\n");
}

async function share(path: string, options: ShareOptions, run: Run): Promise<undefined> {
  const settings = {
    host: options.host,
    listen: integerOption("--listen", options.listen, 0, 65535),
    intervalMs: integerOption("--interval", options.interval, 0, LONGEST_SHARE_INTERVAL_MS),
    allowWrites: options.allowWrites === true,
    hostOk: options.hostOk === true,
  };
  const login = parseLogin(options);
  const { port, timeout } = options;
  const { project, ids, timeoutMs } = jobFor(run, path, await loadProject(run, path, options), { port, timeout });

  let told = new Set<string>();
  const ended = new Promise<ErrorReport>((resolve) => {
    run.api.on("share.changed", ({ shared, error }) => {
      if (error) resolve(error);
      if (!shared) return;
      const warnings = new Set(warningsOf(shared));
      for (const warning of told) if (!warnings.has(warning)) run.note(`No longer so: ${warning}`);
      for (const warning of warnings) if (!told.has(warning)) run.warn(warning);
      told = warnings;
    });
  });
  void run.interrupted.then(() => run.api.call("share.stop", {}));
  const shared = await run.api.call("share.start", { project, ids, timeoutMs, settings, login });
  const { url, modules, channels, certificates, warnings } = shared;
  run.print({ json: { url, modules, channels, certificates, warnings }, text: describe(shared) });

  const error = await Promise.race([ended, run.interrupted]);
  if (!error) return undefined;
  // Standard output has its one document already.
  run.note(`Error: ${error.message}`);
  process.exitCode = EXIT_STATUS[error.code];
  return undefined;
}

const DETAILS = `
The tree is Objects/<port name>/<module label>/<channel>. On loopback a client needs no certificate. On any other
address it must sign and encrypt, and its certificate must be trusted: a refused one is kept in opcua/rejected in the
data folder, and is trusted by moving it to opcua/trusted/certs. Writes there need --user and a password.
`;

export function addShareCommand(program: Command): void {
  const command = program
    .command("share")
    .description("serve a project's channels and map values over OPC UA, until Ctrl+C")
    .argument("<project>", "the project file")
    .option("--listen <port>", "the TCP port; 0 takes a free one", String(SHARE_PORT))
    .option("--host <address>", "the IP address to listen on; 0.0.0.0 is all of this computer's", SHARE_HOST)
    .option("--allow-writes", "let clients set outputs, and the writable values of maps")
    .option("--user <name>", "only a client that logs in with this name may write")
    .option("--password <password>", "its password (default: MULTIDROP_SHARE_PASSWORD)")
    .option("--host-ok", "send host-OK to the modules whose watchdog is on, for as long as this runs")
    .option("--interval <ms>", "from one reading of a module to the next, where the line is fast enough", "20")
    .option("--port <port>", "where the project's port is here; with several, NAME=PORT for each", collect)
    .option("--timeout <ms>", "wait for each reply (default: computed from the baud rate)");
  addGapOption(addFileOptions(command))
    .addHelpText(
      "after",
      DETAILS +
        examples(
          "share plant.json",
          "share plant.json --port /dev/ttyUSB0 --allow-writes --host-ok",
          "share plant.json --host 192.168.0.10 --allow-writes --user scada",
        ),
    )
    .action((path: string, options: ShareOptions) =>
      execute(command, (run) => share(path, options, run), { storageFolder: defaultStorageFolder() }),
    );
}

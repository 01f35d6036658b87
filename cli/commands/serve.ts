import { homedir } from "node:os";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import { defaultStorageFolder } from "../../electron/host/storage.ts";
import { integerOption } from "../parse.ts";
import { examples, execute } from "../run.ts";
import { findElectron, openInBrowser, runElectron } from "../serve/launch.ts";

interface ServeOptions {
  demo?: boolean;
  listen?: string;
  folder?: string;
  open?: boolean;
}

/** This file runs as part of the bundle in dist/cli. */
const DIST_FOLDER = join(import.meta.dirname, "..");

function serve(file: string | undefined, options: ServeOptions, command: Command): Promise<void> {
  const folder = resolve(options.folder ?? join(homedir(), "Multidrop"));
  return execute(
    command,
    async ({ host, print, note, interrupted }) => {
      const port = integerOption("--listen", options.listen ?? "0", 0, 65535);
      // Loaded here, because it brings in HTTP, TLS and zlib, which would slow the start of every command.
      const { startServer } = await import("../serve/server.ts");
      const server = await startServer(host, join(DIST_FOLDER, "renderer"), port);
      // Ending here would also end the heartbeats, and trip the watchdogs that they feed.
      process.on("uncaughtException", (error) =>
        note(`Multidrop has met a fault, and keeps running. ${error.stack ?? error}`),
      );
      if (file) host.context.files.offer(file);
      print({ json: { url: server.url, folder }, text: server.url });
      note(`Multidrop is running at that address, with its files in ${folder}. Press Ctrl+C to stop it.`);
      if (options.open) openInBrowser(server.url, () => note("No browser could be started: open the address in one."));
      await interrupted;
      await server.close();
      return undefined;
    },
    { shell: { kind: "browser", folder }, storageFolder: defaultStorageFolder(), demo: options.demo },
  );
}

function addAppOptions(command: Command): Command {
  return command
    .argument("[project]", "a project file to open")
    .option("--demo", "show the simulated bus and LAN from the start")
    .option("--listen <port>", "the TCP port on 127.0.0.1 (default: a free one)")
    .option(
      "--folder <folder>",
      "the one folder that the browser may use for files (default: Multidrop, in your home)",
    );
}

export function addServeCommands(program: Command): void {
  addAppOptions(
    program.command("open").description("open the app: in Electron where it is installed, else in the browser"),
  )
    .addHelpText("after", examples("open --demo", "open cabinet-7.json"))
    .action(async (file: string | undefined, options: ServeOptions, command: Command) => {
      const binary = findElectron();
      const words = [...(options.demo ? ["--demo"] : []), ...(file ? [resolve(file)] : [])];
      if (binary && (await runElectron(binary, join(DIST_FOLDER, ".."), words))) return;
      const cause = binary ? "Electron could not start" : "The Electron binary is not available";
      process.stderr.write(`${cause}, so Multidrop opens in the browser.\n`);
      await serve(file, { ...options, open: true }, command);
    });

  addAppOptions(
    program.command("serve").description("serve the app to a browser on this computer, and print its address"),
  )
    .option("--open", "also open the address in the default browser")
    .addHelpText("after", examples("serve --demo --open", "serve --listen 8485 --folder ./projects"))
    .action(serve);
}

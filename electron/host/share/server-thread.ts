import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Stranger } from "../../../shared/api/share.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { Status } from "../../../shared/tools/share/values.ts";
import { waitAtMost } from "../time-limit.ts";
import type { FromServer, ServerSetup, ToServer, Update, Write } from "./messages.ts";

const CLOSE_LIMIT_MS = 3000;
/** Between two batches of readings, each of which costs both threads a wake-up. */
const BATCH_PAUSE_MS = 10;

type Listening = Extract<FromServer, { kind: "listening" }>;

export interface ServerListeners {
  onWrite(write: Write): Promise<Status>;
  onStrangers(strangers: Stranger[]): void;
}

function explain(error: NodeJS.ErrnoException, { address, port, certificates }: Omit<ServerSetup, "nodeset">): Error {
  if (error.code === "EADDRINUSE") {
    return new MultidropError("port-busy", `Another program listens on TCP port ${port}.`, "Choose another port.");
  }
  if (error.code === "EADDRNOTAVAIL") {
    return new MultidropError("network-failed", `${address} is not an address of this computer.`);
  }
  if (error.syscall === "listen") {
    return new MultidropError("port-forbidden", `Cannot listen on TCP port ${port}: ${error.message}`);
  }
  if (error.code === "certificates") {
    return new MultidropError(
      "invalid-file",
      `The certificates in ${certificates} cannot be used: ${error.message}`,
      'The folder must be writable. If its folder "own" is deleted, a new certificate is made, which clients must trust again.',
    );
  }
  return new MultidropError("internal", `The OPC UA server failed: ${error.message}`);
}

/** The OPC UA server has a thread of its own, so that neither its start nor a busy client can hold up a line. */
export class ServerThread {
  readonly #listeners: ServerListeners;
  readonly #waiting = new Map<number, Update>();
  readonly #expected = new Map<FromServer["kind"], (message: FromServer) => void>();
  #worker: Worker | undefined;
  #isBusy = true;
  /** Rejects when the server fails, and resolves once it has been closed. */
  readonly ended: Promise<void>;
  readonly #ready = this.#expect("ready");
  #isClosed = false;

  constructor(setup: Omit<ServerSetup, "nodeset">, listeners: ServerListeners) {
    this.#listeners = listeners;
    this.ended = this.#run(setup).catch((error: Error) => Promise.reject(explain(error, setup)));
  }

  /** Opens the port once `first` has resolved. Undefined if it was closed before. */
  async listen(first: Promise<unknown>): Promise<Listening | undefined> {
    const listening = Promise.all([this.#ready, first]).then(() => {
      this.#flush();
      this.#send({ kind: "listen" });
      return this.#expect("listening");
    });
    return Promise.race([listening, this.ended.then(() => undefined)]);
  }

  /** While the server is busy only a module's latest values are kept, so that nothing piles up. */
  update(update: Update): void {
    const earlier = this.#waiting.get(update.module)?.values;
    const values = earlier ? update.values.map((value, index) => value ?? earlier[index]) : update.values;
    this.#waiting.set(update.module, { ...update, values });
    if (!this.#isBusy) this.#flush();
  }

  trust(thumbprint: string): void {
    this.#send({ kind: "trust", thumbprint });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#send({ kind: "close" });
    await waitAtMost(CLOSE_LIMIT_MS, [this.ended.catch(() => undefined)]);
    await this.#worker?.terminate();
  }

  async #run(setup: Omit<ServerSetup, "nodeset">): Promise<void> {
    // Read here, where Electron's archive is known to be readable and is checked.
    const folder = join(import.meta.dirname, "../share");
    const [code, nodeset] = await Promise.all([
      readFile(join(folder, "server.cjs"), "utf8"),
      readFile(join(folder, "nodeset.ndjson.gz")),
    ]);
    if (this.#isClosed) return;
    const workerData: ServerSetup = { ...setup, nodeset };
    const worker = new Worker(code, { eval: true, workerData, stdout: true, stderr: true });
    this.#worker = worker;
    // The library logs to both, and they are the command's.
    worker.stdout.resume();
    worker.stderr.resume();
    worker.on("message", (message: FromServer) => void this.#receive(message));
    await new Promise<void>((resolve, reject) => {
      worker.on("error", reject).on("exit", () => (this.#isClosed ? resolve() : reject(new Error("It has ended."))));
    });
  }

  async #receive(message: FromServer): Promise<void> {
    this.#expected.get(message.kind)?.(message);
    if (message.kind === "strangers") this.#listeners.onStrangers(message.strangers);
    if (message.kind === "updated") setTimeout(() => this.#flush(), BATCH_PAUSE_MS);
    if (message.kind !== "write") return;
    const status = await this.#listeners.onWrite(message.write);
    // A client that reads after its write must get what was read back.
    this.#flush();
    this.#send({ kind: "written", id: message.id, status });
  }

  #flush(): void {
    this.#isBusy = this.#waiting.size > 0;
    if (this.#isBusy) this.#send({ kind: "updates", updates: [...this.#waiting.values()] });
    this.#waiting.clear();
  }

  #expect<Kind extends FromServer["kind"]>(kind: Kind): Promise<Extract<FromServer, { kind: Kind }>> {
    return new Promise((resolve) => this.#expected.set(kind, resolve as (message: FromServer) => void));
  }

  #send(message: ToServer): void {
    this.#worker?.postMessage(message);
  }
}

import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import type { Status } from "../../../../shared/tools/share/values.ts";
import type { FromServer, ServerSetup, ToServer, Write } from "../messages.ts";
import { Certificates } from "./certificates.ts";
import { addModules } from "./nodes.ts";
import { createServer } from "./server.ts";

const host = parentPort as MessagePort;
const setup = workerData as ServerSetup;
const send = (message: FromServer): void => host.postMessage(message);

const writes = new Map<number, (status: Status) => void>();
let writeCount = 0;

function requestWrite(write: Write): Promise<Status> {
  const id = ++writeCount;
  send({ kind: "write", id, write });
  return new Promise((resolve) => writes.set(id, resolve));
}

/** Ends the thread, and gives the host the error. */
function fail(error: unknown): void {
  setImmediate(() => {
    throw error;
  });
}

async function main(): Promise<void> {
  const certificates = new Certificates(setup.certificates, (strangers) => send({ kind: "strangers", strangers }));
  const server = await createServer(setup, certificates);
  const update = addModules(server, setup, requestWrite);

  async function receive(message: ToServer): Promise<void> {
    switch (message.kind) {
      case "updates":
        for (const each of message.updates) update(each);
        return send({ kind: "updated" });
      case "written":
        writes.get(message.id)?.(message.status);
        return void writes.delete(message.id);
      case "trust":
        return certificates.trustStranger(message.thumbprint);
      case "listen": {
        await server.start();
        const isNamedInCertificate = server.checkCertificateSAN().length === 0;
        return send({ kind: "listening", url: server.getEndpointUrl(), isNamedInCertificate });
      }
      case "close":
        await server.shutdown(0);
        process.exit();
    }
  }
  host.on("message", (message: ToServer) => receive(message).catch(fail));
  send({ kind: "ready" });
}

main().catch(fail);

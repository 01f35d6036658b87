import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { type WebSocket, WebSocketServer } from "ws";
import { z } from "zod";
import type { Host } from "../../electron/host/host.ts";
import { readRendererFile } from "../../electron/host/renderer-files.ts";
import { MultidropError } from "../../shared/errors.ts";

export interface AppServer {
  url: string;
  close(): Promise<void>;
}

/** Any port, because an SSH tunnel may use another one. Any other name would be DNS rebinding. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/;
const messageSchema = z.object({ id: z.number(), name: z.string(), argument: z.unknown().optional() });

function parseMessage(text: string): z.infer<typeof messageSchema> | undefined {
  try {
    return messageSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** The token is part of the path, not a cookie: a cookie would also go to every other server on this computer. */
function authorizedPath({ url = "", headers }: IncomingMessage, token: string): string | undefined {
  const { host = "", origin } = headers;
  if (!LOOPBACK_HOST.test(host) || (origin !== undefined && origin !== `http://${host}`)) return undefined;
  const expected = Buffer.from(`/${token}/`);
  const given = Buffer.from(url).subarray(0, expected.length);
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
  return url.slice(expected.length).replace(/\?.*/s, "");
}

/** One window at a time, as in Electron: a new one takes over from the last. */
function bindSockets(host: Host): (socket: WebSocket) => void {
  let current: WebSocket | undefined;
  host.subscribe((event, payload) => current?.send(JSON.stringify({ event, payload })));

  let ready: Promise<void> = Promise.resolve();
  function drop(socket: WebSocket | undefined): void {
    if (!socket || socket !== current) return;
    current = undefined;
    socket.close();
    ready = host.endSession().catch(() => undefined);
  }

  return (socket) => {
    drop(current);
    current = socket;
    socket.on("close", () => drop(socket)).on("error", () => drop(socket));
    socket.on("message", async (data) => {
      const message = parseMessage(String(data));
      if (!message) return drop(socket);
      await ready;
      if (socket !== current) return;
      socket.send(JSON.stringify({ id: message.id, outcome: await host.call(message.name, message.argument) }));
    });
  };
}

export async function startServer(host: Host, rendererFolder: string, port: number): Promise<AppServer> {
  const token = randomBytes(24).toString("hex");
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 64_000_000 });
  const attach = bindSockets(host);

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const refuse = (status: number, text: string): void =>
      void response.writeHead(status, { "Content-Type": "text/plain" }).end(`${text}\n`);
    const path = authorizedPath(request, token);
    if (path === undefined) return refuse(403, "Use the whole address that `multidrop serve` printed.");
    if (request.method !== "GET" && request.method !== "HEAD") return refuse(405, "Only GET is served.");
    const file = await readRendererFile(rendererFolder, path, `'self' ws://${request.headers.host}`);
    if (!file) return refuse(404, "Not found.");
    response.writeHead(200, file.headers).end(file.body);
  }

  const server = createServer(respond).on("upgrade", (request, socket, head) => {
    if (request.headers.origin !== undefined && authorizedPath(request, token) === "socket") {
      sockets.handleUpgrade(request, socket, head, attach);
    } else {
      socket.on("error", () => undefined).end("HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n");
    }
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch((error: Error) => {
    throw new MultidropError(
      "network-failed",
      `Cannot listen on port ${port}: ${error.message}`,
      "Choose another --listen port.",
    );
  });

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`,
    async close() {
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { WebSocket } from "ws";
import { multidrop, type RunningCommand, startCommand, temporaryFolder } from "./support/command.ts";

const outside = temporaryFolder();
const folder = join(outside, "shared");
let server: RunningCommand;
let url: URL;

beforeAll(async () => {
  mkdirSync(folder);
  writeFileSync(join(outside, "private.json"), "{}");
  server = startCommand(["serve", "--folder", folder]);
  url = new URL((await server.waitFor(/http\S+(?=\n)/))[0]);
});
afterAll(() => server.stop());

async function request(path, headers = {}) {
  const [response] = await once(get({ host: url.hostname, port: url.port, path, headers }), "response");
  response.resume();
  return response;
}

async function connect(options = { origin: url.origin }, path = url.pathname) {
  const socket = new WebSocket(`ws://${url.host}${path}socket`, options);
  await once(socket, "open");
  let id = 0;
  async function call(name, argument = {}) {
    socket.send(JSON.stringify({ id: ++id, name, argument }));
    for (;;) {
      const message = JSON.parse((await once(socket, "message"))[0]);
      if (message.id === id) return message.outcome;
    }
  }
  return { socket, call };
}

describe("multidrop serve", () => {
  it("serves the page on loopback, under a strict policy", async () => {
    const { statusCode, headers } = await request(url.pathname);
    expect([url.hostname, statusCode]).toEqual(["127.0.0.1", 200]);
    expect(headers["content-security-policy"]).toContain("default-src 'none'; script-src 'self';");
  });

  it("makes a new token for each run", async () => {
    const second = startCommand("serve --json");
    await second.waitFor(/}\n/);
    expect(new URL((await second.stop()).json.url).pathname).not.toBe(url.pathname);
  });

  it("refuses a missing token, a foreign Host and a foreign Origin", async () => {
    expect((await request("/")).statusCode).toBe(403);
    expect((await request(`/${"0".repeat(48)}/`)).statusCode).toBe(403);
    expect((await request(url.pathname, { Host: `other.example:${url.port}` })).statusCode).toBe(403);
    await expect(connect({ origin: url.origin }, "/")).rejects.toThrow("403");
    await expect(connect({ origin: "http://other.example" })).rejects.toThrow("403");
    await expect(connect({})).rejects.toThrow("403");
  });

  it("serves nothing outside the renderer", async () => {
    for (const path of [
      "../cli/multidrop.cjs",
      "../../package.json",
      "assets/../../electron/icon.png",
      "%2e%2e/electron/icon.png",
    ]) {
      expect((await request(url.pathname + path)).statusCode).toBe(404);
    }
  });

  it("keeps files within its folder", async () => {
    const { socket, call } = await connect();
    const pick = (name, mode = "open") => call("files.pick", { mode, kind: "json", name });
    expect(await pick("../private.json")).toMatchObject({ error: { code: "invalid-value" } });
    expect(await pick(join(outside, "private.json"), "save")).toMatchObject({ ok: false });
    expect(await call("files.writeText", { grant: join(outside, "private.json"), text: "" })).toMatchObject({
      ok: false,
    });
    if (process.platform !== "win32") {
      symlinkSync(join(outside, "private.json"), join(folder, "link.json"));
      expect(await pick("link.json")).toMatchObject({ error: { code: "invalid-file" } });
    }

    await call("files.writeText", { grant: (await pick("site", "save")).result.id, text: "first" });
    expect((await call("files.upload", { name: "site.json", base64: btoa("second"), offer: false })).result.name).toBe(
      "site (2).json",
    );
    expect(readFileSync(join(folder, "site.json"), "utf8")).toBe("first");
    socket.close();
  });

  it("drops a page that sends junk, and lets a new page take over from an old one", async () => {
    const junk = await connect();
    junk.socket.send("not JSON");
    await once(junk.socket, "close");
    const old = await connect();
    const closed = once(old.socket, "close");
    const { socket, call } = await connect();
    await closed;
    expect(await call("app.info")).toMatchObject({ result: { shell: "browser" } });
    socket.close();
  });

  it.skipIf(process.platform === "win32")("ends in good order when its terminal hangs up", async () => {
    const second = startCommand("serve");
    await second.waitFor(/Ctrl\+C/);
    second.child.kill("SIGHUP");
    expect((await second.finished).status).toBe(0);
  });

  it("says so when its port is taken", async () => {
    const { status, json } = await multidrop(`serve --listen ${url.port} --json`);
    expect([status, json.error.code]).toEqual([3, "network-failed"]);
  });

  it("is what `open` falls back to, saying so", async () => {
    const open = startCommand("open", { env: { MULTIDROP_SHELL: "browser" } });
    await open.waitFor(/http:\/\/127\.0\.0\.1/);
    expect((await open.stop()).stderr).toContain("Electron binary is not available");
  });
});

import { hasCode, MultidropError } from "../../errors.ts";
import {
  BLOCK_SIZES,
  checkLogin,
  decodeT2Blocks,
  decodeT2Verdict,
  encodeT2Request,
  FACTORY_LOGIN,
  type Login,
  loginOfBasicBlock,
  macOfBasicBlock,
  redactT2Request,
  type T2Block,
  type T2Blocks,
  type T2Command,
  type T2Verdict,
} from "../../protocols/t2.ts";
import type { LanTarget } from "../target.ts";
import type { Sighting } from "./discovery.ts";
import { T2_LAYOUTS } from "./fields.ts";
import { answersSearch, awaitReturn, type Location, REPLY_WAIT_MS, type Station, silence } from "./locate.ts";
import { T2_MODEL } from "./models.ts";
import { blockSection, type Route, type Section } from "./route.ts";

export interface LanRouteOptions extends Station, Location {
  /** Without a login, as it is shown and stored. */
  target: LanTarget;
  /** The module is back from a restart, perhaps with another address or name. */
  onReturn(sighting: Sighting): void;
}

const ATTEMPTS = 3;

const LOGIN_HINT =
  "The factory login is admin, admin. A forgotten one can be replaced through the serial port, by the CFG pin.";

/** A T2 by its MAC. `onLogin` is told each login that the module accepts. */
export function udpRoute(options: LanRouteOptions, login: Login, onLogin: (login: Login) => void): Route {
  const { channel, mac, signal } = options;
  let { card } = options;
  /** A written login may count at once or after the restart, so both are held. The likelier comes first. */
  let logins = [login];
  /** The one that counts after a restart. */
  let latest = login;
  /** Until the module has sent its settings, silence may be its answer to a wrong password. */
  let admitted = false;
  /** It has answered a wrong login, so its silence is a lost datagram and says nothing about the login. */
  let rejectsAloud = false;
  /** It may restart by itself after a write, or some time after it has acknowledged a restart. */
  let mayRestart = false;
  /** Old firmware has only the main blocks. That is believed after one full set of attempts. */
  let expected: T2Block[] = ["basic", "port", "cloud", "packets"];

  const send = <Reply>(
    request: Uint8Array,
    take: (bytes: Uint8Array, from: { host: string }) => Reply | undefined,
  ): Promise<Reply | undefined> =>
    channel.converse("t2", signal, ({ ask }) =>
      ask({ datagrams: [request], waitMs: REPLY_WAIT_MS, card, redact: redactT2Request, take }),
    );

  function prefer(wanted: Login): void {
    logins = [wanted, ...logins.filter(({ user, password }) => user !== wanted.user || password !== wanted.password)];
  }

  function tryNextLogin(): void {
    logins = [...logins.slice(1), ...logins.slice(0, 1)];
  }

  async function withLogin(attempt: (login: Login) => Promise<T2Verdict | undefined>): Promise<T2Verdict | undefined> {
    for (const candidate of logins) {
      const verdict = await attempt(candidate);
      if (verdict === "accepted") onLogin(candidate);
      if (verdict !== "wrong-password") return verdict;
      rejectsAloud = true;
      tryNextLogin();
    }
    throw new MultidropError("wrong-password", `${mac} rejected the user name or password.`, LOGIN_HINT);
  }

  async function command(name: T2Command, payload?: Uint8Array): Promise<void> {
    const verdict = await withLogin((candidate) =>
      send(encodeT2Request(name, mac, candidate, payload), (bytes) => decodeT2Verdict(bytes, name)),
    );
    if (verdict === "refused") throw new MultidropError("refused", `${mac} refused the request.`);
    if (!verdict) throw new MultidropError("no-reply", `${mac} did not acknowledge the request.`);
  }

  /** Undefined when the module is silent. */
  async function askForBlocks(): Promise<T2Blocks | undefined> {
    // Only the main reply names its sender, so the others count only from the same address.
    const bySender = new Map<string, T2Blocks>();
    let ours: T2Blocks = {};
    let heardOtherModel = false;
    const take = (bytes: Uint8Array, from: { host: string }): T2Verdict | undefined => {
      const blocks = decodeT2Blocks(bytes);
      heardOtherModel ||= bytes.length >= BLOCK_SIZES.basic && macOfBasicBlock(bytes) === mac;
      if (blocks.basic && macOfBasicBlock(blocks.basic) !== mac) return undefined;
      const gathered = Object.assign(bySender.get(from.host) ?? {}, blocks);
      bySender.set(from.host, gathered);
      if (blocks.basic) ours = gathered;
      if (expected.every((name) => ours[name])) return "accepted";
      const verdict = decodeT2Verdict(bytes, "read");
      return verdict === "accepted" ? undefined : verdict;
    };
    const attempts = ATTEMPTS * logins.length;
    for (let attempt = 1; attempt <= attempts; attempt++) {
      const verdict = await withLogin((candidate) => send(encodeT2Request("read", mac, candidate), take));
      if (verdict === "accepted") return ours;
      if (verdict === "refused") throw new MultidropError("refused", `${mac} refused to send its settings.`);
      if (ours.basic) continue;
      if (!rejectsAloud) tryNextLogin();
      // A slow reply to the search may have pointed at the wrong card.
      if (!admitted && attempt === attempts - 1) card = undefined;
    }
    if (ours.basic) {
      expected = expected.filter((name) => ours[name]);
      onLogin(loginOfBasicBlock(ours.basic));
      return ours;
    }
    if (!heardOtherModel) return undefined;
    throw new MultidropError("unsupported", `${mac} sent settings that are not those of a T2.`, "Use its web page.");
  }

  async function readBlocks(): Promise<T2Blocks> {
    let blocks = await askForBlocks();
    if (!blocks && mayRestart) {
      await followRestart();
      blocks = await askForBlocks();
    }
    if (blocks) {
      admitted = true;
      return blocks;
    }
    if (admitted || !(await answersSearch(options))) throw silence(mac);
    throw new MultidropError(
      "wrong-password",
      `${mac} answers a search but not a login, so the user name or password is probably wrong.`,
      `${LOGIN_HINT} If the login is right, this may be another USR model: use its web page.`,
    );
  }

  async function followRestart(): Promise<void> {
    prefer(latest);
    options.onReturn(await awaitReturn(options, "t2"));
  }

  /** Holds `next` as the second choice, since the request that brings it in goes out with the present login. */
  function expectLogin(next: Login): void {
    const [present = next] = logins;
    latest = next;
    prefer(next);
    prefer(present);
  }

  async function writeBlock(name: T2Block, block: Uint8Array): Promise<void> {
    if (name === "basic") {
      const written = loginOfBasicBlock(block);
      checkLogin(written);
      expectLogin(written);
    }
    mayRestart = true;
    await command(name, block);
  }

  /** Without an acknowledgement, silence to a search shows that the module is restarting all the same. */
  async function restartBy(name: "restart" | "factoryReset"): Promise<void> {
    mayRestart = true;
    for (let attempt = 1; ; attempt++) {
      try {
        await command(name);
        break;
      } catch (error) {
        if (!hasCode(error, "no-reply")) throw error;
        if (!(await answersSearch(options))) break;
        if (attempt === ATTEMPTS * logins.length) throw error;
        if (!rejectsAloud) tryNextLogin();
      }
    }
    await followRestart();
  }

  return {
    model: T2_MODEL,
    firmware: options.sighting.firmware,
    target: () => options.target,
    async read(): Promise<Section[]> {
      const blocks = Object.entries(await readBlocks()) as [T2Block, Uint8Array][];
      return blocks.map(([name, block]) =>
        blockSection(name, T2_LAYOUTS[name], block, (patched) => writeBlock(name, patched)),
      );
    },
    restart: () => restartBy("restart"),
    async factoryReset() {
      expectLogin(FACTORY_LOGIN);
      await restartBy("factoryReset");
      // The manual does not say that a reset restarts the module.
      await restartBy("restart");
      await readBlocks();
    },
  };
}

import { setMaxListeners } from "node:events";
import { BlockList, isIP } from "node:net";
import manifest from "../../../package.json" with { type: "json" };
import { SHARE_HOST, type Shared, type ShareRequest, type Stranger } from "../../../shared/api/share.ts";
import { MultidropError, stoppedError } from "../../../shared/errors.ts";
import { quote } from "../../../shared/files/faults.ts";
import type { HostContext } from "../context.ts";
import type { Heartbeats } from "../io/heartbeats.ts";
import { waitAtMost } from "../time-limit.ts";
import { type Member, membersOf } from "./members.ts";
import { Polling } from "./polling.ts";
import { ServerThread } from "./server-thread.ts";

/** The port opens once every module has been asked, so that a client's first look finds units and ranges. */
const FIRST_READING_LIMIT_MS = 3000;

export interface SharingOptions {
  context: HostContext;
  heartbeats: Heartbeats;
  certificates: string;
  onChange(): void;
}

/** Only addresses are taken, because a name would have to be looked up on the network. */
function parseHost(host: string): { address: string; secure: boolean } {
  const address = host.toLowerCase() === "localhost" ? SHARE_HOST : host.replace(/^\[(.*)\]$/, "$1");
  if (!isIP(address)) {
    const hint = "Give an address of this computer, or 0.0.0.0 for all of them.";
    throw new MultidropError("usage", `${quote(host)} is not an IP address.`, hint);
  }
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return { address, secure: !loopback.check(address, isIP(address) === 6 ? "ipv6" : "ipv4") };
}

/** One run of the server, with the polling that feeds it. */
export class Sharing {
  readonly #options: SharingOptions;
  readonly #request: ShareRequest;
  readonly #secure: boolean;
  readonly #members: Member[];
  readonly #warnings = new Map<string, string>();
  readonly #stop = new AbortController();
  readonly #server: ServerThread;
  readonly #polling: Polling;
  #strangers: Stranger[] = [];
  #url: string | undefined;

  constructor(options: SharingOptions, request: ShareRequest) {
    const { context, heartbeats, certificates, onChange } = options;
    const { settings, login } = request;
    const { address, secure } = parseHost(settings.host);
    if (secure && settings.allowWrites && !login) {
      const hint = "Give a user name and a password (--user, and MULTIDROP_SHARE_PASSWORD).";
      throw new MultidropError("usage", "Writes from other computers need a login.", hint);
    }
    const { members, warnings } = membersOf(context.lines, request);
    for (const warning of warnings) this.#warnings.set(warning, warning);
    this.#options = options;
    this.#request = request;
    this.#secure = secure;
    this.#members = members;
    setMaxListeners(0, this.#stop.signal);
    this.#server = new ServerThread(
      {
        address,
        port: settings.listen,
        secure,
        allowWrites: settings.allowWrites,
        login,
        certificates,
        version: manifest.version,
        modules: members.map(({ node }) => node),
      },
      {
        onWrite: (write) => this.#polling.write(write),
        onStrangers: (strangers) => {
          this.#strangers = strangers;
          onChange();
        },
      },
    );
    this.#polling = new Polling({
      context,
      heartbeats,
      settings,
      members,
      signal: this.#stop.signal,
      publish: (update) => this.#server.update(update),
      warn: (key, message) => this.#warn(key, message),
    });
  }

  /** Rejects when the server fails. */
  get ended(): Promise<void> {
    return this.#server.ended;
  }

  /** Null until it listens. */
  describe(): Shared | null {
    if (this.#url === undefined) return null;
    return {
      url: this.#url,
      settings: this.#request.settings,
      modules: this.#members.length,
      channels: this.#members.reduce((sum, { node }) => sum + node.channels.length, 0),
      ...(this.#secure && { certificates: this.#options.certificates }),
      warnings: [...this.#warnings.values()],
      strangers: this.#strangers,
    };
  }

  async listen(): Promise<Shared> {
    const listening = await this.#server.listen(waitAtMost(FIRST_READING_LIMIT_MS, [this.#polling.asked]));
    if (!listening || this.#stop.signal.aborted) throw stoppedError();
    if (this.#secure && !listening.isNamedInCertificate) {
      this.#warn(
        "certificate",
        `The server's certificate was made for other addresses, so a client may refuse it. For a new one, delete the folder "own" in ${this.#options.certificates}.`,
      );
    }
    this.#url = listening.url;
    return this.describe() as Shared;
  }

  trust(thumbprint: string): void {
    this.#server.trust(thumbprint);
  }

  async close(): Promise<void> {
    this.#stop.abort();
    await this.#server.close();
  }

  #warn(key: string, message: string | undefined): void {
    if (this.#warnings.get(key) === message) return;
    if (message === undefined) this.#warnings.delete(key);
    else this.#warnings.set(key, message);
    this.#options.onChange();
  }
}

import type { ClientOptions } from "../../../shared/bus/client.ts";
import { requireModel } from "../../../shared/devices/catalogue.ts";
import type { Device } from "../../../shared/devices/device.ts";
import type { FoundModule } from "../../../shared/devices/found-module.ts";
import type { Plan } from "../../../shared/devices/plan-types.ts";
import { atRoute } from "../../../shared/devices/t2/at-route.ts";
import { cfgRoute, t24SerialRoute } from "../../../shared/devices/t2/cfg-route.ts";
import { assess, type Discovery, discover, type Sighting } from "../../../shared/devices/t2/discovery.ts";
import { type Location, locate, type SetupProtocol, type Station } from "../../../shared/devices/t2/locate.ts";
import { T2_MODEL, T24_MODEL } from "../../../shared/devices/t2/models.ts";
import { openRoute, type Route } from "../../../shared/devices/t2/route.ts";
import { SetupChannel } from "../../../shared/devices/t2/setup-channel.ts";
import { t24Route } from "../../../shared/devices/t2/t24-route.ts";
import { udpRoute } from "../../../shared/devices/t2/udp-route.ts";
import { type ConsoleTarget, type LanTarget, targetKey } from "../../../shared/devices/target.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { FACTORY_LOGIN, type Login } from "../../../shared/protocols/t2.ts";
import { T24_FACTORY_PASSWORD } from "../../../shared/protocols/t24.ts";
import type { HostContext } from "../context.ts";
import { checkNewIp } from "./ip-check.ts";
import { lanNamed } from "./lans.ts";

const CONSOLE_ROUTES = { cfg: cfgRoute, at: atRoute, t24: t24SerialRoute };

function bareTarget(network: string | undefined, { mac, family }: Sighting): LanTarget {
  const { name } = family === "t2" ? T2_MODEL : T24_MODEL;
  return { kind: "lan", mac: mac ?? "", ...(network ? { network } : {}), model: name };
}

function protocolsFor({ model }: LanTarget): SetupProtocol[] {
  if (model === undefined) return ["t2", "t24"];
  const { family, name } = requireModel(model);
  if (family === "t2" || family === "t24") return [family];
  throw new MultidropError("wrong-model", `A ${name} cannot be set up by its MAC.`, "Leave the model out.");
}

/** Finds and opens serial servers. Logins live here, in memory only. */
export class SerialServers {
  readonly #context: HostContext;
  readonly #channels = new Map<string | undefined, SetupChannel>();
  /** By `targetKey`. */
  readonly #logins = new Map<string, Login>();
  readonly #t24Passwords = new Map<string, string>();
  /** Who answered on each network, by MAC: one module's new address can end another's duplicate. */
  readonly #sightings = new Map<string | undefined, Map<string, Sighting>>();

  constructor(context: HostContext) {
    this.#context = context;
  }

  async discover(network: string | undefined, signal: AbortSignal): Promise<Discovery> {
    const discovery = await discover(this.#channel(network), signal);
    this.#sightings.set(network, new Map(discovery.devices.map((device) => [device.mac ?? device.ip, device])));
    for (const module of this.#modules(network)) this.#context.directory.add(module);
    return discovery;
  }

  async identify(target: LanTarget | ConsoleTarget, { signal }: ClientOptions): Promise<FoundModule> {
    if (target.kind === "lan") {
      const { sighting } = await this.#locate(target, signal);
      this.#remember(target.network, sighting);
      return this.#moduleOf(target.network, sighting);
    }
    const route = await this.#consoleRoute(target, signal);
    const { model, firmware } = route;
    return { target: route.target(), model: model.name, candidates: [], identity: null, firmware, init: false };
  }

  async open(target: LanTarget | ConsoleTarget, { signal }: ClientOptions): Promise<Device> {
    return openRoute(
      await (target.kind === "lan" ? this.#lanRoute(target, signal) : this.#consoleRoute(target, signal)),
    );
  }

  checkNewIp({ network, mac }: LanTarget, plan: Plan): Promise<Plan> {
    return checkNewIp(plan, mac, () => discover(this.#channel(network), this.#context.lifetime));
  }

  #channel(network: string | undefined): SetupChannel {
    const context = this.#context;
    const channel =
      this.#channels.get(network) ?? new SetupChannel(lanNamed(network, context), context.clock, context.logTraffic);
    this.#channels.set(network, channel);
    return channel;
  }

  async #locate(target: LanTarget, signal: AbortSignal | undefined): Promise<Station & Location> {
    const station = { channel: this.#channel(target.network), mac: target.mac, signal };
    return { ...station, ...(await locate(station, protocolsFor(target))) };
  }

  #remember(network: string | undefined, sighting: Sighting): void {
    this.#sightings.set(network, new Map(this.#sightings.get(network)).set(sighting.mac ?? "", sighting));
  }

  #moduleOf(network: string | undefined, sighting: Sighting): FoundModule {
    const target = bareTarget(network, sighting);
    const assessed = assess([...(this.#sightings.get(network)?.values() ?? [])], this.#channel(network).lan.cards());
    const notices = assessed.find(({ mac }) => mac === sighting.mac)?.notices ?? [];
    const { name, firmware, ip } = sighting;
    return { target, model: target.model ?? null, candidates: [], identity: name, firmware, init: false, ip, notices };
  }

  #modules(network: string | undefined): FoundModule[] {
    return [...(this.#sightings.get(network)?.values() ?? [])]
      .filter(({ family }) => family === "t2" || family === "t24")
      .map((sighting) => this.#moduleOf(network, sighting));
  }

  #consoleRoute(target: ConsoleTarget, signal: AbortSignal | undefined): Promise<Route> {
    return CONSOLE_ROUTES[target.route]({ line: this.#context.lines.get(target.port), target, signal });
  }

  async #lanRoute(target: LanTarget, signal: AbortSignal | undefined): Promise<Route> {
    const { network } = target;
    const { directory } = this.#context;
    const key = targetKey(target);
    const found = await this.#locate(target, signal);
    const options = {
      ...found,
      target: bareTarget(network, found.sighting),
      onReturn: (sighting: Sighting): void => {
        this.#remember(network, sighting);
        for (const module of this.#modules(network)) if (directory.find(module.target)) directory.add(module);
      },
    };
    if (found.sighting.family === "t24") {
      if (target.password !== undefined) this.#t24Passwords.set(key, target.password);
      return t24Route(options, this.#t24Passwords.get(key) ?? T24_FACTORY_PASSWORD);
    }
    const known = this.#logins.get(key) ?? FACTORY_LOGIN;
    const login = { user: target.user ?? known.user, password: target.password ?? known.password };
    return udpRoute(options, login, (accepted) => this.#logins.set(key, accepted));
  }
}

const instances = new WeakMap<HostContext, SerialServers>();

/** One for each host, so that discovery and set-up take turns on the network and share the logins. */
export function serialServers(context: HostContext): SerialServers {
  const servers = instances.get(context) ?? new SerialServers(context);
  instances.set(context, servers);
  return servers;
}

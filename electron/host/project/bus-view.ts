import { identityProbe } from "../../../shared/bus/probe.ts";
import type { FoundModule } from "../../../shared/devices/found-module.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { hasCode, isLostReply } from "../../../shared/errors.ts";
import { hasFixedLineSettings } from "../../../shared/lan/network-port.ts";
import { describePlace } from "../../../shared/project/compare.ts";
import { isKnownByMapAlone } from "../../../shared/project/entry-model.ts";
import { isUnnamed } from "../../../shared/project/fitting.ts";
import { connectionKey } from "../../../shared/project/places.ts";
import type { Entry } from "../../../shared/project/project.ts";
import type { Connection } from "../../../shared/protocols/connection.ts";
import type { Work } from "./work.ts";

export interface BusModule extends FoundModule {
  target: BusTarget;
}

/** `garbled` is what two modules on one address sound like. */
export type Answer = BusModule | "silent" | "garbled";

export function describeModel(module: FoundModule): string {
  const { model, candidates, identity } = module;
  if (!isUnnamed(module)) return model ?? candidates.join(" or ");
  return identity ? `unknown device ${JSON.stringify(identity)}` : "unknown device";
}

/** `the tM-C8 in INIT mode on COM3`. */
export function describeModule(module: FoundModule): string {
  const { init, target } = module;
  const place = init && target.kind === "bus" ? `in INIT mode on ${target.port}` : `at ${describePlace(target)}`;
  return `the ${describeModel(module)} ${place}`;
}

/** Who answers where on one port. Each place is asked once, with identity queries only. */
export class BusView {
  readonly #work: Work;
  readonly #timeoutMs: number | undefined;
  readonly #answers = new Map<string, Answer>();
  readonly port: string;

  constructor(work: Work, port: string, timeoutMs: number | undefined) {
    this.#work = work;
    this.#timeoutMs = timeoutMs;
    this.port = port;
  }

  /** Equal for two places at which one module would answer. Formats and end characters are often not told apart. */
  key({ address, protocol, checksum, baud }: Connection): string {
    return [address, protocol, checksum, hasFixedLineSettings(this.port) ? 0 : baud].join(" ");
  }

  async ask(place: Connection, attempts = 1): Promise<Answer> {
    const key = connectionKey(place);
    const answer = this.#answers.get(key) ?? (await this.#identify(place, attempts));
    this.#answers.set(key, answer);
    return answer;
  }

  /** For a place that is probably empty: a search's probe, which does not hold the line for a late reply. */
  async glance(place: Connection): Promise<Answer> {
    const key = connectionKey(place);
    if (!this.#answers.has(key)) {
      const { context, signal } = this.#work;
      const probe = { ...identityProbe(place), priority: "user", signal, timeoutMs: this.#timeoutMs } as const;
      await context.lines
        .get(this.port)
        .exchange(probe)
        .catch((error: unknown) => {
          if (hasCode(error, "no-reply", "unsupported")) this.#answers.set(key, "silent");
        });
    }
    return this.ask(place, 3);
  }

  /** For another maker's device, which is asked for nothing but what its map lists. */
  askByMap(place: Connection, { model, map }: Entry): Promise<Answer> {
    return this.#identify(place, 2, { model, map });
  }

  async #identify(place: Connection, attempts: number, known?: Pick<BusTarget, "model" | "map">): Promise<Answer> {
    const { context, signal } = this.#work;
    const timeout = this.#timeoutMs === undefined ? {} : { timeoutMs: this.#timeoutMs };
    const target: BusTarget = { ...place, kind: "bus", port: this.port, ...timeout, ...known };
    try {
      const found = await context.devices.identify(target, { signal, attempts });
      // What the user has said of a module that does not name itself holds here too.
      const listed = found.model === null ? context.directory.find(found.target) : undefined;
      const isNamed = listed?.identity === found.identity && !isKnownByMapAlone({ model: listed.model ?? "" });
      const model = found.model ?? (isNamed ? listed.model : null);
      return { ...found, model, target: { ...(found.target as BusTarget), ...timeout } };
    } catch (error) {
      if (hasCode(error, "no-reply", "unsupported")) return "silent";
      if (isLostReply(error)) return "garbled";
      throw error;
    }
  }
}

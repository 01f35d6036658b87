import { requireModel } from "../../../shared/devices/catalogue.ts";
import { ANY_DCON } from "../../../shared/devices/common/numbered-family.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import { hasCode } from "../../../shared/errors.ts";
import { describePlace } from "../../../shared/project/compare.ts";
import { isKnownByMapAlone, requireModelOf } from "../../../shared/project/entry-model.ts";
import { canServeAs, fits, isCertainly, isUnnamed } from "../../../shared/project/fitting.ts";
import {
  connectionKey,
  connectionOf,
  LINE_KEYS,
  sparePlaces,
  strictConnectionOf,
} from "../../../shared/project/places.ts";
import { describeEntry, type Entry } from "../../../shared/project/project.ts";
import { connectionSchema } from "../../../shared/protocols/connection.ts";
import { type BusModule, BusView, describeModel, describeModule } from "./bus-view.ts";
import { type Absent, absent, type Located, type LocateOptions, type Present } from "./located.ts";
import { otherPlaces, type Seat } from "./other-places.ts";
import type { Progress, Work } from "./work.ts";

/**
 * Decides which module on one port belongs to which entry. In order of certainty: the user's choice, the module at
 * the entry's place, one with its address at other line settings, one that has stored its address and waits for a
 * restart, and last a new one, if only one entry can be meant.
 */
export class PortLocator {
  readonly #work: Work;
  readonly #options: LocateOptions;
  readonly #bus: BusView;
  /** Every entry on the port, also those that are not asked for: their modules are not up for taking. */
  readonly #seats: Seat[];
  readonly #taken = new Set<string>();
  readonly results = new Map<Entry, Located>();

  constructor(work: Work, port: string, entries: readonly Entry[], options: LocateOptions) {
    this.#work = work;
    this.#options = options;
    this.#bus = new BusView(work, port, options.timeoutMs);
    this.#seats = entries.map((entry) => {
      const model = requireModelOf(entry);
      return { entry, model, home: connectionOf(model, entry.settings) };
    });
  }

  async locate(wanted: ReadonlySet<Entry>, progress: Progress): Promise<void> {
    const open = (): Seat[] => this.#seats.filter(({ entry }) => wanted.has(entry) && !this.results.has(entry));
    for (const seat of open().filter(({ entry }) => isKnownByMapAlone(entry))) {
      progress.show(`Looking for ${describeEntry(seat.entry)}`);
      await this.#tryByMap(seat);
      progress.advance();
    }
    for (const seat of open()) await this.#tryChoice(seat);
    for (const seat of open()) {
      progress.show(`Looking for ${describeEntry(seat.entry)}`);
      await this.#tryHome(seat);
      if (!this.results.has(seat.entry)) await this.#tryElsewhere(seat);
      progress.advance();
    }
    const spares = await this.#findSpares(open());
    const free: BusModule[] = [];
    for (const spare of [...spares]) {
      const owner = await this.#ownerOf(spare);
      if (owner === "other") spares.splice(spares.indexOf(spare), 1);
      else if (!owner) free.push(spare);
      else if (open().includes(owner)) this.#give(owner, spare, `It is ${describeModule(spare)}.`);
    }
    const missing = open();
    for (const seat of missing) await this.#trySpares(seat, missing, free, spares);
  }

  #give({ entry, model }: Seat, module: BusModule, ...notes: string[]): void {
    this.#taken.add(this.#bus.key(module.target));
    if (module.model !== model.name && notes.length > 0)
      notes.push(`It does not name its model: check that it is a ${model.name}.`);
    this.results.set(entry, { entry, module, notes });
  }

  #standIn(seat: Seat, module: BusModule, note: string): void {
    this.#give(seat, module, note);
    (this.results.get(seat.entry) as Present).isStandIn = true;
  }

  /** It is looked for at its place only: elsewhere, any device at all could pass for it. */
  async #tryByMap(seat: Seat): Promise<void> {
    const { entry, home } = seat;
    const answer = await this.#bus.askByMap(home, entry);
    if (typeof answer !== "string") return this.#give(seat, answer);
    const place = describePlace({ ...home, kind: "bus", port: this.#bus.port });
    const hint = "Check its power and wiring. Its address and line settings are set on the device itself.";
    this.results.set(
      entry,
      answer === "silent"
        ? absent(entry, "not-found", "no-reply", `No device answers at ${place}.`, hint)
        : absent(entry, "unreadable", "bad-reply", `The replies at ${place} are garbled.`, hint),
    );
  }

  #wrongModel({ entry, model }: Seat, module: BusModule): void {
    const actualModel = describeModel(module);
    const message = `The module at ${describePlace(module.target)} is no ${model.name}: it answers as ${actualModel}.`;
    const hint = "Fit the right module, or correct the project.";
    this.results.set(entry, { ...absent(entry, "wrong-model", "wrong-model", message, hint), actualModel });
  }

  async #tryChoice(seat: Seat): Promise<void> {
    const chosen = this.#options.take?.[seat.entry.id];
    if (chosen?.kind !== "bus") return;
    const answer = await this.#bus.ask(chosen, 3);
    const refuse = (message: string): unknown =>
      this.results.set(seat.entry, absent(seat.entry, "not-found", "no-reply", message));
    if (typeof answer === "string") refuse(`No module answers clearly at ${describePlace(chosen)}.`);
    else if (this.#taken.has(this.#bus.key(answer.target))) refuse("That module is chosen for another entry too.");
    else if (canServeAs(answer, seat.model)) this.#standIn(seat, answer, `Takes ${describeModule(answer)}, as chosen.`);
    else this.#wrongModel(seat, answer);
  }

  async #tryHome(seat: Seat): Promise<void> {
    const { entry, home } = seat;
    let answer = await this.#bus.ask(home, 2);
    if (answer === "silent") answer = await this.#bus.ask(strictConnectionOf(seat.model, entry.settings), 2);
    const place = describePlace({ ...home, kind: "bus", port: this.#bus.port });
    if (answer === "garbled") {
      const hint = "Two modules may share this address. Connect new modules one at a time.";
      this.results.set(entry, absent(entry, "unreadable", "bad-reply", `The replies at ${place} are garbled.`, hint));
    }
    if (typeof answer === "string" || answer.init || this.#taken.has(this.#bus.key(answer.target))) return;
    if (answer.target.address !== home.address) {
      const message = `Address ${home.address} belongs to the block of ${describeModule(answer)}.`;
      this.results.set(entry, {
        ...absent(entry, "wrong-model", "wrong-model", message),
        actualModel: describeModel(answer),
      });
    } else if (!canServeAs(answer, seat.model)) this.#wrongModel(seat, answer);
    else {
      // The factory address is also where another entry's module waits for its restart.
      const isShared = this.#bus.key(home) === this.#bus.key(connectionOf(seat.model)) && this.#seats.length > 1;
      const owner = isShared && fits(answer, seat.model) ? await this.#ownerOf(answer) : seat;
      if (owner === seat) this.#give(seat, answer);
      else if (owner === "other") this.#wrongModel(seat, answer);
    }
  }

  async #tryElsewhere(seat: Seat): Promise<void> {
    const bus = this.#bus;
    const others = this.#seats.filter((other) => other !== seat);
    const reserved = new Set(
      [...others.map(({ home }) => home), ...sparePlaces(seat.model)].map((place) => bus.key(place)),
    );
    const listed = this.#work.context.directory
      .list()
      .flatMap(({ target }) =>
        target.kind === "bus" && target.port === bus.port && target.address === seat.home.address
          ? [connectionSchema.parse(target)]
          : [],
      );
    for (const place of [...listed, ...otherPlaces(seat, this.#options.journal.find(seat.entry))]) {
      if (reserved.has(bus.key(place)) || this.#taken.has(bus.key(place))) continue;
      const answer = await bus.glance(place);
      if (typeof answer === "string" || answer.init || !fits(answer, seat.model)) continue;
      if (answer.target.address !== place.address) continue;
      this.#give(seat, answer, `It answers at ${describePlace(answer.target)}.`);
      return;
    }
  }

  async #findSpares(missing: readonly Seat[]): Promise<BusModule[]> {
    const spares = new Map<string, BusModule>();
    for (const model of new Set(missing.map((seat) => seat.model))) {
      for (const place of sparePlaces(model)) {
        const answer = await this.#bus.ask(place, 2);
        if (typeof answer === "string" || !fits(answer, model)) continue;
        // A converter that starts below the factory address answers there too, but is not new.
        if (answer.init || answer.target.address === place.address) spares.set(this.#bus.key(answer.target), answer);
      }
    }
    return [...spares].filter(([key]) => !this.#taken.has(key)).map(([, module]) => module);
  }

  /**
   * A module at a place for new ones may be neither new nor free: it can have an entry's address stored. One
   * that does not name itself may turn out to be some `other` device.
   */
  async #ownerOf(spare: BusModule): Promise<Seat | "other" | undefined> {
    const { context, signal } = this.#work;
    const bus = this.#bus;
    const isHere = ({ home }: Seat): boolean => !spare.init && bus.key(home) === bus.key(spare.target);
    // What the project says of an unknown device counts for more than the model that is being looked for.
    if (isUnnamed(spare) && this.#seats.some((seat) => isHere(seat) && !fits(spare, seat.model))) return "other";
    const fitting = this.#seats.filter(({ entry, model }) => fits(spare, model) && !this.results.has(entry));
    const named = (fitting.find(isHere) ?? fitting[0])?.model;
    if (!named) return undefined;
    // Only the commands that every DCON module shares go to one that may be anything.
    const model = isUnnamed(spare) && spare.target.protocol === "dcon" ? requireModel(ANY_DCON) : named;
    const device = await context.devices
      .open({ ...spare.target, model: model.name }, { signal })
      .catch((error: unknown) => {
        if (!hasCode(error, "wrong-model")) throw error;
      });
    if (!device) return "other";
    const settings: Values = {};
    for (const key of LINE_KEYS) {
      const value = await device.access(key)?.read();
      if (value !== undefined) settings[key] = value;
    }
    const stored = connectionOf(model, settings);
    const factory = connectionOf(model);
    const hasItsAddress = ({ home }: Seat): boolean =>
      home.address === stored.address && connectionKey(stored) !== connectionKey(factory);
    const wasUnderWay = ({ entry }: Seat): boolean => {
      const record = this.#options.journal.find(entry);
      const wasHere = record?.places.some((place) => bus.key(place) === bus.key(spare.target));
      return record?.finished === false && !!wasHere && record.before.address === stored.address;
    };
    for (const seat of [...fitting.filter(hasItsAddress), ...fitting.filter(wasUnderWay)]) {
      // A used module from the shelf can have the address of one that is alive and well.
      const answer = await bus.ask(seat.home, 2);
      if (typeof answer === "string" || answer.init) return seat;
    }
    return fitting.find(isHere);
  }

  async #trySpares(seat: Seat, missing: Seat[], free: BusModule[], spares: BusModule[]): Promise<void> {
    const { entry, model, home } = seat;
    const [spare, ...more] = free.filter((module) => fits(module, model));
    const rivals = missing.filter((other) => other !== seat && spare && fits(spare, other.model));
    const isOfModel = spare && isCertainly(spare, model);
    if (this.#options.takeSpares && isOfModel && more.length + rivals.length === 0) {
      this.#standIn(seat, spare, `Takes ${describeModule(spare)}.`);
      return;
    }
    const nobody = `No ${model.name} answers at ${describePlace({ ...home, kind: "bus", port: this.#bus.port })}.`;
    const unclear = (why: string, hint: string): Absent =>
      absent(entry, "not-found", "refused", `${nobody} ${why}`, hint);
    let result: Absent;
    if (!spare) {
      const crowded = (await this.#bus.ask(connectionOf(model))) === "garbled";
      const hint = crowded
        ? "Several new modules seem to share the factory address. Connect them one at a time."
        : "Check its power and wiring. To replace it, connect a new one, or one in INIT mode.";
      result = absent(entry, "not-found", "no-reply", nobody, hint);
    } else if (more.length > 0) {
      const both = [spare, ...more].map(describeModule).join(" and ");
      result = unclear(`Both ${both} could take its place.`, "Choose one of them, or disconnect the other.");
    } else if (rivals.length > 0) {
      const why = `There is ${describeModule(spare)}, but ${rivals.length + 1} entries could be meant.`;
      result = unclear(why, "Write one entry at a time, or use batch commissioning.");
    } else if (!isOfModel) {
      const why = `There is ${describeModule(spare)}, whose answer fits more than one model.`;
      result = unclear(why, "Read its label, and choose it.");
    } else result = unclear(`There is ${describeModule(spare)}.`, "A write would give it this place.");
    const offers = spares
      .filter((module) => fits(module, model))
      .map((module) => ({ target: module.target, description: describeModule(module) }));
    this.results.set(entry, { ...result, offers });
  }
}

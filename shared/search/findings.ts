import type { FoundModule } from "../devices/found-module.ts";
import type { Model } from "../devices/model.ts";
import { type Connection, describeAddress } from "../protocols/connection.ts";
import type { Warn } from "./disturbances.ts";

export interface Finding {
  module: FoundModule;
  /** Where it answered, with the first address of its block. The module's own account may differ. */
  heardAt: Connection;
  addressCount: number;
  converter: boolean;
}

function covers({ heardAt, addressCount }: Finding, address: number): boolean {
  return address >= heardAt.address && address < heardAt.address + addressCount;
}

function describeBlock({ module, heardAt: { address }, addressCount }: Finding): string {
  const range =
    addressCount > 1 ? `addresses ${address} to ${address + addressCount - 1}` : `address ${describeAddress(address)}`;
  return `the ${module.model ?? "unknown device"} at ${range}`;
}

/** The modules found on one port, each of them once. */
export class Findings {
  readonly #all: Finding[] = [];
  readonly #warn: Warn;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Those that occupy this address in this protocol, at any baud rate. */
  at({ address, protocol }: Connection): Finding[] {
    return this.#all.filter((finding) => finding.heardAt.protocol === protocol && covers(finding, address));
  }

  /** The one that occupies this address in this protocol, at this baud rate. */
  occupant(place: Connection): Finding | undefined {
    return this.at(place).find((finding) => finding.heardAt.baud === place.baud);
  }

  /** Returns undefined when it is a module that was found before, through another address or setting. */
  add(module: FoundModule, probed: Connection, model: Model | undefined): Finding | undefined {
    const target = module.target.kind === "bus" ? module.target : probed;
    const finding: Finding = {
      module,
      heardAt: { ...probed, address: target.address },
      addressCount: Math.max(1, model?.addressCount ?? 1),
      converter: model?.family === "i-752n" || model?.family === "tm-752n",
    };
    const sameModule = ({ module: other, heardAt }: Finding): boolean =>
      other.identity === module.identity &&
      heardAt.address === target.address &&
      heardAt.checksum === probed.checksum &&
      (heardAt.baud === probed.baud || (other.target.kind === "bus" && other.target.baud === target.baud));
    if (this.at(finding.heardAt).some(sameModule)) return undefined;

    for (const other of this.#all) {
      const together = other.heardAt.protocol === probed.protocol && other.heardAt.baud === probed.baud;
      if (!together || !(covers(other, target.address) || covers(finding, other.heardAt.address))) continue;
      const code = finding.addressCount > 1 || other.addressCount > 1 ? "overlapping-addresses" : "duplicate-address";
      this.#warn(
        code,
        `The addresses of ${describeBlock(other)} and ${describeBlock(finding)} overlap. Move one of them.`,
      );
    }
    this.#all.push(finding);
    return finding;
  }

  /** Warns of a second answer inside a converter's block. False if the address is in none. */
  warnOfOverlap(place: Connection): boolean {
    const occupant = this.occupant(place);
    if (!occupant || occupant.addressCount === 1) return false;
    this.#warn(
      "overlapping-addresses",
      `Another module answers at address ${describeAddress(place.address)}, which overlaps ${describeBlock(occupant)}. Move one of them.`,
    );
    return true;
  }
}

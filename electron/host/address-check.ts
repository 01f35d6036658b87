import { CONTROL_ADDRESSES, identityProbe } from "../../shared/bus/probe.ts";
import { findModel } from "../../shared/devices/catalogue.ts";
import type { Device } from "../../shared/devices/device.ts";
import type { FoundModule } from "../../shared/devices/found-module.ts";
import { type Plan, plannedValues } from "../../shared/devices/plan-types.ts";
import { ifAnswered } from "../../shared/devices/replies.ts";
import { type BusTarget, sameTarget, type Target, targetKey } from "../../shared/devices/target.ts";
import { hasCode, isLostReply, MultidropError } from "../../shared/errors.ts";
import {
  describeAddress,
  describeLineSettings,
  isModbusAddress,
  PROTOCOLS,
} from "../../shared/protocols/connection.ts";
import type { HostContext } from "./context.ts";

type Neighbour = Pick<FoundModule, "model"> & { target: BusTarget };

const QUICK_MS = 60;
/** Where a clash would do harm: another maker's device may be slow, or need quiet after the last reply. */
const PATIENT = { responseMs: 370, gapMs: 60 };

function block(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index).filter((address) => address <= 255);
}

function addressesOf({ target, model }: Neighbour): number[] {
  return block(target.address, findModel(model)?.addressCount ?? 1);
}

/** Whether something answers. A gateway's word that nothing does counts as silence. */
async function isAnswered(context: HostContext, target: BusTarget, patient: boolean): Promise<boolean> {
  const waits = patient ? PATIENT : { responseMs: QUICK_MS };
  try {
    const probe = { ...identityProbe(target), ...waits, priority: "user", timeoutMs: target.timeoutMs } as const;
    return !(await context.lines.get(target.port).exchange(probe)).reply.nobody;
  } catch (error) {
    if (hasCode(error, "no-reply", "unsupported")) return false;
    if (!isLostReply(error)) throw error;
    // Garbled once, it may be the late answer to an earlier probe. Twice, there may be two modules there already.
    return patient || isAnswered(context, target, true);
  }
}

async function whoAnswers(context: HostContext, target: BusTarget, patient: boolean): Promise<Neighbour | undefined> {
  if (!(await isAnswered(context, target, patient))) return undefined;
  const found = await ifAnswered(context.devices.identify(target));
  return { model: found?.model ?? null, target: (found?.target as BusTarget | undefined) ?? target };
}

/** Asks some addresses that are seldom used. */
async function answersEverywhere(context: HostContext, { target }: Neighbour, present: BusTarget): Promise<boolean> {
  const controls = CONTROL_ADDRESSES.rtu.filter((address) => address !== target.address && address !== present.address);
  for (const address of controls) if (!(await isAnswered(context, { ...target, address }, false))) return false;
  return true;
}

/** The settings that the module will have come first, then every protocol at its present and future baud rate and format. */
function placesToAsk(present: BusTarget, future: BusTarget): BusTarget[] {
  const { endChar: _endChar, ...usual } = future;
  const others = [future, present].flatMap(({ baud, format }) => [
    ...PROTOCOLS.map((protocol) => ({ ...usual, baud, format, protocol, checksum: false })),
    { ...usual, baud, format, protocol: "dcon" as const, checksum: true },
  ]);
  return [future, ...others].filter(
    (place, index, all) => all.findIndex((other) => sameTarget(other, place)) === index,
  );
}

/** Asks each listed module that is in the way, and then, for a new address, the wire. */
async function findNeighbour(
  context: HostContext,
  device: Device,
  future: BusTarget,
  newAddress: boolean,
): Promise<Neighbour | undefined> {
  const present = device.target() as BusTarget;
  const own = block(present.address, device.model.addressCount);
  const wanted = block(future.address, device.model.addressCount);
  const listed = context.directory
    .list()
    .filter((module): module is typeof module & Neighbour => module.target.kind === "bus")
    .filter((module) => module.target.port === future.port && targetKey(module.target) !== targetKey(present))
    .filter((module) => addressesOf(module).some((address) => wanted.includes(address)))
    .filter((module) => newAddress || targetKey({ ...module.target, address: future.address }) === targetKey(future));

  for (const module of listed) if (await whoAnswers(context, module.target, true)) return module;
  // Behind a link that ignores the baud rate, the module itself would answer at its future one.
  if (!newAddress) return undefined;
  for (const address of wanted.filter((candidate) => !own.includes(candidate))) {
    for (const place of placesToAsk(present, future)) {
      if (place.protocol !== "dcon" && !isModbusAddress(address)) continue;
      const neighbour = await whoAnswers(context, { ...place, address }, place === future);
      if (neighbour) return neighbour;
    }
  }
  return undefined;
}

/** A taken address is a warning, because a swap passes through one. Overlapping a converter's block is an error. */
export async function checkNewAddress(context: HostContext, device: Device, plan: Plan): Promise<Plan> {
  const planned = plannedValues(plan);
  // Two modules may share an address for as long as their line settings keep them apart.
  if (!["address", "baud", "protocol", "checksum"].some((key) => key in planned)) return plan;
  const newAddress = "address" in planned;
  const future: Target = device.targetAfterRestart({ ...plan.before.settings, ...planned });
  const neighbour = future.kind === "bus" ? await findNeighbour(context, device, future, newAddress) : undefined;
  if (future.kind !== "bus" || !neighbour) return plan;

  if (neighbour.model === null && (await answersEverywhere(context, neighbour, device.target() as BusTarget))) {
    const doubt = `Something on ${future.port} answers every address, so it cannot be told whether ${describeAddress(future.address)} is free. It is probably one device that ignores the address, or a gateway that answers for absent devices.`;
    return { ...plan, warnings: [doubt, ...plan.warnings] };
  }

  const theirs = addressesOf(neighbour);
  const ours = block(future.address, device.model.addressCount);
  const shared = ours.find((address) => theirs.includes(address)) ?? future.address;
  const who = `${neighbour.model ?? "another module"} (${describeLineSettings(neighbour.target)})`;
  const taken = `Address ${describeAddress(shared)} on ${future.port} is taken by ${who}.`;
  if (theirs.length > 1 || ours.length > 1) {
    const span = (addresses: number[]): string => [...new Set([addresses[0], addresses.at(-1)])].join(" to ");
    throw new MultidropError(
      "invalid-value",
      `${taken} The address blocks would overlap: ${span(ours)} and ${span(theirs)}.`,
      "A converter uses one address per device port. Choose a free block. Nothing was written.",
    );
  }
  const consequence = "Two modules on one address and the same line settings garble each other's replies.";
  return { ...plan, addressTaken: true, warnings: [`${taken} ${consequence}`, ...plan.warnings] };
}

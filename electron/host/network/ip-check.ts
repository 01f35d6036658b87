import { type Plan, plannedValues } from "../../../shared/devices/plan-types.ts";
import { type Discovery, FAMILY_LABELS } from "../../../shared/devices/t2/discovery.ts";

function newStaticIp(plan: Plan): string | undefined {
  const planned = plannedValues(plan);
  if (!("network.ip" in planned || "network.dhcp" in planned)) return undefined;
  const values = { ...plan.before.settings, ...planned };
  return values["network.dhcp"] === true ? undefined : String(values["network.ip"]);
}

/** A second device on an address cuts off the first. Only this computer and what answers discovery can be known. */
export async function checkNewIp(plan: Plan, mac: string, discover: () => Promise<Discovery>): Promise<Plan> {
  const ip = newStaticIp(plan);
  if (!ip) return plan;
  const { devices, cards } = await discover();
  const other = devices.find((device) => device.ip === ip && device.mac !== mac);
  if (!other && !cards.some(({ address }) => address === ip)) return plan;
  const who = other ? `the ${FAMILY_LABELS[other.family]} ${other.mac ?? other.name}` : "this computer";
  const taken = `Address ${ip} is taken by ${who}. Two devices on one address lose each other's connections.`;
  return { ...plan, addressTaken: true, warnings: [taken, ...plan.warnings] };
}

import type { ModuleClient } from "../../bus/client.ts";
import type { RawIdentity } from "../../bus/identity.ts";
import { bytesToHex } from "../../bytes.ts";
import { readDetails } from "../common/details.ts";
import type { Recognition } from "../device.ts";
import { ifAnswered } from "../replies.ts";
import { findCandidates, modelsAlike } from "./candidates.ts";
import { SPECS, type Spec } from "./specs.ts";

function specNamed(name: string): Spec | undefined {
  const suffix = /^t(?:M-?)?(\w+)$/i.exec(name.trim())?.[1]?.toUpperCase();
  return SPECS.find((spec) => spec.name === `tM-${suffix}`);
}

const NAME_FUNCTION = Uint8Array.of(0x46, 0x00);

/**
 * Function 0x46 gives the name where the registers are missing, blank or hold a tM code that is not published. Another
 * code is another maker's, to whom that function may mean anything.
 */
async function settleCode(client: ModuleClient, registers: string | null): Promise<string | undefined> {
  const code = registers?.toUpperCase();
  const isOpen = code === undefined || /^(0{8}$|F{8}$|07)/.test(code);
  if (!isOpen || SPECS.some(({ modbusName }) => code && modbusName === code)) return code;
  const reply = await ifAnswered(client.modbus(NAME_FUNCTION, { once: true }));
  const given = reply?.length === 6 && reply[1] === 0 ? bytesToHex(reply.subarray(2), "") : undefined;
  return given?.startsWith("07") ? given : code;
}

export async function recognize(client: ModuleClient, identity: RawIdentity): Promise<Recognition | undefined> {
  const code = identity.protocol === "modbus" ? await settleCode(client, identity.code) : undefined;
  const known =
    identity.protocol === "dcon"
      ? specNamed(identity.name ?? "")
      : SPECS.find((spec) => code && spec.modbusName === code);
  if (known) {
    const alike = code && { alike: modelsAlike(known) };
    return { model: known.name, candidates: [], ...alike, ...(await readDetails(client, true, identity)) };
  }
  if (!code?.startsWith("07")) return undefined;
  const candidates = (await findCandidates(client, code)).map((spec) => spec.name);
  return { model: null, candidates, ...(await readDetails(client, true, identity)) };
}

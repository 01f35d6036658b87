import { bytesToText } from "../../bytes.ts";
import type { Protocol } from "../../protocols/connection.ts";
import { stripDconChecksum } from "../../protocols/dcon.ts";
import { decodeAscii } from "../../protocols/modbus-ascii.ts";
import { decodeRtu } from "../../protocols/modbus-rtu.ts";
import { findModel } from "../catalogue.ts";
import type { FoundModule } from "../found-module.ts";
import type { Model } from "../model.ts";
import { mapOf } from "../target.ts";
import { dconAddress, explainDconReply, explainDconRequest } from "./dcon.ts";
import { explainModbusReply, explainModbusRequest } from "./modbus.ts";

export interface Place {
  port: string;
  protocol: Protocol;
  address: number;
  baud?: number;
}

/** The listed module that answers there. Undefined also when several may, as at two baud rates. */
export function moduleAt<Module extends FoundModule>(modules: readonly Module[], place: Place): Module | undefined {
  const found = modules.filter(({ target, model }) => {
    if (target.kind !== "bus" || target.port !== place.port || target.protocol !== place.protocol) return false;
    const step = place.address - target.address;
    if (step < 0 || step > 7 || (place.baud ?? target.baud) !== target.baud) return false;
    return step < (findModel(model)?.addressCount ?? 1);
  });
  return found.length === 1 ? found[0] : undefined;
}

export interface ExplainedRequest {
  meaning: string;
  explainReply(bytes: Uint8Array): string;
}

type Finder = (address: number) => FoundModule | undefined;

function explainDcon(bytes: Uint8Array, find: Finder): ExplainedRequest {
  const unended = (frame: Uint8Array): string => bytesToText(frame).replace(/[\r\n]{1,2}$/, "");
  const text = unended(bytes);
  const module = find(dconAddress(text) ?? -1);
  const model: Model | undefined = findModel(module?.model);
  // The last two characters of a plain command may happen to be its checksum.
  const checked = module?.target.kind === "bus" && !module.target.checksum ? undefined : stripDconChecksum(text);
  const request = checked ?? text;
  return {
    meaning: request ? explainDconRequest(request, model) : "",
    explainReply(received) {
      const reply = checked === undefined ? unended(received) : stripDconChecksum(unended(received));
      return reply === undefined ? "Wrong checksum" : explainDconReply(request, reply, model);
    },
  };
}

/** Puts a request as it was on the wire into words, and prepares to do the same for its reply. */
export function explainFrame(protocol: Protocol, bytes: Uint8Array, find: Finder): ExplainedRequest {
  if (protocol === "dcon") return explainDcon(bytes, find);
  const decode = protocol === "rtu" ? decodeRtu : (frame: Uint8Array) => decodeAscii(frame)[0];
  const request = decode(bytes);
  if (!request) return { meaning: "Not a valid Modbus frame", explainReply: () => "" };
  const module = find(request.address);
  const model = findModel(module?.model, mapOf(module?.target));
  return {
    meaning: explainModbusRequest(request, model),
    explainReply(received) {
      const reply = decode(received);
      if (!reply) return "Not one whole Modbus frame";
      if (reply.address !== request.address) return `From another address, ${reply.address}`;
      return explainModbusReply(request.pdu, reply.pdu, model);
    },
  };
}

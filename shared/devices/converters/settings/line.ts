import { hex } from "../../../bytes.ts";
import { MultidropError } from "../../../errors.ts";
import { STANDARD_BAUDS } from "../../../protocols/connection.ts";
import { type Domain, oneOf, type SettingValue } from "../../setting.ts";
import { decimal, FLAG } from "../codecs.ts";
import { type FormatStep, formatPaths, formatsOf } from "../formats.ts";
import { readStoredAddress } from "../recognize.ts";
import type { Session } from "../session.ts";
import type { Spec } from "../specs.ts";
import { hostEndMode } from "./end-modes.ts";
import { type ConverterSetting, formatCommand, readFormat } from "./fields.ts";

export function baudDomain(spec: Spec): Domain {
  return oneOf(spec.series === "i-752n" ? [300, 600, ...STANDARD_BAUDS] : STANDARD_BAUDS);
}

export function factoryBaud(spec: Spec): number {
  return spec.series === "i-752n" ? 9600 : 115200;
}

/** The module changes format part by part, and the adapter must keep up at every step. */
export async function speakablePath(session: Session, to: string): Promise<FormatStep[] | undefined> {
  const { line, connection } = session.client;
  for (const path of formatPaths(await readFormat(session), to, formatsOf(session.spec))) {
    let speakable = true;
    for (const { format } of session.init ? path.slice(-1) : path) {
      speakable &&= await line.supports({ baud: connection.baud, format });
    }
    if (speakable) return path;
  }
  return undefined;
}

export function cannotSpeak(session: Session, what: SettingValue): string {
  return `The adapter on ${session.client.line.port} cannot speak ${what}, so the converter would be out of reach.`;
}

async function writeFormat(session: Session, value: SettingValue): Promise<void> {
  const path = await speakablePath(session, String(value));
  if (!path) throw new MultidropError("unsupported", cannotSpeak(session, value));
  for (const step of path) await session.move("format", { format: step.format }, formatCommand(step));
}

async function readAddress(session: Session): Promise<number> {
  const known = session.addressJustRead;
  session.addressJustRead = undefined;
  return known ?? readStoredAddress(session.client);
}

/** The old block and the new may overlap, so only an answer at both ends shows where the converter is. */
function writeAddress(session: Session, value: SettingValue): Promise<void> {
  const { ports } = session.spec;
  return session.move("address", { address: Number(value) }, `$AAA${hex(Number(value))}`, async () => {
    await session.probe();
    if (ports.length > 1) await session.probe(ports.at(-1));
  });
}

/** The RS-485 side, which faces the host. */
export function lineSettings(spec: Spec): ConverterSetting[] {
  const group = `RS-485 side (${spec.hostPort})`;
  const place = { tab: "configuration", group, effect: "now" } as const;
  const count = spec.ports.length;
  return [
    {
      key: "address",
      label: "Address",
      help:
        count > 1 ? `The first of ${count} addresses in a row, one for each device port.` : "Its address on the bus.",
      ...place,
      domain: { kind: "number", min: 0, max: 256 - count, step: 1, hex: true },
      factory: spec.series === "i-752n" ? 1 : 0,
      read: readAddress,
      write: writeAddress,
    },
    {
      key: "baud",
      label: "Baud rate",
      help: "The speed between the host and the converter. Each device port has its own.",
      ...place,
      domain: baudDomain(spec),
      factory: factoryBaud(spec),
      read: (session) => session.read("$AAB0", decimal()),
      write: (session, value) => session.move("baud", { baud: Number(value) }, `$AAB0${value}`),
    },
    {
      key: "format",
      label: "Format",
      help: "Parity, data bits and stop bits between the host and the converter.",
      ...place,
      domain: oneOf(formatsOf(spec)),
      factory: "N81",
      read: (session) => readFormat(session),
      write: writeFormat,
    },
    {
      key: "checksum",
      label: "Checksum",
      help: "Guards the frames between the host and the converter. The devices behind it see none.",
      ...place,
      domain: { kind: "boolean" },
      factory: false,
      read: (session) => session.read("$AAK", FLAG),
      write: (session, value) => session.move("checksum", { checksum: value === true }, `$AAK${FLAG.encode(value)}`),
    },
    {
      key: "protocol",
      label: "Protocol",
      help: "A converter always takes its own commands in DCON.",
      ...place,
      domain: { kind: "choice", choices: [{ value: "dcon", label: "DCON" }] },
      factory: "dcon",
      read: async () => "dcon",
      write: async () => undefined,
    },
    hostEndMode(spec, group),
  ];
}

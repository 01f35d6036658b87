import { ifAnswered } from "../../replies.ts";
import type { Domain, SettingContext, SettingValue, Values } from "../../setting.ts";
import { type Codec, listed } from "../codecs.ts";
import {
  END_MODE_CODES,
  END_MODE_LABELS,
  type EndMode,
  endCharOf,
  isModbus,
  MODBUS_MODES,
  TEXT_MODES,
} from "../end-chars.ts";
import type { Session } from "../session.ts";
import { hasFeature, type Port, portKey, type Spec } from "../specs.ts";
import { type ConverterSetting, type Field, sided } from "./fields.ts";

function codecOf(spec: Spec): Codec<string> {
  return listed(END_MODE_CODES[spec.series]);
}

export function readEndMode(session: Session, port?: Port): Promise<string> {
  return session.read(sided("T", port), codecOf(session.spec), port);
}

async function writeHostMode(session: Session, mode: SettingValue): Promise<void> {
  const command = sided("T") + codecOf(session.spec).encode(mode);
  const change = { endChar: endCharOf(mode) };
  if (!session.has("anyEndChar")) return session.move("endChar", change, command);
  // Firmware 4 should go on answering as it is asked, which is quicker than `none`. It is followed only if it does not.
  const sending = session.write(command);
  await ifAnswered(sending);
  if (await ifAnswered(session.probe().then(() => true))) return sending;
  await session.client.follow(
    change,
    () => sending,
    () => session.probe(),
  );
}

/** A new mode on the RS-485 side can overwrite the ports' modes, so it goes first and the ports are put right after. */
async function writeModes(session: Session, _value: SettingValue, values: Values): Promise<void> {
  const { spec } = session;
  const host = values.endChar;
  session.allowForSilence(values);
  if (host !== undefined && host !== (await readEndMode(session))) await writeHostMode(session, host);
  const commands = new Map<Port, string>();
  for (const port of spec.ports) {
    const wanted = values[portKey(port, "endChar")];
    if (wanted === undefined) continue;
    const mode = host === undefined || isModbus(wanted) === isModbus(host) ? wanted : host;
    if (mode !== (await readEndMode(session, port))) commands.set(port, sided("T", port) + codecOf(spec).encode(mode));
  }
  for (const [port, command] of commands) await session.write(command, port);
}

function modeField(port?: Port): Field {
  return { read: (session) => readEndMode(session, port), write: writeModes, batch: "end characters" };
}

function choose(modes: readonly EndMode[], hint?: string): Domain {
  const choices = modes.map((value) => ({ value, label: END_MODE_LABELS[value] }));
  return { kind: "choice", choices, ...(hint && { hint }) };
}

function hostDomain(spec: Spec, { firmware }: SettingContext): Domain {
  return choose(hasFeature(spec, firmware, "modbus") ? [...TEXT_MODES, ...MODBUS_MODES] : TEXT_MODES);
}

/** A converter passes Modbus on all of its ports, or on none. */
function portDomain(spec: Spec, context: SettingContext): Domain {
  if (!hasFeature(spec, context.firmware, "modbus") || context.values.endChar === undefined) {
    return hostDomain(spec, context);
  }
  return isModbus(context.values.endChar)
    ? choose(MODBUS_MODES, "While the RS-485 side (endChar) is in a Modbus mode, every port must be in one.")
    : choose(TEXT_MODES, "A port can have a Modbus mode only while the RS-485 side (endChar) has one.");
}

export function hostEndMode(spec: Spec, group: string): ConverterSetting {
  const modbus = hasFeature(spec, null, "modbus") ? " A Modbus mode (firmware 4) takes every port with it." : "";
  return {
    key: "endChar",
    label: "End character",
    help: `What ends a message on the RS-485 side. With none, a silence does.${modbus}`,
    tab: "configuration",
    group,
    domain: (context) => hostDomain(spec, context),
    factory: "none",
    factoryVaries: spec.series === "i-752n",
    effect: "now",
    ...modeField(),
  };
}

export function portEndMode(spec: Spec, port: Port): ConverterSetting {
  return {
    key: portKey(port, "endChar"),
    label: `${port.name} end character`,
    help: "Added to what is sent to the device, and taken off what it answers.",
    tab: "com-port",
    group: port.name,
    domain: (context) => portDomain(spec, context),
    factory: "none",
    factoryVaries: spec.series === "i-752n",
    effect: "now",
    ...modeField(port),
  };
}

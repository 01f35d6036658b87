import type { ModuleClient } from "../../bus/client.ts";
import { MultidropError } from "../../errors.ts";
import type { Connection } from "../../protocols/connection.ts";
import type { Access, Device } from "../device.ts";
import type { Problem, Values } from "../setting.ts";
import type { BusTarget } from "../target.ts";
import { endCharToReach } from "./end-chars.ts";
import { factoryReset } from "./factory-reset.ts";
import { createIoDriver } from "./io.ts";
import type { ConverterModel } from "./models.ts";
import { PortDriver } from "./port-driver.ts";
import type { ConverterRecognition } from "./recognize.ts";
import { prefixConflict } from "./rules.ts";
import { settingsBehind } from "./scope.ts";
import { Session } from "./session.ts";
import type { ConverterSetting } from "./settings/fields.ts";
import { cannotSpeak, speakablePath } from "./settings/line.ts";

interface ConverterDevice extends Device {
  readonly ports: PortDriver;
}

export function portsOf(device: Device): PortDriver {
  if ("ports" in device) return (device as ConverterDevice).ports;
  throw new MultidropError("unsupported", `The ${device.model.name} is not an addressable converter.`);
}

function accessTo(session: Session, setting: ConverterSetting): Access | undefined {
  if (setting.needs && !session.has(setting.needs)) return undefined;
  const { key, tab, batch, movesOutputs } = setting;
  return {
    read: () => setting.read(session),
    write: (value, values) => setting.write(session, value, values),
    batch,
    movesOutputs,
    conflict: (requested) => prefixConflict(session.spec, key, requested),
    needsRestart: tab === "configuration" && (session.init || session.waitingForRestart.has(key)),
  };
}

async function checkAdapter(session: Session, changes: Values): Promise<Problem[]> {
  const { line, connection } = session.client;
  const { baud, format } = changes;
  const problems: Problem[] = [];
  if (baud !== undefined && !(await line.supports({ baud: Number(baud), format: connection.format }))) {
    problems.push({ key: "baud", message: cannotSpeak(session, `${baud} baud`) });
  }
  if (format !== undefined && !(await speakablePath(session, String(format)))) {
    problems.push({ key: "format", message: cannotSpeak(session, format) });
  }
  return problems;
}

export function openDevice(client: ModuleClient, model: ConverterModel, recognition?: ConverterRecognition): Device {
  const { firmware = null, init = false } = recognition ?? {};
  const session = new Session(client, model.spec, firmware, init);
  session.addressJustRead = recognition?.storedAddress;

  function targetAt(connection: Connection): BusTarget {
    const { timeoutMs } = client.options;
    return { kind: "bus", port: client.line.port, ...connection, model: model.name, ...(timeoutMs && { timeoutMs }) };
  }

  function targetAfterRestart(values: Values): BusTarget {
    const present = client.connection;
    const { address, baud, format, checksum } = { ...present, ...values };
    const keepsEndChar = values.endChar === undefined || session.has("anyEndChar");
    const stored = {
      address: Number(address),
      baud: Number(baud),
      format: String(format),
      checksum: checksum === true,
    };
    return targetAt({
      ...present,
      ...stored,
      ...(!keepsEndChar && { endChar: endCharToReach(model, values, firmware) }),
    });
  }

  const device: ConverterDevice = {
    model,
    firmware,
    init,
    ports: new PortDriver(session),
    ...(model.io && { io: createIoDriver(session) }),
    ...(session.has("factoryReset") && { factoryReset: () => factoryReset(session) }),
    target: () => targetAt(client.connection),
    targetAfterRestart,
    access(key) {
      const setting = model.settings.find((candidate) => candidate.key === key);
      return setting && accessTo(session, setting);
    },
    // With no end character, each question can take a second.
    scopeOf: (keys) => (client.connection.endChar === "none" && !init ? settingsBehind(model, keys) : undefined),
    forget: () => session.forget(),
    check: (_values, changes) => checkAdapter(session, changes),
  };
  return device;
}

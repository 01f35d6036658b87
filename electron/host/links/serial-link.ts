import type { SerialPort } from "serialport";
import type { OpenLink } from "../../../shared/bus/link.ts";
import { USB_LATENCY_MS } from "../../../shared/bus/timing.ts";
import { parseFormat, type SerialSettings } from "../../../shared/protocols/connection.ts";
import { lostError, openError, unsupportedError } from "./serial-errors.ts";
import { type OpenPort, type PortIo, startIo } from "./serial-io.ts";

export type SerialBinding = typeof SerialPort.binding;

const WINDOWS = process.platform === "win32";
/** On Windows a read also passes through a thread and its coarser timers. */
const LATENCY_MS = USB_LATENCY_MS + (WINDOWS ? 8 : 0);

/** Loaded on first use, so that commands which open no serial port start sooner. */
export async function systemBinding(): Promise<SerialBinding> {
  return (await import("serialport")).SerialPort.binding;
}

export function serialLink(path: string, loadBinding: () => Promise<SerialBinding> = systemBinding): OpenLink {
  return async (initial, events) => {
    const binding = await loadBinding();
    let current: { port: OpenPort; io: PortIo; settings: SerialSettings } | undefined;

    const close = async (): Promise<void> => {
      const port = current?.port;
      current = undefined;
      await port?.close().catch(() => {});
    };

    const lose = (): void => {
      if (!current) return;
      void close();
      events.onLost(lostError(path));
    };

    const open = async (settings: SerialSettings): Promise<void> => {
      let port: OpenPort;
      try {
        port = await binding.open({ path, baudRate: settings.baud, ...parseFormat(settings.format) });
      } catch (error) {
        throw openError(path, settings, error, WINDOWS);
      }
      current = { port, settings, io: startIo(port, events.onData, lose) };
    };

    await open(initial);
    return {
      latencyMs: LATENCY_MS,
      async configure(settings) {
        if (!current) throw lostError(path);
        if (settings.format !== current.settings.format) {
          // The binding can change only the baud rate of an open port.
          await close();
          return open(settings);
        }
        const active = current;
        try {
          await active.port.update({ baudRate: settings.baud });
          active.settings = settings;
        } catch {
          // Opening afresh tells a port that is gone from one that cannot do this baud rate.
          await close();
          await open(active.settings);
          throw unsupportedError(path, settings);
        }
      },
      async write(bytes) {
        try {
          if (current) return await current.io.write(bytes);
        } catch {
          lose();
        }
        throw lostError(path);
      },
      collect: () => current?.io.collect(),
      close,
    };
  };
}

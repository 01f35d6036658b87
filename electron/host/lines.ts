import { realpathSync } from "node:fs";
import type { Line } from "../../shared/bus/line.ts";
import type { OpenLink } from "../../shared/bus/link.ts";
import { createLine } from "../../shared/bus/queued-line.ts";
import { MultidropError } from "../../shared/errors.ts";
import { isNetworkPort } from "../../shared/lan/network-port.ts";
import type { HostContext, Lines } from "./context.ts";
import { networkLink } from "./links/network-link.ts";
import { serialLink } from "./links/serial-link.ts";

type LinesContext = Pick<HostContext, "clock" | "demo" | "realNetwork" | "logTraffic" | "emit">;

function isDemoPort(port: string): boolean {
  return /^demo($|[^/\\.])/.test(port);
}

/** Equal for two names of one device: `com3` and `COM3`, or a link in /dev/serial/by-id and its target. */
function deviceOf(port: string): string {
  if (isDemoPort(port) || port.includes("://") || isNetworkPort(port)) return port;
  if (process.platform === "win32") return port.replace(/^\\\\\.\\/, "").toUpperCase();
  try {
    return realpathSync(port);
  } catch {
    return port;
  }
}

function linkTo(port: string, context: LinesContext): OpenLink {
  return async (settings, events, options) => {
    const open = networkLink(port, context) ?? (isDemoPort(port) ? context.demo().link(port) : undefined);
    if (open) return open(settings, events, options);
    if (!port.includes("://")) return serialLink(port)(settings, events);
    throw new MultidropError(
      "usage",
      `${port} is not a port.`,
      "Give a serial port, or tcp://, udp://, rfc2217:// or modbus-tcp:// with a host and a port.",
    );
  };
}

export function createLines(context: LinesContext): Lines {
  const lines = new Map<string, Line>();
  let gapMs = 0;

  const create = (port: string): Line =>
    createLine({
      port,
      clock: context.clock,
      open: linkTo(port, context),
      onTraffic: (entry) => context.logTraffic(entry),
      onWarning: (warning) => context.emit("line.warning", warning),
    });

  return {
    get(port) {
      let line = lines.get(port);
      if (line) return line;
      // A second name shares the first one's line, but is not remembered: a replugged adapter may get another device.
      const device = deviceOf(port);
      line = [...lines.values()].find((other) => deviceOf(other.port) === device);
      if (line) return line;
      line = create(port);
      line.setGap(gapMs);
      lines.set(port, line);
      return line;
    },
    setGap(milliseconds) {
      gapMs = milliseconds;
      for (const line of lines.values()) line.setGap(gapMs);
    },
    async closeAll() {
      await Promise.all([...lines.values()].map((line) => line.close()));
    },
  };
}

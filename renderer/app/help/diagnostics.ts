import type { TrafficEntry } from "../../../shared/bus/traffic.ts";
import { hexToBytes, printable } from "../../../shared/bytes.ts";
import { useApp } from "../app-store.ts";
import { describeRoute, modelName } from "../module-names.ts";
import { useModules } from "../modules-store.ts";
import { useSearch } from "../search-store.ts";

export const FRAMES_KEPT = 100;

function frameLine({ time, port, direction, protocol, bytes, note }: TrafficEntry): string {
  const shown = protocol === "dcon" || protocol === "ascii" ? printable(hexToBytes(bytes)) : bytes;
  return [new Date(time).toISOString(), port, direction, shown, note].filter(Boolean).join(" ");
}

/** Plain text for a fault report. It is built from named fields, never whole targets, which can hold a password. */
export function diagnostics(traffic: readonly TrafficEntry[]): string {
  const { info, ports } = useApp.getState();
  const { modules, offline } = useModules.getState();
  const { form, warnings, result, error } = useSearch.getState();
  const sections: Record<string, (string | undefined)[]> = {
    [`Multidrop ${info.version} (${info.shell}, ${info.platform})`]: [
      ...Object.entries(info.runtime).map(([name, version]) => `${name}: ${version}`),
      navigator.userAgent,
    ],
    Ports: ports.map(({ path, description, vendorId, productId }) =>
      [path, description, vendorId && `${vendorId}:${productId}`].filter(Boolean).join(", "),
    ),
    Modules: modules.map((module) =>
      [
        `${modelName(module)} at ${describeRoute(module.target)}`,
        module.identity && `identity ${module.identity}`,
        module.firmware && `firmware ${module.firmware}`,
        module.init && "INIT",
        offline[module.id]?.message,
      ]
        .filter(Boolean)
        .join("; "),
    ),
    Search: [
      JSON.stringify(form),
      error?.message,
      ...warnings.map(({ port, message }) => `${port}: ${message}`),
      ...(result?.failures ?? []).map(({ port, error }) => `${port}: ${error.code}: ${error.message}`),
    ],
    "Last frames": traffic.map(frameLine),
  };
  return Object.entries(sections)
    .map(([title, lines]) => [title, ...lines.filter(Boolean).map((line) => `  ${line}`)].join("\n"))
    .join("\n\n");
}

import { z } from "zod";
import { parseAddressList } from "../../shared/bus/address-list.ts";
import { portSchema, type Target } from "../../shared/devices/target.ts";
import { parseNumber } from "../../shared/devices/values.ts";
import { toReport } from "../../shared/errors.ts";
import { baudSchema, endCharSchema, formatSchema, PROTOCOLS } from "../../shared/protocols/connection.ts";
import { type SearchOptions, searchOptionsSchema } from "../../shared/search/options.ts";

/** The Search tab as the user left it, which need not be a search that can run. */
export const searchFormSchema = z.object({
  ports: z.array(portSchema),
  bauds: z.array(baudSchema),
  formats: z.array(formatSchema),
  protocols: z.array(z.enum(PROTOCOLS)),
  checksums: z.array(z.boolean()),
  endChars: z.array(endCharSchema),
  /** As typed: `1-32, 40`. */
  addresses: z.string(),
  /** As typed; empty for the computed wait. */
  timeout: z.string(),
  pace: z.enum(["careful", "fast"]),
});
export type SearchForm = z.infer<typeof searchFormSchema>;

export const DEFAULT_SEARCH: SearchForm = {
  ports: [],
  bauds: [9600, 115200],
  formats: ["N81"],
  protocols: [...PROTOCOLS],
  checksums: [false, true],
  endChars: ["cr"],
  addresses: "0-255",
  timeout: "",
  pace: "careful",
};

export interface CheckedSearch {
  /** Absent while there is a problem. */
  options?: SearchOptions;
  problems: Partial<Record<keyof SearchForm, string>>;
}

export function checkSearchForm(form: SearchForm): CheckedSearch {
  const problems: CheckedSearch["problems"] = {};
  const hasDcon = form.protocols.includes("dcon");
  if (form.ports.length === 0) problems.ports = "Choose a port.";
  if (form.ports.length > 64) problems.ports = "Choose at most 64 ports.";
  if (form.bauds.length === 0) problems.bauds = "Choose a baud rate.";
  if (form.formats.length === 0) problems.formats = "Choose a format.";
  if (form.protocols.length === 0) problems.protocols = "Choose a protocol.";
  if (hasDcon && form.checksums.length === 0) problems.checksums = "Choose off, on or both.";
  if (hasDcon && form.endChars.length === 0) problems.endChars = "Choose an end character.";

  let addresses: number[] = [];
  try {
    addresses = parseAddressList(form.addresses);
  } catch (error) {
    const { message, hint } = toReport(error);
    problems.addresses = [message, hint].filter(Boolean).join(" ");
  }
  const timeoutMs = form.timeout.trim() === "" ? undefined : (parseNumber(form.timeout) ?? Number.NaN);
  if (!searchOptionsSchema.shape.timeoutMs.safeParse(timeoutMs).success) {
    problems.timeout = "Use 1 to 60000 ms, or leave it empty.";
  }
  if (Object.keys(problems).length > 0) return { problems };

  const { ports, bauds, formats, protocols, pace } = form;
  const { checksums, endChars } = hasDcon ? form : DEFAULT_SEARCH;
  return { problems, options: { ports, bauds, formats, protocols, checksums, endChars, addresses, pace, timeoutMs } };
}

/** Whether a search asks at the place where this module is listed. */
export function covers(options: SearchOptions, target: Target): boolean {
  return (
    target.kind === "bus" &&
    options.ports.includes(target.port) &&
    options.addresses.includes(target.address) &&
    options.bauds.includes(target.baud) &&
    options.formats.includes(target.format) &&
    options.protocols.includes(target.protocol) &&
    (target.protocol !== "dcon" ||
      (options.checksums.includes(target.checksum) && options.endChars.includes(target.endChar ?? "cr")))
  );
}

import type { OpenLink } from "../../../shared/bus/link.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { HostContext } from "../context.ts";

/** Undefined for a port that is not a network address. */
export function networkLink(
  port: string,
  _context: Pick<HostContext, "clock" | "demo" | "realNetwork">,
): OpenLink | undefined {
  if (!/^(tcp|udp):\/\//.test(port)) return undefined;
  return () => Promise.reject(new MultidropError("unsupported", "Not part of this build."));
}

import type { OpenLink } from "../../../shared/bus/link.ts";
import { socketLink } from "../../../shared/bus/links/socket-link.ts";
import { describeEndpoint } from "../../../shared/lan/lan.ts";
import { isNetworkPort, parseNetworkPort } from "../../../shared/lan/network-port.ts";
import type { HostContext } from "../context.ts";
import { lanOfHost } from "../network/lans.ts";

/** Undefined for a port that is not a network address. */
export function networkLink(
  port: string,
  context: Pick<HostContext, "clock" | "demo" | "realNetwork">,
): OpenLink | undefined {
  if (!isNetworkPort(port)) return undefined;
  return async (settings, events, options) => {
    const parsed = parseNetworkPort(port);
    const { lan, host } = lanOfHost(parsed.host, context);
    return socketLink({ ...parsed, host }, lan, context.clock, describeEndpoint(parsed))(settings, events, options);
  };
}

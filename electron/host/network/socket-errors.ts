import { MultidropError } from "../../../shared/errors.ts";

const SUBNET_HINT = "Check the address, and that this computer has a network card in the same subnet.";
const NAME_HINT = "Check the spelling, or use the IP address.";

const CAUSES: Record<string, [cause: string, hint: string]> = {
  ECONNREFUSED: ["the connection was refused", "Check that the serial server is a TCP server with that local port."],
  ECONNRESET: ["the connection was reset", "The serial server may have restarted, or reached its client limit."],
  ETIMEDOUT: ["nothing answered", SUBNET_HINT],
  EHOSTUNREACH: ["nothing answered", SUBNET_HINT],
  ENETUNREACH: ["this computer has no route there", SUBNET_HINT],
  ENOTFOUND: ["the name is not known", NAME_HINT],
  EAI_AGAIN: ["no name server answered", NAME_HINT],
  EADDRINUSE: ["the port is in use", "Close the program that holds it, or choose another port."],
  EADDRNOTAVAIL: ["this computer has no such address", "Choose one of its own addresses."],
  EACCES: ["the system does not allow it", "Use a port above 1023, and check the firewall."],
  EPERM: ["the firewall does not allow it", "Allow Multidrop through the firewall."],
  EMSGSIZE: ["the data does not fit one datagram", "Send less at a time."],
};

/** `action` completes "Could not …". */
export function socketError(action: string, error: unknown): MultidropError {
  if (error instanceof MultidropError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  const [cause, hint] = CAUSES[code] ?? [message];
  return new MultidropError("network-failed", `Could not ${action}: ${cause}.`, hint);
}

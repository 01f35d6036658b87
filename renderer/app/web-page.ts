import { z } from "zod";
import { MultidropError } from "../../shared/errors.ts";
import { api } from "./api.ts";
import { inElectron } from "./app-store.ts";

/** Opens a device's own web page in the user's browser. */
export async function openWebPage(ip: string, port = 80): Promise<void> {
  if (!z.ipv4().safeParse(ip).success) throw new MultidropError("invalid-value", `"${ip}" is not an IP address.`);
  if (inElectron()) await api.call("app.openWebPage", { ip, port });
  else window.open(`http://${ip}:${port}/`, "_blank", "noopener,noreferrer");
}

import { readdir } from "node:fs/promises";
import type { SerialPort } from "serialport";
import type { PortInfo } from "../../../shared/api/bus.ts";
import { type SerialBinding, systemBinding } from "./serial-link.ts";

const LINUX_ADAPTER = /^(tty(USB|ACM|AMA|XRUSB|CH\w*USB|mxc)|rfcomm)\d+$/;

/** Linux only, and cheap: the binding's list starts udevadm, which is too costly to repeat every second. */
export async function adapterNodes(): Promise<string[]> {
  const names = await readdir("/dev").catch(() => []);
  return names.filter((name) => LINUX_ADAPTER.test(name)).map((name) => `/dev/${name}`);
}

/** USB adapters first. Never rejects: where the system cannot list its ports, the user can still type a path. */
export async function listSerialPorts(loadBinding: () => Promise<SerialBinding> = systemBinding): Promise<PortInfo[]> {
  let ports: PortInfo[];
  try {
    const listed: Awaited<ReturnType<typeof SerialPort.list>> = await (await loadBinding()).list();
    ports = listed.map((port) => ({
      path: port.path,
      kind: "serial",
      description: (port as { friendlyName?: string }).friendlyName ?? port.manufacturer ?? null,
      serialNumber: port.serialNumber,
      vendorId: port.vendorId,
      productId: port.productId,
    }));
  } catch {
    ports = (await adapterNodes()).map((path) => ({ path, kind: "serial", description: null }));
  }
  return ports.sort(
    (left, right) =>
      Number(!left.vendorId) - Number(!right.vendorId) || left.path.localeCompare(right.path, "en", { numeric: true }),
  );
}

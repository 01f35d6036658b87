import { readFile, realpath, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import type { OpenPort } from "./serial-io.ts";

/** As /proc/locks names a file: the major and minor numbers of its file system in hex, and its inode. */
function lockName({ dev, ino }: { dev: bigint; ino: bigint }): string {
  const hex = (number: bigint): string => number.toString(16).padStart(2, "0");
  return `${hex((dev >> 8n) & 0xfffn)}:${hex((dev & 0xffn) | ((dev >> 12n) & 0xfff00n))}:${ino}`;
}

/**
 * The binding sets parity and stop bits before it tries the lock, and so spoils them for the port's owner. This looks
 * without opening the port: until it is set up, an open tty echoes what it hears onto the bus.
 */
export async function isLockedByAnother(path: string): Promise<boolean> {
  try {
    const [device, locks] = await Promise.all([stat(path, { bigint: true }), readFile("/proc/locks", "utf8")]);
    return new RegExp(`^\\d+: FLOCK .* ${lockName(device)} `, "m").test(locks);
  } catch {
    // The open that follows says what is wrong.
    return false;
  }
}

/**
 * An FTDI adapter holds received bytes for 16 ms unless it is asked not to. The kernel keeps the wish after the port
 * has closed, so this resolves to what takes it back. Undefined when nothing was changed.
 */
export async function askForLowLatency(
  port: OpenPort,
  path: string,
  ttyFolder = "/sys/class/tty",
): Promise<(() => Promise<void>) | undefined> {
  // `set` also writes the modem lines, which Linux has raised on opening.
  const set = (lowLatency: boolean): Promise<void> => port.set({ lowLatency, dtr: true, rts: true });
  try {
    // Only FTDI's driver has this file.
    const timerMs = await readFile(join(ttyFolder, basename(await realpath(path)), "device/latency_timer"), "utf8");
    if (Number(timerMs) <= 1) return undefined;
    await set(true);
    return () => set(false);
  } catch {
    return undefined;
  }
}

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "@playwright/test";

export function findOnPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** `MULTIDROP_CHROMIUM`, the system's Chromium or Chrome, Playwright's own, or the Edge that Windows comes with. */
export function launchChromium(): Promise<Browser> {
  const executablePath = process.env.MULTIDROP_CHROMIUM ?? findOnPath("chromium", "chromium-browser", "google-chrome");
  const useEdge = !executablePath && process.platform === "win32" && !existsSync(chromium.executablePath());
  return chromium.launch({
    executablePath,
    channel: useEdge ? "msedge" : undefined,
    // The tests use loopback only: no name resolves, so the browser cannot call home either.
    args: ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"],
  });
}

import { existsSync } from "node:fs";
import { type Browser, chromium } from "@playwright/test";
import { findOnPath } from "../../build/tools.ts";

export { findOnPath };

export function findChromium(): string | undefined {
  const own = existsSync(chromium.executablePath()) ? chromium.executablePath() : undefined;
  // The headless shell takes a quarter less processor time than the whole browser.
  return (
    process.env.MULTIDROP_CHROMIUM ??
    findOnPath("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome") ??
    own
  );
}

/** `MULTIDROP_CHROMIUM`, the system's Chromium or Chrome, Playwright's own, or the Edge that Windows comes with. */
export function launchChromium(): Promise<Browser> {
  const executablePath = findChromium();
  return chromium.launch({
    executablePath,
    channel: executablePath ? undefined : "msedge",
    // The tests use loopback only: no name resolves, so the browser cannot call home either.
    args: ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"],
  });
}

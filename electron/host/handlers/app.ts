import { arch, release, type } from "node:os";
import { z } from "zod";
import manifest from "../../../package.json" with { type: "json" };
import type { appCalls } from "../../../shared/api/app.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { Handlers, HostContext } from "../context.ts";
import type { Shell } from "../shell.ts";

const PREFERENCES_LIMIT_BYTES = 256_000;

export function appHandlers(context: HostContext, shell: Shell, demo: boolean): Handlers<typeof appCalls> {
  const preferences = (): Record<string, unknown> =>
    context.storage.read("preferences", z.record(z.string(), z.unknown())) ?? {};

  return {
    "app.info": () => ({
      version: manifest.version,
      shell: shell.kind,
      platform: process.platform,
      runtime: {
        system: `${type()} ${release()} ${arch()}`,
        node: process.versions.node,
        ...(process.versions.electron ? { electron: process.versions.electron } : {}),
      },
      demo,
    }),
    "app.setCloseWarnings": ({ warnings }) => shell.setCloseWarnings?.(warnings),
    "app.setLanguage": (state) => shell.setLanguage?.(state),
    async "app.openWebPage"({ ip, port }) {
      if (!shell.openWebPage) throw new MultidropError("unsupported", "Open the page in a new browser tab.");
      await shell.openWebPage(`http://${ip}:${port}/`);
    },
    "preferences.get": preferences,
    async "preferences.set"({ key, value }) {
      const updated = { ...preferences(), [key]: value };
      if (JSON.stringify(updated).length > PREFERENCES_LIMIT_BYTES) {
        throw new MultidropError("invalid-value", `The preference "${key}" is too large to keep.`);
      }
      await context.storage.write("preferences", updated);
    },
  };
}

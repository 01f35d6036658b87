import { basename } from "node:path";
import type { mapCalls } from "../../../shared/api/maps.ts";
import { readDraft } from "../../../shared/devices/mapped/files/read-draft.ts";
import { probeRange } from "../../../shared/devices/mapped/probe.ts";
import { readValues } from "../../../shared/devices/mapped/reader.ts";
import type { Handlers, HostContext } from "../context.ts";
import { readTextFile } from "../project/read-file.ts";
import { registersClient } from "../tools/registers-client.ts";

const PROGRESS_MS = 100;

export function mapHandlers(context: HostContext): Handlers<typeof mapCalls> {
  const { files, clock, session, emit } = context;
  let probing: AbortController | undefined;

  return {
    async "maps.import"({ grant }) {
      const path = files.pathOf(grant, "map");
      return readDraft(await readTextFile(path), basename(path));
    },
    "maps.readValues": ({ target, map, polling }) =>
      readValues(registersClient(context, target, polling ? "poll" : "user"), map),
    "maps.probe"({ target, ...range }) {
      probing?.abort();
      probing = new AbortController();
      const signal = AbortSignal.any([probing.signal, session()]);
      let told = -Infinity;
      return probeRange(registersClient(context, target, "search", signal), range, (progress) => {
        if (clock.now() - told < PROGRESS_MS) return;
        told = clock.now();
        emit("maps.probed", progress);
      });
    },
    "maps.stopProbe": () => probing?.abort(),
  };
}

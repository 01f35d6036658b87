import { randomUUID } from "node:crypto";
import { basename, extname, resolve } from "node:path";
import { extensionsOf, type FileGrant, type FileKind } from "../../shared/api/files.ts";
import { MultidropError } from "../../shared/errors.ts";
import type { Files } from "./context.ts";

export function isOfKind(path: string, kind: FileKind): boolean {
  return extensionsOf(kind).includes(extname(path).toLowerCase().slice(1));
}

export function withExtension(path: string, kind: FileKind): string {
  return isOfKind(path, kind) ? path : `${path}.${extensionsOf(kind)[0]}`;
}

/** `anyKind` is for the command line, whose user can reach every file anyway, whatever it is called. */
export function createFiles(anyKind: boolean, onOffer: () => void): Files {
  const grants = new Map<string, FileGrant>();
  let offered: FileGrant | null = null;
  return {
    offer(path) {
      offered = this.grant(path);
      onOffer();
    },
    takeOffered() {
      const taken = offered;
      offered = null;
      return taken;
    },
    grant(given) {
      const path = resolve(given);
      const grant = [...grants.values()].find((known) => known.path === path) ?? {
        id: randomUUID(),
        name: basename(path),
        path,
      };
      grants.set(grant.id, grant);
      return grant;
    },
    pathOf(grantId, kind) {
      const grant = grants.get(grantId);
      if (!grant) throw new MultidropError("usage", "That file was not chosen in this run.", "Choose it again.");
      if (anyKind || kind === undefined || isOfKind(grant.path, kind)) return grant.path;
      const endings = extensionsOf(kind)
        .map((extension) => `.${extension}`)
        .join(", ");
      throw new MultidropError("invalid-file", `${grant.name} is not a ${endings} file.`);
    },
  };
}

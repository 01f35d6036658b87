import type { ShareRequest, Stranger } from "../../../shared/api/share.ts";
import type { TreeModule } from "../../../shared/tools/share/tree.ts";
import type { Plain, SharedValue, Status } from "../../../shared/tools/share/values.ts";

/** What the server's thread starts with. Modules and channels go by their place in `modules` from then on. */
export interface ServerSetup {
  address: string;
  port: number;
  /** Clients must sign and encrypt, with a trusted certificate. */
  secure: boolean;
  allowWrites: boolean;
  login: ShareRequest["login"];
  certificates: string;
  version: string;
  nodeset: Uint8Array;
  modules: TreeModule[];
}

export interface Update {
  module: number;
  /** In milliseconds since 1970. */
  time: number;
  /** A gap leaves its channel as it is. */
  values: (SharedValue | undefined)[];
}

export interface Write {
  module: number;
  channel: number;
  value: Plain;
}

export type ToServer =
  | { kind: "updates"; updates: Update[] }
  | { kind: "written"; id: number; status: Status }
  | { kind: "trust"; thumbprint: string }
  | { kind: "listen" }
  | { kind: "close" };

export type FromServer =
  | { kind: "ready" }
  | { kind: "listening"; url: string; isNamedInCertificate: boolean }
  | { kind: "updated" }
  | { kind: "write"; id: number; write: Write }
  | { kind: "strangers"; strangers: Stranger[] };

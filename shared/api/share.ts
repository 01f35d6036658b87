import { z } from "zod";
import type { ErrorReport } from "../errors.ts";
import { nothing, takes } from "./define.ts";
import { jobSchema } from "./project.ts";

export const SHARE_PORT = 4840;
export const SHARE_HOST = "127.0.0.1";
export const LONGEST_SHARE_INTERVAL_MS = 3_600_000;

const settingsSchema = z.object({
  host: z.string().min(1).max(100),
  /** 0 takes any free port. */
  listen: z.int().min(0).max(65535),
  intervalMs: z.int().min(0).max(LONGEST_SHARE_INTERVAL_MS),
  allowWrites: z.boolean(),
  hostOk: z.boolean(),
});
export type ShareSettings = z.infer<typeof settingsSchema>;

const requestSchema = jobSchema.pick({ project: true, ids: true, timeoutMs: true }).extend({
  settings: settingsSchema,
  /** With one, only a client that gives it may write. */
  login: z.object({ user: z.string().min(1).max(200), password: z.string().min(1).max(200) }).optional(),
});
export type ShareRequest = z.infer<typeof requestSchema>;

/** A client that was turned away, because its certificate is not trusted. */
export interface Stranger {
  /** SHA-1, in hex, as clients show it. */
  thumbprint: string;
  /** What the certificate says, which proves nothing. */
  name: string;
}

export interface Shared {
  url: string;
  settings: ShareSettings;
  modules: number;
  channels: number;
  /** Present where clients need a certificate: the folder of ours and theirs. */
  certificates?: string;
  warnings: string[];
  strangers: Stranger[];
}

export interface ShareState {
  shared: Shared | null;
  /** Why it ended by itself. */
  error?: ErrorReport;
}

export const shareCalls = {
  /** Sharing outlives the window: it ends when it is stopped, or with the host. */
  "share.start": takes(requestSchema).returns<Shared>(),
  "share.stop": takes(nothing).returns(),
  "share.state": takes(nothing).returns<ShareState>(),
  "share.trust": takes(z.object({ thumbprint: z.string().regex(/^[0-9a-f]{40}$/) })).returns(),
};

export interface ShareEvents {
  "share.changed": ShareState;
}

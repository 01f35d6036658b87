import { z } from "zod";
import { create } from "zustand";
import { type ErrorReport, isLostReply, toReport } from "../../../../shared/errors.ts";
import type { SentFrame } from "../../../../shared/tools/send.ts";
import type { FrameRequest, LineSettings } from "../../../../shared/tools/typed-frame.ts";
import { api } from "../../../app/api.ts";
import { readPreference, writePreference } from "../../../app/preferences.ts";

export interface Exchange {
  id: number;
  time: number;
  text: string;
  /** One of the two. */
  sent?: SentFrame;
  error?: ErrorReport;
}

interface TerminalState extends FrameRequest {
  /** Whom the picked commands are for. */
  address: number;
  /** The user has changed the connection, so a click in the tree does not replace it. */
  ownConnection: boolean;
  /** 0 sends once. */
  intervalMs: number;
  exchanges: Exchange[];
}

const MOST_EXCHANGES = 500;
const MOST_HISTORY = 50;
const historySchema = z.array(z.string());

export const FIRST_LINE: LineSettings = { port: "", protocol: "dcon", baud: 9600, format: "N81", checksum: false };

export const useTerminal = create<TerminalState>(() => ({
  line: FIRST_LINE,
  text: "",
  raw: false,
  address: 1,
  ownConnection: false,
  intervalMs: 0,
  exchanges: [],
}));

/** Newest first. */
export function readHistory(): string[] {
  return readPreference("terminal.history", historySchema) ?? [];
}

export function remember(text: string): void {
  writePreference("terminal.history", [...new Set([text, ...readHistory()])].slice(0, MOST_HISTORY));
}

let nextId = 0;

/** Adds the outcome to the transcript. False when the port failed, so that sending again is of no use. */
export async function exchange(request: FrameRequest): Promise<boolean> {
  const entry: Exchange = { id: nextId++, time: Date.now(), text: request.text };
  let portWorks = true;
  try {
    entry.sent = await api.call("terminal.send", request);
  } catch (error) {
    entry.error = toReport(error);
    portWorks = isLostReply(error);
  }
  useTerminal.setState(({ exchanges }) => ({ exchanges: [...exchanges, entry].slice(-MOST_EXCHANGES) }));
  return portWorks;
}

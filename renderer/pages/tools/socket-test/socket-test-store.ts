import { create } from "zustand";
import type { DataTestOptions, DataTestUpdate } from "../../../../shared/api/network.ts";
import type { Values } from "../../../../shared/devices/setting.ts";
import { checkNumber, type NumberRule } from "../../../../shared/devices/typed-value.ts";
import { type ErrorReport, MultidropError } from "../../../../shared/errors.ts";
import { DEMO_NETWORK } from "../../../../shared/lan/lan.ts";
import { hostOn } from "../../../../shared/lan/network-port.ts";
import type { EndChar } from "../../../../shared/protocols/connection.ts";
import { isHostName, isIp } from "../../../../shared/protocols/lan-addresses.ts";
import { api, useHostEvent } from "../../../app/api.ts";
import { openTab } from "../../../app/modules-store.ts";
import type { DataRow } from "../../../components/data-log.tsx";

export const SOCKET_TEST_TAB = "data-test";

/** As typed. */
export interface SocketForm {
  mode: DataTestOptions["mode"];
  host: string;
  port: string;
  listenOn: string;
  localPort: string;
}

interface SocketTestState {
  /** Undefined until the user chooses: the app's `--demo` decides. */
  network: keyof SocketTestState["forms"] | undefined;
  /** One for each network, so that a simulated address is never carried over to the real one. */
  forms: { real: SocketForm; demo: SocketForm };
  open: boolean;
  peers: string[];
  rows: DataRow[];
  sentBytes: number;
  receivedBytes: number;
  error: ErrorReport | undefined;
  showHex: boolean;
  message: string;
  sendHex: boolean;
  ending: EndChar;
}

const FACTORY_FORM: SocketForm = {
  mode: "tcp-client",
  host: "192.168.0.7",
  port: "20108",
  listenOn: "0.0.0.0",
  localPort: "",
};

export const useSocketTest = create<SocketTestState>(() => ({
  network: undefined,
  forms: { real: FACTORY_FORM, demo: { ...FACTORY_FORM, host: "192.168.0.20" } },
  open: false,
  peers: [],
  rows: [],
  sentBytes: 0,
  receivedBytes: 0,
  error: undefined,
  showHex: false,
  message: "",
  sendHex: false,
  ending: "cr",
}));

export type FormName = keyof SocketTestState["forms"];

const KEPT_ROWS = 500;
const KEPT_CHARACTERS = 200_000;
let nextId = 0;

function applyUpdate({ chunks, sentBytes, receivedBytes, open, peers, error }: DataTestUpdate): void {
  useSocketTest.setState((state) => {
    const rows = [...state.rows, ...chunks.map((chunk) => ({ ...chunk, id: nextId++ }))].slice(-KEPT_ROWS);
    let characters = 0;
    const tooOld = rows.findLastIndex(({ data }) => {
      characters += data.length;
      return characters > KEPT_CHARACTERS;
    });
    return {
      open,
      peers,
      error,
      rows: rows.slice(tooOld + 1),
      sentBytes: state.sentBytes + sentBytes,
      receivedBytes: state.receivedBytes + receivedBytes,
    };
  });
}

/** Keeps counting while another tab is open. */
export function SocketTestUpdates(): null {
  useHostEvent("dataTest.update", applyUpdate);
  return null;
}

export function editForm(name: FormName, changes: Partial<SocketForm>): void {
  useSocketTest.setState(({ forms }) => ({
    network: name,
    forms: { ...forms, [name]: { ...forms[name], ...changes } },
  }));
}

export const PORT_RULE: NumberRule = { min: 1, max: 65535, step: 1 };

function portNumber(text: string, refusal: string): number {
  const { value } = checkNumber(text, PORT_RULE);
  if (value === undefined) throw new MultidropError("invalid-value", refusal);
  return value;
}

export async function openSocket(name: FormName): Promise<void> {
  const { mode, localPort, listenOn, ...form } = useSocketTest.getState().forms[name];
  const host = mode === "tcp-server" ? listenOn : form.host.trim();
  if (!isIp(host) && !isHostName(host)) {
    throw new MultidropError("invalid-value", `"${host}" is neither an IP address nor a host name.`);
  }
  useSocketTest.setState({ error: undefined });
  await api.call("dataTest.open", {
    mode,
    host: hostOn(name === "demo" ? DEMO_NETWORK : undefined, host),
    port: portNumber(form.port, "The port must be a number from 1 to 65535."),
    localPort:
      mode === "udp" && localPort.trim()
        ? portNumber(localPort, "The local port must be a number from 1 to 65535.")
        : undefined,
  });
}

/** Opens the tab with this computer set up as the other end of a serial server. Connects nothing. */
export function prepareSocketTest(network: string | undefined, ip: string, values: Values): void {
  const [local, remote] = [String(values["socket.localPort"]), String(values["socket.remotePort"])];
  const counterparts: Record<string, Partial<SocketForm>> = {
    "tcp-server": { mode: "tcp-client", port: local },
    "tcp-client": { mode: "tcp-server", port: remote },
    "udp-server": { mode: "udp", port: local, localPort: "" },
    "udp-client": { mode: "udp", port: local, localPort: remote },
  };
  // An open test keeps its own settings on show.
  if (!useSocketTest.getState().open) {
    editForm(network ? "demo" : "real", { host: ip, ...counterparts[String(values["socket.mode"])] });
  }
  openTab(SOCKET_TEST_TAB);
}

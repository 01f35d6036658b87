import type { Link, OpenLink } from "../../bus/link.ts";
import { byteSum, concatBytes } from "../../bytes.ts";
import type { Endpoint, Pipe, PipeEvents } from "../../lan/lan.ts";
import type { SerialSettings } from "../../protocols/connection.ts";
import { decodeLineByte } from "../../protocols/t2-bytes.ts";
import type { LanNode, SimulatedLan } from "./simulated-lan.ts";
import type { SimulatedT2 } from "./t2-module.ts";

/** A plug that joins TXD to RXD. */
export const loopbackPlug: OpenLink = async (_settings, events) => ({
  latencyMs: 0,
  configure: async () => undefined,
  write: async (bytes) => events.onData(bytes),
  close: async () => undefined,
});

/** A T2 on the simulated LAN: its set-up port, and its data socket joined to whatever is on its serial side. */
export class T2Node implements LanNode {
  readonly module: SimulatedT2;
  readonly #lan: SimulatedLan;
  readonly #openSerial: OpenLink;
  #serial: Promise<Link> | undefined;
  #pipes: Pipe[] = [];
  #udpPeer: Endpoint | undefined;
  /** From the RFC2217-like packet, until the next restart. */
  #override: SerialSettings | undefined;

  constructor(lan: SimulatedLan, module: SimulatedT2, serial: OpenLink = loopbackPlug) {
    this.module = module;
    this.#lan = lan;
    this.#openSerial = serial;
    module.onPower(() => {
      this.dropConnections();
      this.#override = undefined;
      this.#udpPeer = undefined;
      this.listenerAppeared();
    });
  }

  get ip(): string {
    return this.module.ip;
  }

  hear(bytes: Uint8Array, port: number, fromPort: number): { bytes: Uint8Array; port: number }[] {
    return port === 1500 ? this.module.answer(bytes).map((reply) => ({ bytes: reply, port: fromPort })) : [];
  }

  accept(port: number, pipe: Pipe): PipeEvents | undefined {
    const { mode, localPort, maxClients } = this.module.settings;
    if (this.module.booting || mode !== "TCPS" || port !== localPort) return undefined;
    if (this.#pipes.length >= maxClients) void this.#pipes.shift()?.close();
    this.#connected(pipe);
    return this.#eventsOf(() => pipe);
  }

  listenerAppeared(): void {
    const { mode, localPort, remoteHost, remotePort } = this.module.settings;
    if (this.module.booting || mode !== "TCPC" || this.#pipes.length > 0) return;
    const pipe: Pipe | undefined = this.#lan.call(
      { host: this.ip, port: localPort },
      { host: remoteHost, port: remotePort },
      this.#eventsOf(() => pipe),
    );
    if (pipe) this.#connected(pipe);
  }

  receiveDatagram(bytes: Uint8Array, port: number, from: Endpoint): void {
    const { mode, localPort, remoteHost, remotePort } = this.module.settings;
    if (this.module.booting || port !== localPort) return;
    if (mode === "UDPS") this.#udpPeer = from;
    else if (mode === "UDPC" && this.#lan.isOurs(remoteHost) && from.port === remotePort) this.#udpPeer = from;
    else return;
    void this.#toSerial(bytes);
  }

  dropConnections(): void {
    for (const pipe of this.#pipes.splice(0)) void pipe.close();
  }

  #eventsOf(pipe: () => Pipe | undefined): PipeEvents {
    return {
      onData: (bytes) => void this.#toSerial(bytes),
      onClosed: () => {
        this.#pipes = this.#pipes.filter((other) => other !== pipe());
      },
    };
  }

  #connected(pipe: Pipe): void {
    this.#pipes.push(pipe);
    const registration = this.#registration(0x04);
    if (registration.length > 0) void pipe.write(registration);
  }

  #registration(flag: number): Uint8Array {
    const { packets } = this.module.running;
    return packets.slice(44, (packets[0] ?? 0) & flag ? 44 + (packets[3] ?? 0) : 44);
  }

  async #toSerial(bytes: Uint8Array): Promise<void> {
    const { baud, format, options } = this.module.settings;
    const [first, second, third, high = 0, middle = 0, low = 0, lineByte = 0, sum] = bytes;
    const isPacket = bytes.length === 8 && first === 0x55 && second === 0xaa && third === 0x55;
    if (options & 0x80 && isPacket && sum === byteSum(bytes.subarray(3, 7))) {
      this.#override = { baud: (high << 16) | (middle << 8) | low, format: decodeLineByte(lineByte) };
      return;
    }
    const settings = this.#override ?? { baud, format };
    this.#serial ??= this.#openSerial(settings, {
      onData: (data) => this.#toNetwork(data),
      onLost: () => {
        this.#serial = undefined;
      },
    });
    try {
      const link = await this.#serial;
      await link.configure(settings);
      await link.write(bytes);
    } catch {
      // A serial side that is not there swallows the bytes, as a cut cable would.
      this.#serial = undefined;
    }
  }

  #toNetwork(data: Uint8Array): void {
    const bytes = concatBytes(this.#registration(0x08), data);
    for (const pipe of this.#pipes) void pipe.write(bytes);
    const from = { host: this.ip, port: this.module.settings.localPort };
    if (this.#udpPeer) this.#lan.sendDatagram(bytes, this.#udpPeer.port, from);
  }
}

import type { DataChunk, DataTestOptions, DataTestUpdate } from "../../../shared/api/network.ts";
import type { Cancel } from "../../../shared/bus/clock.ts";
import { bytesToHex } from "../../../shared/bytes.ts";
import { MultidropError, stoppedError, toReport } from "../../../shared/errors.ts";
import { describeEndpoint, type Listener, type Pipe, type PipeEvents } from "../../../shared/lan/lan.ts";
import type { HostContext } from "../context.ts";
import { type LanContext, lanOfHost } from "./lans.ts";

type DataTestContext = LanContext & Pick<HostContext, "clock" | "emit">;

const UPDATE_MS = 50;
/** Per update. Far more than a serial line carries, and little enough for a window to draw. */
const SHOWN_BYTES = 16_384;
const SHOWN_CHUNKS = 200;

/** One TCP client, TCP server or UDP socket whose bytes the user sends and watches. */
export class DataTest {
  readonly #context: DataTestContext;
  readonly #pipes = new Set<Pipe>();
  #listener: Listener | undefined;
  #isClosed = false;
  #pending = { chunks: [] as DataChunk[], sentBytes: 0, receivedBytes: 0, hiddenBytes: 0 };
  #cancelUpdate: Cancel | undefined;

  constructor(context: DataTestContext) {
    this.#context = context;
  }

  async open({ mode, port, localPort, ...options }: DataTestOptions): Promise<void> {
    const { lan, host } = lanOfHost(options.host, this.#context);
    const name = describeEndpoint({ host, port });
    if (mode === "tcp-server") {
      this.#listener = await lan.listen({ host, port }, (pipe) => this.#accept(pipe));
      this.#note(name, "Listening.");
    } else {
      const protocol = mode === "udp" ? "udp" : "tcp";
      const events = this.#events((error) => void this.close(error));
      this.#pipes.add(await lan.connect({ protocol, host, port, localPort }, events));
      this.#note(name, mode === "udp" ? "Ready to send." : "Connected.");
    }
    if (!this.#isClosed) return this.#update();
    await this.#release();
    throw stoppedError();
  }

  async send(bytes: Uint8Array): Promise<void> {
    if (this.#pipes.size === 0) {
      const hint = this.#listener ? "Wait for a client to connect." : "Connect first.";
      throw new MultidropError("usage", "There is nobody to send to.", hint);
    }
    await Promise.all(
      [...this.#pipes].map((pipe) => {
        this.#record("sent", describeEndpoint(pipe.peer), bytes);
        return pipe.write(bytes);
      }),
    );
  }

  async close(error?: MultidropError): Promise<void> {
    if (this.#isClosed) return;
    if (this.#listener || this.#pipes.size > 0) this.#note("", error?.message ?? "Closed.");
    this.#isClosed = true;
    const released = this.#release();
    this.#update(error);
    await released;
  }

  async #release(): Promise<void> {
    const open = [this.#listener, ...this.#pipes];
    this.#listener = undefined;
    this.#pipes.clear();
    await Promise.all(open.map((each) => each?.close()));
  }

  #events(onClosed: PipeEvents["onClosed"]): PipeEvents {
    return { onData: (bytes, from) => this.#record("received", describeEndpoint(from), bytes), onClosed };
  }

  #accept(pipe: Pipe): PipeEvents {
    this.#pipes.add(pipe);
    this.#note(describeEndpoint(pipe.peer), "Connected.");
    return this.#events(() => {
      this.#pipes.delete(pipe);
      this.#note(describeEndpoint(pipe.peer), "Disconnected.");
    });
  }

  #record(direction: "sent" | "received", peer: string, bytes: Uint8Array): void {
    const pending = this.#pending;
    const used = pending.sentBytes + pending.receivedBytes;
    const shown = bytes.subarray(0, pending.chunks.length < SHOWN_CHUNKS ? Math.max(0, SHOWN_BYTES - used) : 0);
    pending[direction === "sent" ? "sentBytes" : "receivedBytes"] += bytes.length;
    pending.hiddenBytes += bytes.length - shown.length;
    if (shown.length > 0) this.#add({ direction, peer, data: bytesToHex(shown, "") });
  }

  #note(peer: string, data: string): void {
    this.#add({ direction: "note", peer, data });
  }

  #add(chunk: Omit<DataChunk, "time">): void {
    if (this.#isClosed) return;
    const { clock } = this.#context;
    this.#pending.chunks.push({ time: clock.wallTime(), ...chunk });
    this.#cancelUpdate ??= clock.after(UPDATE_MS, () => this.#update());
  }

  #update(error?: MultidropError): void {
    const { hiddenBytes } = this.#pending;
    if (hiddenBytes > 0) this.#note("", `${hiddenBytes} more bytes were counted, but came too fast to show.`);
    this.#cancelUpdate?.();
    this.#cancelUpdate = undefined;
    const { chunks, sentBytes, receivedBytes } = this.#pending;
    this.#pending = { chunks: [], sentBytes: 0, receivedBytes: 0, hiddenBytes: 0 };
    const peers = [...this.#pipes].map((pipe) => describeEndpoint(pipe.peer));
    const update: DataTestUpdate = { open: !this.#isClosed, peers, chunks, sentBytes, receivedBytes };
    this.#context.emit("dataTest.update", error ? { ...update, error: toReport(error) } : update);
  }
}

import type { converterCalls, FromPort } from "../../../shared/api/converters.ts";
import { hexToBytes } from "../../../shared/bytes.ts";
import { findModel } from "../../../shared/devices/catalogue.ts";
import { portsOf } from "../../../shared/devices/converters/device.ts";
import { listenToConverter } from "../../../shared/devices/converters/listener.ts";
import type { PortDriver, PortReply } from "../../../shared/devices/converters/port-driver.ts";
import { findSpec, type Port } from "../../../shared/devices/converters/specs.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { toReport } from "../../../shared/errors.ts";
import type { Handlers, HostContext } from "../context.ts";

/** How long an open converter is used again. Opening one that has no end character takes a second for each question. */
const REUSE_MS = { usual: 10_000, noEndChar: 300_000 };

interface OpenConverter {
  key: string;
  ports: PortDriver;
  signal: AbortSignal;
  until: number;
}

export function converterHandlers(context: HostContext): Handlers<typeof converterCalls> {
  const { clock, devices } = context;
  const listening = new Map<string, AbortController>();
  let last: OpenConverter | undefined;
  devices.onWritten(() => {
    last = undefined;
  });

  async function withPorts<Result>(target: BusTarget, work: (ports: PortDriver) => Promise<Result>): Promise<Result> {
    const key = JSON.stringify(target);
    try {
      if (last?.key !== key || last.signal.aborted || clock.now() > last.until) {
        const signal = context.session();
        const ports = portsOf(await devices.open(target, { signal }));
        last = { key, ports, signal, until: clock.now() + REUSE_MS[target.endChar === "none" ? "noEndChar" : "usual"] };
      }
      return await work(last.ports);
    } catch (error) {
      last = undefined;
      throw error;
    }
  }

  function withPort<Result extends object>(
    { target, comPort }: { target: BusTarget; comPort?: string },
    work: (ports: PortDriver, port: Port) => Promise<Result>,
  ): Promise<FromPort<Result>> {
    return withPorts(target, async (ports) => {
      const port = ports.find(comPort, target.address);
      return { comPort: port.name, ...(await work(ports, port)) };
    });
  }

  function stopListening(id: string): void {
    listening.get(id)?.abort();
    listening.delete(id);
  }

  return {
    "converter.send": (where) => withPort(where, (ports, port) => ports.send(port, hexToBytes(where.bytes))),
    "converter.readBuffer": (where) => withPort(where, (ports, port) => ports.readBuffer(port)),
    async "converter.readEachBuffer"({ target }) {
      const replies: FromPort<PortReply>[] = [];
      try {
        await withPorts(target, async (ports) => {
          for (const port of ports.all) replies.push({ comPort: port.name, ...(await ports.readBuffer(port)) });
        });
        return { replies };
      } catch (error) {
        return { replies, error: toReport(error) };
      }
    },
    "converter.readAllBuffers": ({ target }) => withPorts(target, (ports) => ports.readAllBuffers()),
    "converter.countBuffer": (where) =>
      withPort(where, async (ports, port) => ({ count: await ports.countBuffer(port) })),
    "converter.clearBuffer": (where) => withPort(where, (ports, port) => ports.clearBuffer(port).then(() => ({}))),
    "converter.readCts": (where) => withPort(where, async (ports, port) => ({ cts: await ports.readCts(port) })),
    "converter.setRts": (where) => withPort(where, (ports, port) => ports.setRts(port, where.rts).then(() => ({}))),

    async "converter.listen"({ id, target }) {
      stopListening(id);
      const controller = new AbortController();
      listening.set(id, controller);
      context.session().addEventListener("abort", () => stopListening(id), { signal: controller.signal });
      const stop = await listenToConverter(
        context.lines.get(target.port),
        target,
        findSpec(findModel(target.model)?.name),
        (messages) => context.emit("converter.heard", { id, messages }),
        (error) => {
          stopListening(id);
          context.emit("converter.heard", { id, messages: [], error: toReport(error) });
        },
      ).catch((error: unknown) => {
        stopListening(id);
        throw error;
      });
      if (controller.signal.aborted) stop();
      else controller.signal.addEventListener("abort", stop);
    },
    "converter.stopListening": ({ id }) => stopListening(id),
  };
}

import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { watchPorts } from "./port-watcher.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it("follows plugging and unplugging, lists only after a change, and ends with its signal", async () => {
  let paths = ["/dev/ttyUSB0"];
  const ports = () => paths.map((path) => ({ path, kind: "serial", description: null }));
  const source = { list: vi.fn(async () => ports()), fingerprint: async () => paths.join() };
  const changes = [];
  const stop = new AbortController();
  watchPorts(source, ports(), (list) => changes.push(list.map(({ path }) => path)), stop.signal);

  await vi.advanceTimersByTimeAsync(60_000);
  expect([changes, source.list.mock.calls.length]).toEqual([[], 2]);
  paths = ["/dev/ttyUSB0", "/dev/ttyUSB1"];
  await vi.advanceTimersByTimeAsync(1000);
  paths = [];
  await vi.advanceTimersByTimeAsync(1000);
  expect(changes).toEqual([["/dev/ttyUSB0", "/dev/ttyUSB1"], []]);
  stop.abort();
  expect(vi.getTimerCount()).toBe(0);
});

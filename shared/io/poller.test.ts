import { expect, test } from "vitest";
import { sleep } from "../bus/clock.ts";
import { MultidropError } from "../errors.ts";
import { VirtualClock } from "../testing/virtual-clock.ts";
import { startPolling } from "./poller.ts";

/** A module that takes `readMs` to read, and reports how often it had been opened. */
function poll(intervalMs, readMs) {
  const clock = new VirtualClock();
  const controller = new AbortController();
  const module = { failure: undefined, opened: [], starts: [], reading: undefined };
  const samples = [];
  const poller = startPolling({
    clock,
    intervalMs,
    parts: ["counters"],
    signal: controller.signal,
    onSample: (sample) => samples.push(sample),
    async open(options) {
      const opening = module.opened.push(options.priority);
      async function read() {
        module.starts.push(clock.now());
        await sleep(clock, readMs, options.signal);
        if (module.failure) throw new MultidropError(module.failure, "It failed.");
        return module.reading ?? { counters: [opening] };
      }
      return { model: { name: "tM-P8" }, io: { read } };
    },
  });
  return { clock, controller, module, samples, poller };
}

test.each([
  ["keeps its interval", 100, 30, [0, 100, 200, 300]],
  ["never piles up behind a slow module", 10, 120, [0, 120, 240]],
  ["runs back to back at interval 0", 0, 100, [0, 100, 200, 300]],
])("%s", async (_name, intervalMs, readMs, starts) => {
  const { clock, module } = poll(intervalMs, readMs);
  await clock.advance(350);
  expect(module.starts).toEqual(starts);
  expect(module.opened).toEqual(["poll"]);
});

test.each(["no-reply", "port-lost"])("backs off after %s, and comes back by itself", async (code) => {
  const { clock, module, samples } = poll(0, 100);
  module.failure = code;
  await clock.advance(20_000);
  expect(samples.at(-1)).toMatchObject({ ok: false, offline: true, error: { code } });
  expect(module.starts.slice(0, 7)).toEqual([0, 350, 950, 2050, 4150, 8250, 12_350]);
  module.failure = undefined;
  await clock.advance(5000);
  expect(samples.at(-1).ok).toBe(true);
  expect(module.starts.at(-1) - module.starts.at(-2)).toBe(100);
});

test("a module that refuses is not called offline", async () => {
  const { clock, module, samples } = poll(100, 10);
  module.failure = "refused";
  await clock.advance(50);
  expect(samples).toMatchObject([{ ok: false, offline: false }]);
});

test("parts that the module lacks are an error, not a busy loop", async () => {
  const { clock, module, samples } = poll(0, 0);
  module.reading = {};
  await clock.advance(100);
  expect(samples).toMatchObject([{ error: { code: "unsupported" } }]);
});

test("drops a reading that began before the settings changed", async () => {
  const { clock, samples, poller } = poll(1000, 100);
  await clock.advance(50);
  poller.reopen();
  await clock.advance(200);
  expect(samples[0].reading).toEqual({ counters: [2] });
});

test("refreshes at once, and ends without a last sample or a timer", async () => {
  const { clock, controller, module, samples, poller } = poll(1000, 10);
  await clock.advance(100);
  poller.refresh();
  await clock.advance(5);
  controller.abort();
  await poller.done;
  expect(module.starts).toEqual([0, 100]);
  expect(samples).toHaveLength(1);
  expect(clock.pendingTimers).toBe(0);
});

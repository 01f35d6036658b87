import { expect, it } from "vitest";
import { parseAddressList } from "../bus/address-list.ts";
import { sleep } from "../bus/clock.ts";
import { createLine } from "../bus/queued-line.ts";
import { createRig } from "../testing/rig.ts";
import { searchRig } from "../testing/search.ts";

const c8 = (address) => ({ model: "tM-C8", address });

/** A fast search whose writes go through `write(bytes, send)`. Gives the addresses found, and the warnings' codes. */
async function searchThrough(rig, write, clock = rig.clock) {
  const open = async (settings, events) => {
    const link = await rig.bus.open(settings, events);
    return { ...link, write: (bytes) => write(bytes, () => link.write(bytes)) };
  };
  const line = createLine({ port: "demo", clock, open });
  const options = { pace: "fast", protocols: ["rtu"], addresses: parseAddressList("1-60") };
  const { modules, warnings } = await searchRig({ clock: rig.clock, line }, options);
  return [modules.map(({ target }) => target.address), warnings.map(({ code }) => code)];
}

it.each([
  [29, 4, 8],
  [30, 4, 8],
  [29, 8, 24],
  [30, 8, 24],
  [29, 15, 45],
  [30, 15, 45],
])("finds 30 when the write to %i returns %i ms late, and the driver sends after %i", async (held, seenMs, trueMs) => {
  const rig = createRig({ modules: [c8(30)] });
  let waiting = true;
  const write = async (bytes, send) => {
    if (bytes[0] !== held || !waiting) return send();
    waiting = false;
    rig.clock.after(trueMs, send);
    await sleep(rig.clock, seenMs);
  };
  expect(await searchThrough(rig, write)).toEqual([[30], []]);
});

it.each([2.5, 5, 9, 20, 120])(
  "finds a module when the computer stands still for %d ms after the write",
  async (stallMs) => {
    const rig = createRig({ modules: [c8(30)] });
    let resumesAt = 0;
    const clock = {
      now: () => rig.clock.now(),
      wallTime: () => rig.clock.wallTime(),
      after: (milliseconds, callback) => rig.clock.after(Math.max(milliseconds, resumesAt - rig.clock.now()), callback),
    };
    const write = async (bytes, send) => {
      if (bytes[0] !== 30 || resumesAt > 0) return send();
      resumesAt = rig.clock.now() + stallMs;
      rig.clock.after(stallMs, send);
    };
    expect(await searchThrough(rig, write, clock)).toEqual([[30], []]);
  },
);

it.each([2, 30, 59, 60])(
  "finds %i when its probe is lost unseen, and the clock tells of a hold-up then",
  async (address) => {
    const rig = createRig({ modules: [c8(address)] });
    let tell = () => {};
    rig.clock.watchHoldUps = (listener) => {
      tell = listener;
      return () => {};
    };
    let lost = false;
    const write = async (bytes, send) => {
      if (bytes[0] !== address || lost) return send();
      lost = true;
      const from = rig.clock.now();
      rig.clock.after(20, () => tell({ from, until: from + 20 }));
    };
    expect(await searchThrough(rig, write)).toEqual([[address], []]);
  },
);

it("does not call the computer busy when the driver returns only once each frame is out", async () => {
  const rig = createRig({ modules: [c8(30)] });
  const write = (_, send) => send().then(() => sleep(rig.clock, 8.4));
  expect(await searchThrough(rig, write)).toEqual([[30], []]);
});

it.each([8, 15, 40, 100])("finds all on a computer that keeps stalling for %i ms, mostly unseen", async (stallMs) => {
  const row = [10, 21, 32, 43, 54];
  const rig = createRig({ modules: row.map(c8) });
  let count = 0;
  let queue = Promise.resolve();
  const write = async (bytes, send) => {
    if (++count % 5 === 0) await sleep(rig.clock, stallMs);
    const heldUp = row.includes(bytes[0]) && bytes[5] === 3;
    queue = queue.then(() => heldUp && sleep(rig.clock, stallMs)).then(send);
  };
  expect(await searchThrough(rig, write)).toEqual([row, ["busy-computer"]]);
});

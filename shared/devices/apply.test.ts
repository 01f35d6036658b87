import { describe, expect, it } from "vitest";
import { MultidropError } from "../errors.ts";
import { applyPlan } from "./apply.ts";
import { planChanges } from "./plan.ts";
import { oneOf } from "./setting.ts";
import { readSnapshot } from "./snapshot.ts";

const declare = (key, domain, factory, more) => ({ key, label: key, domain, factory, ...more });
const level = ({ values }) => ({ kind: "number", min: 0, max: values.range === "V" ? 10 : 20, unit: values.range });
const model = {
  name: "Test",
  settings: [
    declare("range", oneOf(["V", "mA"]), "V"),
    declare("level", level, 5),
    declare("password", { kind: "text", maxLength: 5 }, "admin", { secret: true }),
    declare("baud", oneOf([9600, 19200]), 9600),
    declare("address", { kind: "number", min: 1, max: 247, step: 1 }, 1),
  ],
};
const silence = () => new MultidropError("no-reply", "No reply.");

/** A module that is a plain record. `onWrite` may throw before or after calling `store`. */
function moduleWith({ traits = {}, onWrite = (_key, store) => store(), onRead = (_key) => {} } = {}) {
  const stored = Object.fromEntries(model.settings.map((setting) => [setting.key, setting.factory]));
  const writes = [];
  const target = { kind: "lan", mac: "00:00:00:00:00:01" };
  const device = {
    model,
    firmware: null,
    init: false,
    target: () => target,
    targetAfterRestart: () => target,
    forget() {},
    access: (key) => ({
      read: async () => onRead(key) ?? stored[key],
      async write(value, values) {
        writes.push(key);
        onWrite(key, () => Object.assign(stored, traits[key]?.batch ? values : { [key]: value }));
      },
      ...traits[key],
    }),
  };
  const set = async (changes, moveOutputs = false) =>
    applyPlan(device, await planChanges(device, changes), { moveOutputs });
  return { device, stored, writes, set };
}

const statuses = (result) => Object.fromEntries(result.changes.map((change) => [change.key, change.status]));

describe("a plan", () => {
  it("writes only what differs, in the declared order", async () => {
    const { set, writes } = moduleWith();
    const result = await set({ address: "7", baud: 9600, level: "15", range: "mA" });
    expect(writes).toEqual(["range", "level", "address"]);
    expect(statuses(result)).toEqual({ range: "verified", level: "verified", address: "verified" });
  });

  it("writes nothing when one value is invalid, and names every fault", async () => {
    const { set, writes } = moduleWith();
    await expect(set({ address: 7, level: 15, colour: "red" })).rejects.toThrow(/level = 15: .*0 to 10 V[\s\S]*colour/);
    expect(writes).toEqual([]);
  });

  it("writes an equal number again when its unit changes", async () => {
    const { set, writes } = moduleWith();
    await set({ range: "mA", level: 5 });
    expect(writes).toEqual(["range", "level"]);
  });

  it("leaves a value alone when its range was refused", async () => {
    const { set, stored } = moduleWith({
      onWrite(key, store) {
        if (key === "range") throw new MultidropError("refused", "No.");
        store();
      },
    });
    const result = await set({ range: "mA", level: 8, address: 2 });
    expect(statuses(result)).toEqual({ range: "refused", level: "not-attempted", address: "verified" });
    expect(stored.level).toBe(5);
  });

  it("sends a batch as one write", async () => {
    const { set, writes } = moduleWith({
      traits: { baud: { batch: "line", needsRestart: true }, address: { batch: "line" } },
    });
    const result = await set({ baud: 19200, address: 2 });
    expect(writes).toHaveLength(1);
    expect(statuses(result)).toEqual({ baud: "waiting-for-restart", address: "verified" });
  });

  it("does not send what is blocked", async () => {
    const { set, writes } = moduleWith({ traits: { baud: { blocked: "Use INIT." } } });
    expect((await set({ baud: 19200 })).changes).toMatchObject([{ status: "refused", reason: "Use INIT." }]);
    expect(writes).toEqual([]);
  });

  it("drives outputs only when allowed", async () => {
    const { set, writes } = moduleWith({ traits: { level: { movesOutputs: true } } });
    await expect(set({ level: 1, address: 2 })).rejects.toMatchObject({ code: "moves-outputs" });
    expect(writes).toEqual([]);
    expect(statuses(await set({ level: 1 }, true))).toEqual({ level: "verified" });
  });

  it("does not believe an acknowledgement", async () => {
    const { set } = moduleWith({ onWrite() {} });
    expect((await set({ level: 1 })).changes).toMatchObject([
      { status: "refused", reason: expect.stringContaining("5 V") },
    ]);
  });

  it("settles a lost reply by reading, not by writing again", async () => {
    const { set, writes } = moduleWith({
      onWrite(_key, store) {
        store();
        throw silence();
      },
    });
    expect(statuses(await set({ level: 1 }))).toEqual({ level: "verified" });
    expect(writes).toEqual(["level"]);
  });

  it("tells what was sent from what was not when the module goes silent", async () => {
    const { set, writes } = moduleWith({
      onWrite() {
        throw silence();
      },
      onRead() {
        if (writes.length > 0) throw silence();
      },
    });
    const result = await set({ level: 1, address: 2 });
    expect(statuses(result)).toEqual({ level: "unconfirmed", address: "not-attempted" });
    expect(result.error.code).toBe("no-reply");
  });

  it("keeps a password out of its result and its errors", async () => {
    const { set, stored } = moduleWith();
    const result = await set({ password: "sesam" });
    expect([stored.password, statuses(result).password]).toEqual(["sesam", "verified"]);
    expect(JSON.stringify([result, structuredClone(result)])).not.toMatch(/sesam|admin/);
    await expect(set({ password: "too long" })).rejects.toThrow(/^password: Use at most 5 characters\.$/);
    await expect(set({ passwrd: "sesam" })).rejects.toThrow(/^passwrd: The Test has no such setting\.$/);
  });
});

it("lists a setting that a live module ignores as unreadable, and reads the rest", async () => {
  const { device } = moduleWith({
    onRead(key) {
      if (key === "level") throw silence();
    },
  });
  expect(await readSnapshot(device)).toMatchObject({ unreadable: { level: "No reply." }, settings: { address: 1 } });
});

import { expect, test } from "vitest";
import { requireModel } from "../../../shared/devices/catalogue.ts";
import { factoryValues } from "../../../shared/devices/validation.ts";
import { reviewDrafts } from "./drafts.ts";

function review(name, drafts, stored = {}) {
  const model = requireModel(name);
  return reviewDrafts(model, { values: { ...factoryValues(model), ...stored }, firmware: null }, drafts);
}

test("typed text becomes a value", () => {
  expect(review("tM-C8", { address: "0x1F" })).toEqual({ changes: { address: 31 }, edited: ["address"], problems: {} });
});

test("another spelling of the stored value is no edit", () => {
  expect(review("tM-C8", { address: " 0x01" }).edited).toEqual([]);
});

test("an invalid draft counts as an edit, and says what is allowed", () => {
  const { changes, edited, problems } = review("tM-C8", { address: "", responseDelayMs: "5" });
  expect(changes).toEqual({ responseDelayMs: 5 });
  expect(edited.toSorted()).toEqual(["address", "responseDelayMs"]);
  expect(problems).toEqual({ address: "Use a whole number from 1 to 247." });
});

test("drafts are judged together", () => {
  expect(review("tM-C8", { address: "250" }).problems).toHaveProperty("address");
  expect(review("tM-C8", { address: "250", protocol: "dcon" }).problems).toEqual({});
});

test("the same number in a new unit is an edit", () => {
  const stored = { "ao.0.type": "2", "ao.0.safe": 5 };
  expect(review("tM-DA1P1R1", { "ao.0.safe": "5" }, stored).edited).toEqual([]);
  expect(review("tM-DA1P1R1", { "ao.0.type": "0", "ao.0.safe": "5" }, stored).changes).toHaveProperty(["ao.0.safe"], 5);
});

test("a password field that was emptied again leaves the password alone", () => {
  expect(review("USR-TCP232-T2", { password: "" })).toEqual({ changes: {}, edited: [], problems: {} });
});

import { expect, test } from "vitest";
import { shortName } from "./module-names.ts";

test("serial servers without a name of their own are told apart by their MAC", () => {
  const server = (model, identity, end) => ({ model, identity, target: { kind: "lan", mac: `d8:b0:4c:00:10:${end}` } });
  expect(shortName(server("USR-TCP232-T2", "USR-TCP232-T2", "02"))).toBe("T2 …10:02");
  expect(shortName(server("USR-TCP232-T24", null, "03"))).toBe("T24 …10:03");
  expect(shortName(server("USR-TCP232-T2", "Pump house", "04"))).toBe("Pump house");
});

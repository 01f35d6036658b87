import { describe, expect, it } from "vitest";
import { findModel } from "../devices/catalogue.ts";
import { openModule } from "../devices/identify.ts";
import type { Values } from "../devices/setting.ts";
import { readSnapshot } from "../devices/snapshot.ts";
import { createDevice, SIMULATED_MODELS } from "../simulator/models.ts";
import { createRig } from "../testing/rig.ts";
import { Analysis } from "./analysis.ts";
import { HEARD_PARTS } from "./decode.ts";
import { Survey } from "./survey.ts";

function deviceFor(model: string, protocol: "dcon" | "rtu") {
  try {
    return createDevice({ model, protocol, address: 1, baud: 9600 });
  } catch {
    // It does not speak that protocol.
    return undefined;
  }
}

const cases = SIMULATED_MODELS.filter((name) => HEARD_PARTS.some((part) => findModel(name)?.io?.[part])).flatMap(
  (name) =>
    (["dcon", "rtu"] as const)
      .filter((protocol) => deviceFor(name, protocol))
      .map((protocol) => [name, protocol] as const),
);

describe("what is overheard of a module", () => {
  it.each(cases)("is what its driver reads, and no guess: %s over %s", async (model, protocol) => {
    const { bus, clock, client, run } = createRig({
      devices: [deviceFor(model, protocol)].flatMap((made) => made ?? []),
    });
    const device = await run(openModule(client(), model));
    const { settings } = await run(readSnapshot(device));
    const parts = HEARD_PARTS.filter((part) => device.model.io?.[part]);
    const read = () => run(device.io?.read(parts) ?? Promise.reject());
    await read();

    // The driver has its ranges by now, so it asks only what a PLC would.
    const survey = new Survey({ baud: null, format: "N81", formatSource: "given" }, clock.now());
    bus.fault = ({ bytes }) => void survey.push(bytes, clock.now());
    const polled = await read();
    survey.end(clock.now(), true);
    const overheard = (given: Values) =>
      new Analysis(survey, [{ address: 1, source: "project", model, settings: given }]).reading({
        address: 1,
        protocol,
      });

    expect(await overheard(settings)).toEqual(polled);
    const { ai, ao } = (await overheard({})) ?? {};
    expect({ ai, ao }).toEqual({});
  });
});

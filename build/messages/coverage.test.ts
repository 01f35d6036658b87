// Text that the host puts together must be made of known messages, or some of it stays English in every language.
import { expect, test } from "vitest";
import { models } from "../../shared/devices/catalogue.ts";
import { openModule } from "../../shared/devices/identify.ts";
import { partsOf } from "../../shared/devices/io.ts";
import { registerBlocks } from "../../shared/devices/meaning/register-names.ts";
import { domainOf } from "../../shared/devices/setting.ts";
import { readSnapshot } from "../../shared/devices/snapshot.ts";
import { checkChanges, factoryValues } from "../../shared/devices/validation.ts";
import { formatValue } from "../../shared/devices/values.ts";
import { wordsIn } from "../../shared/language/prose.ts";
import { createDevice, SIMULATED_MODELS } from "../../shared/simulator/models.ts";
import { createRig } from "../../shared/testing/rig.ts";
import { translatorOf } from "../../shared/testing/translator.ts";
import { presetsFor } from "../../shared/tools/presets.ts";
import { TrafficLog } from "../../shared/tools/traffic-log.ts";
import { sourceMessages } from "./catalogues.ts";

const wordless = [...sourceMessages().keys()].map((message) => [message, message.replace(/[A-Za-z']+/g, "文")]);
const translator = translatorOf(Object.fromEntries(wordless));

function withEnglishLeft(texts) {
  const hasWords = (text) => wordsIn(translator.translate(text).replace(/"[^"]*"/g, "")).length > 0;
  return [...new Set(texts)].filter((text) => text && hasWords(text));
}

test("every model's summary, settings, choices and refusals", () => {
  const texts = models.flatMap((model) => {
    const context = { values: factoryValues(model), firmware: null };
    const ofSettings = model.settings.flatMap((setting) => {
      const domain = domainOf(setting, context);
      const changes = { [setting.key]: "9".repeat(300) };
      const { problems } = checkChanges(model, context, changes);
      return [
        ...[setting.label, setting.help, setting.group],
        domain.kind === "text" ? "" : formatValue(domain, setting.factory),
        ...(domain.choices?.map(({ label }) => label) ?? []),
        // The refusal of a choice lists keys, which are the same in every language.
        ...(domain.choices ? [domain.hint] : problems.map(({ message }) => message)),
      ];
    });
    const { title, confirmed, leftOut = [] } = model.familyNotes ?? {};
    return [model.summary, title, confirmed, ...leftOut, ...ofSettings];
  });
  expect(texts.length).toBeGreaterThan(5000);
  expect(withEnglishLeft(texts)).toEqual([]);
});

test("every model's commands and registers", () => {
  const texts = models.flatMap((model) => [
    ...["dcon", "rtu"].flatMap((protocol) =>
      presetsFor(protocol, model, 1).flatMap(({ title, text }) => [title, text]),
    ),
    ...registerBlocks(model).flatMap(({ title, names }) => [title, ...names]),
  ]);
  expect(texts.length).toBeGreaterThan(1000);
  expect(withEnglishLeft(texts)).toEqual([]);
});

test("the words for the frames that read each simulated module", async () => {
  const texts = [];
  for (const name of SIMULATED_MODELS.filter((name) => models.some((model) => model.name === name))) {
    for (const protocol of name.startsWith("tM-") && !name.startsWith("tM-752") ? ["dcon", "rtu"] : [undefined]) {
      const entries = [];
      const rig = createRig({
        devices: [createDevice({ model: name, protocol })],
        onTraffic: (entry) => entries.push(entry),
      });
      const client = rig.client();
      const device = await rig.run(openModule(client, name));
      await rig.run(readSnapshot(device));
      if (device.model.io) await rig.run(device.io.read(partsOf(device.model.io)));
      const log = new TrafficLog();
      log.add(entries, [{ model: name, target: { kind: "bus", port: "demo", ...client.connection } }]);
      texts.push(...log.rows.map(({ meaning }) => meaning));
    }
  }
  expect(new Set(texts).size).toBeGreaterThan(300);
  expect(withEnglishLeft(texts)).toEqual([]);
});

import type { Command } from "commander";
import { requireModel } from "../../shared/devices/catalogue.ts";
import type { Snapshot } from "../../shared/devices/plan-types.ts";
import { domainOf } from "../../shared/devices/setting.ts";
import { formatValue } from "../../shared/devices/values.ts";
import { examples, execute } from "../run.ts";
import { table } from "../table.ts";
import { addTargetOptions, parseTarget, type TargetOptions } from "../target.ts";

function describe({ model, name, firmware, init, settings }: Snapshot): string {
  const rows = requireModel(model).settings.flatMap((setting) => {
    const value = settings[setting.key];
    if (value === undefined) return [];
    const typed = typeof value === "boolean" ? (value ? "on" : "off") : String(value);
    const inWords = formatValue(domainOf(setting, { values: settings, firmware }), value);
    return [[setting.key, typed, inWords === typed ? setting.label : `${setting.label}: ${inWords}`]];
  });
  const state = init ? ", in INIT mode: these are its stored settings" : "";
  return `${name ? `${model}, named ${name}` : model}, firmware ${firmware ?? "unknown"}${state}\n\n${table(["Setting", "Value", "Meaning"], rows)}`;
}

export function addReadCommand(program: Command): void {
  addTargetOptions(program.command("read").description("show a module's settings; changes nothing"))
    .addHelpText(
      "after",
      examples(
        "read --port demo --address 1 --protocol rtu",
        "read --port COM3 --address 0x1F --checksum on --json",
        "read --port demo2 --address 10 --model dcon",
        "read --mac 00:71:77:7c:42:2f",
      ),
    )
    .action((options: TargetOptions, command: Command) =>
      execute(command, async ({ api, warn, progress }) => {
        api.on("settings.progress", ({ done, total }) => progress(`${done} of ${total} settings read`));
        const snapshot = await api.call("settings.read", { target: parseTarget(options) });
        const { model, name, firmware, init, settings, unreadable } = snapshot;
        for (const [key, reason] of Object.entries(unreadable)) warn(`${key} could not be read. ${reason}`);
        const missing = Object.keys(unreadable).length > 0 ? { unreadable } : {};
        return { json: { model, name, firmware, init, settings, ...missing }, text: describe(snapshot) };
      }),
    );
}

import type { Command } from "commander";
import { DISCOVERY_CHECKS, type Discovery, FAMILY_LABELS } from "../../shared/devices/t2/discovery.ts";
import { DEMO_NETWORK } from "../../shared/lan/lan.ts";
import { choiceOption } from "../parse.ts";
import { examples, execute } from "../run.ts";
import { table } from "../table.ts";

interface DiscoverOptions {
  demo?: boolean;
  network?: string;
}

function describe({ devices, cards }: Discovery): string {
  if (devices.length === 0) {
    return `Nothing answered on ${cards.map(({ name, address }) => `${name} (${address})`).join(", ")}.`;
  }
  return table(
    ["IP address", "MAC", "Name", "Type", "Firmware", "Notes"],
    devices.map(({ ip, mac, name, family, firmware, notices }) => [
      ip,
      mac,
      name,
      FAMILY_LABELS[family],
      firmware,
      notices.join(" "),
    ]),
  );
}

export function addDiscoverCommand(program: Command): void {
  program
    .command("discover")
    .description("find serial servers and ICP DAS Ethernet modules on every network card; changes nothing")
    .option("--demo", "search the simulated LAN instead")
    .option("--network <name>", "demo: the same as --demo")
    .addHelpText("after", examples("discover", "discover --json", "discover --demo"))
    .action((options: DiscoverOptions, command: Command) =>
      execute(command, async ({ api, note, warn }) => {
        if (options.network !== undefined) choiceOption("--network", options.network, [DEMO_NETWORK]);
        const network = options.demo || options.network ? DEMO_NETWORK : undefined;
        const discovery = await api.call("network.discover", { network });
        for (const warning of discovery.warnings) warn(warning);
        if (discovery.devices.length === 0) note(["If a module is missing, check:", ...DISCOVERY_CHECKS].join("\n- "));
        return { json: discovery, text: describe(discovery) };
      }),
    );
}

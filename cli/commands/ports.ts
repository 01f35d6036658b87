import type { Command } from "commander";
import { examples, execute } from "../run.ts";
import { table } from "../table.ts";

export function addPortsCommand(program: Command): void {
  program
    .command("ports")
    .description("list the serial ports; any other path, such as a pty, works too")
    .addHelpText("after", examples("ports", "ports --json"))
    .action((_options: object, command: Command) =>
      execute(command, async ({ api }) => {
        const ports = await api.call("ports.list", {});
        const rows = ports.map(({ path, description, vendorId, productId, serialNumber }) => [
          path,
          description,
          vendorId && `${vendorId}:${productId}`,
          serialNumber,
        ]);
        return { json: { ports }, text: table(["Port", "Description", "USB ID", "Serial number"], rows) };
      }),
    );
}

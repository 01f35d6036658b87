import { NAME_COMMAND } from "../../bus/identity.ts";
import { isLostReply, MultidropError } from "../../errors.ts";
import type { Connection } from "../../protocols/connection.ts";
import { ifAnswered } from "../replies.ts";
import type { Session } from "./session.ts";

const FACTORY_LINE = { baud: 9600, format: "N81", checksum: false } as const;
const FACTORY_ADDRESS = 1;

/**
 * The manual leaves open whether the address is reset, whether the new settings wait for a restart, and which end
 * character firmware 3 gets. So the module is looked for at each, at its own address first.
 */
async function findAfterReset(session: Session): Promise<void> {
  const { client, spec } = session;
  const before = client.connection;
  const factoryAt = (address: number): Connection[] =>
    (["cr", "none"] as const).map((endChar) => ({ ...before, ...FACTORY_LINE, address, endChar }));
  for (const place of [...factoryAt(before.address), before, ...factoryAt(FACTORY_ADDRESS)]) {
    client.connection = place;
    if ((await ifAnswered(client.ask(NAME_COMMAND)))?.includes(spec.code)) return;
  }
  client.connection = before;
  throw new MultidropError(
    "no-reply",
    `The ${spec.name} does not answer after the reset.`,
    "Search for it at 9600 baud.",
  );
}

export async function factoryReset(session: Session): Promise<void> {
  const acknowledged = await session.write("$AAI1").then(
    () => true,
    (error: unknown) => {
      if (isLostReply(error)) return false;
      throw error;
    },
  );
  if (!session.init) await findAfterReset(session);
  if (acknowledged) return;
  throw new MultidropError(
    "write-failed",
    `The ${session.spec.name} did not acknowledge the reset.`,
    "Read its settings to see whether it took place.",
  );
}

import type { CallDefinition } from "../../shared/api/define.ts";
import { type CallName, calls, type Outcome } from "../../shared/api.ts";
import { MultidropError, toReport } from "../../shared/errors.ts";
import type { Handlers } from "./context.ts";

function checkArgument(name: string, argument: unknown): unknown {
  if (!Object.hasOwn(calls, name)) throw new MultidropError("usage", `There is no call ${JSON.stringify(name)}.`);
  const definition: CallDefinition = calls[name as CallName];
  const checked = definition.argument.safeParse(argument);
  if (checked.success) return checked.data;
  const faults = checked.error.issues
    .slice(0, 3)
    .map((issue) => `${issue.path.join(".") || "argument"}: ${issue.message}`);
  throw new MultidropError("usage", `Bad argument for ${name}. ${faults.join("; ")}.`);
}

/** The one door into the host. Nothing that comes through it is trusted, and it never rejects. */
export async function dispatch(handlers: Handlers<typeof calls>, name: unknown, argument: unknown): Promise<Outcome> {
  try {
    if (typeof name !== "string") throw new MultidropError("usage", "A call needs a name.");
    const checked = checkArgument(name, argument);
    const handler = handlers[name as CallName] as (argument: unknown) => unknown;
    return { ok: true, result: await handler(checked) };
  } catch (error) {
    return { ok: false, error: toReport(error) };
  }
}

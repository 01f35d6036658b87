import type { CallDefinition } from "../../shared/api/define.ts";
import type { Outcome } from "../../shared/api.ts";
import { MultidropError, toReport } from "../../shared/errors.ts";
import type { Handlers } from "./context.ts";

/** A part of the contract, and the functions that carry it out. */
export interface Desk<Calls extends Record<string, CallDefinition> = Record<never, never>> {
  calls: Calls & Record<string, CallDefinition>;
  handlers: Handlers<Calls>;
}

function checkArgument({ calls }: Desk, name: string, argument: unknown): unknown {
  const definition = Object.hasOwn(calls, name) ? calls[name] : undefined;
  if (!definition) throw new MultidropError("usage", `There is no call ${JSON.stringify(name)}.`);
  const checked = definition.argument.safeParse(argument);
  if (checked.success) return checked.data;
  const faults = checked.error.issues
    .slice(0, 3)
    .map((issue) => `${issue.path.join(".") || "argument"}: ${issue.message}`);
  throw new MultidropError("usage", `Bad argument for ${name}. ${faults.join("; ")}.`);
}

/** The one door into the host. Nothing that comes through it is trusted, and it never rejects. */
export async function dispatch(
  deskFor: (name: string) => Desk | Promise<Desk>,
  name: unknown,
  argument: unknown,
): Promise<Outcome> {
  try {
    if (typeof name !== "string") throw new MultidropError("usage", "A call needs a name.");
    const found = deskFor(name);
    // A call that need not wait begins at once, in the session in which it was made.
    const desk = found instanceof Promise ? await found : found;
    const checked = checkArgument(desk, name, argument);
    const handler = desk.handlers[name as never] as (argument: unknown) => unknown;
    return { ok: true, result: await handler(checked) };
  } catch (error) {
    return { ok: false, error: toReport(error) };
  }
}

import { busCalls } from "./bus.ts";
import { ioCalls } from "./io.ts";
import { moduleCalls } from "./modules.ts";

/** The part of the contract that is enough to find, set up and use a module. A short command loads no more. */
export const basicCalls = { ...busCalls, ...moduleCalls, ...ioCalls };

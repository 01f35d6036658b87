import { hasCode, MultidropError } from "../errors.ts";
import type { Connection } from "../protocols/connection.ts";
import { isInitConnection } from "./common/configuration.ts";

/** For `catch`. Every module in INIT mode answers at one place, so a garbled reply there is seldom the wiring's fault. */
export function adviseOnInit(connection: Connection): (error: unknown) => never {
  return (error) => {
    if (!isInitConnection(connection) || !hasCode(error, "bad-reply", "bad-checksum")) throw error;
    throw new MultidropError(
      error.code,
      "More than one module seems to be in INIT mode: the replies at address 0 garble each other.",
      "Leave only one in INIT mode. Slide the switches of the others to Run, then power those off and on.",
    );
  };
}

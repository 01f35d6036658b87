import type { Api, Transport } from "../api.ts";
import { fromReport } from "../errors.ts";

export function connect(transport: Transport): Api {
  return {
    async call(name, argument) {
      const outcome = await transport.call(name, argument);
      if (!outcome.ok) throw fromReport(outcome.error);
      return outcome.result as never;
    },
    on: (name, listener) =>
      transport.subscribe((eventName, payload) => {
        if (eventName === name) listener(payload as never);
      }),
  };
}

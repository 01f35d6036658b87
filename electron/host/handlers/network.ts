import type { networkCalls } from "../../../shared/api/network.ts";
import { hexToBytes } from "../../../shared/bytes.ts";
import { EXTENDED_MODEL, writeExtended } from "../../../shared/devices/t2/cfg-route.ts";
import { checkChanges, invalidChanges } from "../../../shared/devices/validation.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { checkT24Password } from "../../../shared/protocols/t24.ts";
import type { Handlers, HostContext } from "../context.ts";
import { DataTest } from "../network/data-test.ts";
import { serialServers } from "../network/devices.ts";
import { lanNamed } from "../network/lans.ts";

export function networkHandlers(context: HostContext): Handlers<typeof networkCalls> {
  let test: DataTest | undefined;
  const closeTest = (): void => void test?.close();

  return {
    "network.cards": ({ network }) => lanNamed(network, context).cards(),
    "network.discover": ({ network }) => serialServers(context).discover(network, context.session()),
    async "network.login"({ target }) {
      const { model } = await context.devices.open(target, { signal: context.session() });
      // A T24 is read without its password, so only the form of that can be checked before a write.
      if (model.family === "t24") checkT24Password(target.password ?? "");
    },
    async "network.writeExtended"({ target, values: requested }) {
      if (target.route !== "cfg") throw new MultidropError("usage", "Only the CFG-pin route has this block.");
      const { values, problems } = checkChanges(EXTENDED_MODEL, { values: {}, firmware: null }, requested);
      if (problems.length > 0) throw invalidChanges(EXTENDED_MODEL, requested, problems);
      await writeExtended({ line: context.lines.get(target.port), target }, values);
    },

    async "dataTest.open"(options) {
      const [previous, next] = [test, new DataTest(context)];
      test = next;
      context.session().addEventListener("abort", closeTest);
      await previous?.close();
      await next.open(options);
    },
    async "dataTest.send"({ hex }) {
      if (!test) throw new MultidropError("usage", "There is nobody to send to.", "Connect first.");
      await test.send(hexToBytes(hex));
    },
    "dataTest.close": async () => test?.close(),
  };
}

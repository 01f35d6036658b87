import { type Scaling, textToValue, valueToText, valueToWord, wordToValue } from "../../common/analog.ts";
import { checkWithinRange } from "../../common/analog-outputs.ts";
import type { AnalogOutput } from "../../io.ts";
import { checkObeyed, sendOutputCommand } from "../../output-guard.ts";
import { REGISTER } from "../registers.ts";
import type { Session } from "../specs.ts";

export async function readAnalogOutput(session: Session, channel: number, scaling: Scaling): Promise<AnalogOutput> {
  const { client, route } = session;
  // The tM-DA1P1R1's own manual has the read-back as an input register only.
  const words = (offset: number): Promise<number[]> =>
    offset === REGISTER.outputReadBack
      ? session.firstAccepted("read-back", [
          () => client.readHoldingRegisters(offset + channel, 1),
          () => client.readInputRegisters(offset + channel, 1),
        ])
      : client.readHoldingRegisters(offset + channel, 1);
  const read = async (command: string, offset: number): Promise<number> =>
    route === "dcon"
      ? textToValue(await client.ask(command + channel), scaling)
      : wordToValue((await words(offset))[0] ?? 0, scaling);
  const { unit, min, max } = scaling.range;
  const value = await read("$AA8", REGISTER.outputReadBack);
  return { value, setpoint: await read("$AA6", REGISTER.outputSetpoint), unit, min, max };
}

export async function driveAnalog(session: Session, channel: number, value: number, scaling: Scaling): Promise<void> {
  checkWithinRange(channel, value, scaling.range);
  if (session.route === "dcon") return sendOutputCommand(session.client, `#AA${channel}${valueToText(value, scaling)}`);
  return checkObeyed(
    session.client,
    session.client.writeRegister(REGISTER.outputSetpoint + channel, valueToWord(value, scaling)),
  );
}

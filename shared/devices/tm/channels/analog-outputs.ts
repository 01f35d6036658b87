import { MultidropError } from "../../../errors.ts";
import type { AnalogOutput } from "../../io.ts";
import { checkObeyed, sendOutputCommand } from "../../output-guard.ts";
import { type Scaling, textToValue, valueToText, valueToWord, wordToValue } from "../analog.ts";
import { REGISTER } from "../registers.ts";
import type { Session } from "../session.ts";

export async function readAnalogOutput(session: Session, channel: number, scaling: Scaling): Promise<AnalogOutput> {
  const { client, route } = session;
  const read = async (command: string, offset: number): Promise<number> =>
    route === "dcon"
      ? textToValue(await client.ask(command + channel), scaling)
      : wordToValue((await client.readHoldingRegisters(offset + channel, 1))[0] ?? 0, scaling);
  const { unit, min, max } = scaling.range;
  const value = await read("$AA8", REGISTER.outputReadBack);
  return { value, setpoint: await read("$AA6", REGISTER.outputSetpoint), unit, min, max };
}

export async function driveAnalog(session: Session, channel: number, value: number, scaling: Scaling): Promise<void> {
  const { min, max, label, unit } = scaling.range;
  // A module that refuses such a value still drives its output to the end of the range.
  if (!(value >= min && value <= max)) {
    throw new MultidropError(
      "invalid-value",
      `${value} ${unit} is outside the range of AO${channel}, ${label}.`,
      "Give a value within it, or change the output's type.",
    );
  }
  if (session.route === "dcon") return sendOutputCommand(session.client, `#AA${channel}${valueToText(value, scaling)}`);
  return checkObeyed(
    session.client,
    session.client.writeRegister(REGISTER.outputSetpoint + channel, valueToWord(value, scaling)),
  );
}

import { z } from "zod";
import type { HeardMessage } from "../devices/converters/listener.ts";
import type { PortReply } from "../devices/converters/port-driver.ts";
import { busTargetSchema } from "../devices/target.ts";
import type { ErrorReport } from "../errors.ts";
import { idSchema, takes } from "./define.ts";

/** A result, with the name of the device port that it is about. */
export type FromPort<Result = unknown> = Result & { comPort: string };

const onConverter = z.object({ target: busTargetSchema });
/** Without `comPort`, the device port at the target's address. */
const onPort = onConverter.extend({ comPort: z.string().min(1).max(10).optional() });
const bytesSchema = z
  .string()
  .max(2000, "at most 1000 bytes go in one message")
  .regex(/^([0-9a-f]{2})*$/i, "expected hex");

export const converterCalls = {
  /** Sent once. A device that stays silent is no error. */
  "converter.send": takes(onPort.extend({ bytes: bytesSchema })).returns<FromPort<PortReply>>(),
  /** These three take out of the buffers what they return. */
  "converter.readBuffer": takes(onPort).returns<FromPort<PortReply>>(),
  /** One message from each port. What was taken before a failure is returned with it. */
  "converter.readEachBuffer": takes(onConverter).returns<{ replies: FromPort<PortReply>[]; error?: ErrorReport }>(),
  "converter.readAllBuffers": takes(onConverter).returns<PortReply>(),
  "converter.countBuffer": takes(onPort).returns<FromPort<{ count: number }>>(),
  "converter.clearBuffer": takes(onPort).returns<FromPort>(),
  "converter.readCts": takes(onPort).returns<FromPort<{ cts: boolean }>>(),
  "converter.setRts": takes(onPort.extend({ rts: z.boolean() })).returns<FromPort>(),

  /** Sends `converter.heard` under the caller's id, until `converter.stopListening` or the end of the window. */
  "converter.listen": takes(onConverter.extend({ id: idSchema })).returns(),
  "converter.stopListening": takes(z.object({ id: idSchema })).returns(),
};

export interface ConverterEvents {
  /** With `error`, the listening has ended. */
  "converter.heard": { id: string; messages: HeardMessage[]; error?: ErrorReport };
}

import { z } from "zod";
import { registerMapSchema } from "../devices/mapped/register-map.ts";
import { MAX_LABEL_LENGTH, MAX_MAPS, MAX_MODULES, MAX_PORTS } from "./project.ts";

export const FORMAT_NAME = "multidrop-project";
export const FORMAT_VERSION = 1;

const name = z.string().min(1).max(260);

export const filePortSchema = z.looseObject({
  name: name.describe("What the modules call this line. Unique in the file."),
  path: name
    .optional()
    .describe(
      "Where the line is: COM3, /dev/ttyUSB0, demo, or host:port after tcp://, udp://, rfc2217:// or modbus-tcp://.",
    ),
});

export const fileModuleSchema = z.looseObject({
  label: z.string().max(MAX_LABEL_LENGTH).optional().describe("Your own name for the module."),
  model: z.string().min(1).max(100).describe("As printed on the case, like tM-C8."),
  port: name.optional().describe("RS-485 modules: the name of one of the ports. Optional while there is only one."),
  mac: z.string().max(40).optional().describe("Serial servers: the MAC, like 00:71:77:7c:42:2f."),
  network: z.string().min(1).max(64).optional().describe("Serial servers: demo for the simulated LAN."),
  registerMap: name.optional().describe("Modbus devices: the name of one of the registerMaps."),
  settings: z
    .looseObject({})
    .describe("Setting keys with text, number or boolean values. An absent one is neither compared nor written."),
});

/** Version 1. Every level takes fields that it does not know. */
export const fileSchema = z.looseObject({
  format: z.literal(FORMAT_NAME),
  version: z.literal(FORMAT_VERSION),
  notes: z
    .union([z.array(z.string()), z.string()])
    .optional()
    .describe("Free text. It is saved as a list of lines."),
  ports: z.array(filePortSchema).max(MAX_PORTS).optional().describe("The RS-485 lines."),
  modules: z.array(fileModuleSchema).max(MAX_MODULES),
  registerMaps: z
    .array(registerMapSchema)
    .max(MAX_MAPS)
    .optional()
    .describe("Each is held once, under a name of its own, for all the modules that share it."),
  registerViews: z.unknown().optional(),
  trends: z.unknown().optional(),
  layout: z.unknown().optional(),
  layoutPicture: z.unknown().optional(),
});

export type ProjectFile = z.infer<typeof fileSchema>;

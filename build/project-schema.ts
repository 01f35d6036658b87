import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { fileSchema } from "../shared/project/file-schema.ts";
import { registerViewSchema } from "../shared/tools/registers.ts";
import { trendChannelSchema } from "../shared/tools/trends/channels.ts";
import { layoutItemSchema, layoutPictureSchema } from "../shared/tools/trends/layout.ts";

export const SCHEMA_PATH = join(import.meta.dirname, "../docs/project.schema.json");

// The reader is more lenient: it keeps an entry of these sections that it does not understand.
const published = fileSchema
  .extend({
    registerViews: z.array(registerViewSchema).optional().describe("Saved views of the register browser."),
    trends: z.array(trendChannelSchema).optional().describe("Saved channels of the Trends tab."),
    layout: z.array(layoutItemSchema).optional().describe("Channels placed on the layout of the Trends tab."),
    layoutPicture: layoutPictureSchema.nullish().describe("The picture behind that layout."),
  })
  .meta({ title: "Multidrop project", description: "Modules with their settings, and the ports that reach them." });

export function projectSchema(): string {
  return `${JSON.stringify(z.toJSONSchema(published, { io: "input" }), null, 2)}\n`;
}

if (import.meta.main) writeFileSync(SCHEMA_PATH, projectSchema());

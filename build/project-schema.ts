import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { fileSchema } from "../shared/project/file-schema.ts";

export const SCHEMA_PATH = join(import.meta.dirname, "../docs/project.schema.json");

export function projectSchema(): string {
  return `${JSON.stringify(z.toJSONSchema(fileSchema), null, 2)}\n`;
}

if (import.meta.main) writeFileSync(SCHEMA_PATH, projectSchema());

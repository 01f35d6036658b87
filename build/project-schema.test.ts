import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { projectSchema, SCHEMA_PATH } from "./project-schema.ts";

test("docs/project.schema.json is current (node build/project-schema.ts writes it)", () => {
  expect(readFileSync(SCHEMA_PATH, "utf8")).toBe(projectSchema());
});

import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { models } from "../shared/devices/catalogue.ts";
import { MODULES_PAGE, renderModulesPage } from "./module-tables.ts";

it("docs/modules.md is current (run `node build/module-tables.ts`)", () => {
  expect(readFileSync(MODULES_PAGE, "utf8").replaceAll("\r\n", "\n")).toBe(renderModulesPage());
});

it("names every model", () => {
  const page = renderModulesPage();
  for (const { name } of models) expect(page).toContain(`| ${name}`);
});

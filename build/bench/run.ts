import { readdirSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { table } from "../../cli/table.ts";
import type { Figure } from "./figure.ts";

// Every <name>.bench.ts in this folder is a section. It exports `run(): Promise<Figure[]>`.
const SUFFIX = ".bench.ts";
const sections = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : sections;

const unknown = wanted.filter((name) => !sections.includes(name));
if (unknown.length > 0) {
  console.error(`There is no benchmark ${unknown.join(" or ")}. Choose from: ${sections.join(", ")}.`);
  process.exit(2);
}

process.env.MULTIDROP_NETWORK = "off";
console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]?.toFixed(1)}`);
for (const name of wanted) {
  console.log(`\n${name}`);
  try {
    const figures: Figure[] = await (await import(`./${name}${SUFFIX}`)).run();
    const verdict = (met: boolean | undefined): string => (met === undefined ? "" : met ? "met" : "MISSED");
    const rows = figures.map(({ name, measured, target = "", met }) => [name, measured, target, verdict(met)]);
    console.log(table(["Figure", "Measured", "Target", ""], rows));
    if (figures.some(({ met }) => met === false)) process.exitCode = 1;
  } catch (error) {
    console.error(`Not measured: ${error instanceof Error ? error.message : error}`);
    process.exitCode = 1;
  }
}

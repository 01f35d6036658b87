import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./tools.ts";

const manual = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" }).map((name) => join("docs", name));
const pages = [...readdirSync(ROOT), ...manual].filter((name) => name.endsWith(".md"));

const prose = (page) => readFileSync(join(ROOT, page), "utf8").replace(/```.*?```/gs, "");

/** As GitHub makes them from the headings. */
function anchors(page) {
  return [...prose(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

const links = pages.flatMap((page) =>
  [...prose(page).matchAll(/\]\((?![a-z]+:)([^)#]*)(?:#([^)]+))?\)/g)].map(([, path, anchor]) => ({
    page,
    target: path ? relative(ROOT, join(ROOT, dirname(page), path)) : page,
    anchor,
  })),
);

test("every relative link and picture leads to a file, and to a heading in it", () => {
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchors(target).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test("every page and picture of the manual is linked from another page", () => {
  const linked = new Set(links.filter(({ page, target }) => page !== target).map(({ target }) => target));
  expect(manual.filter((name) => /\.(md|png)$/.test(name) && !linked.has(name))).toEqual([]);
});

import fc from "fast-check";
import { renderToStaticMarkup } from "react-dom/server";
import { beforeEach, expect, test } from "vitest";
import { translatorOf } from "../../../shared/testing/translator.ts";
import { keepNames, setTranslator, translate, unlessName } from "./current.ts";
import { Fragment, jsx } from "./jsx-runtime.ts";

const html = (type, children, props = {}) => renderToStaticMarkup(jsx(type, { ...props, children }));
let labels = [];
keepNames(
  () => labels,
  (names) => names,
);

beforeEach(() => {
  labels = [];
  setTranslator(translatorOf({ Power: "电源", "Remove {0}": "移除 {0}", "Press {0} to begin {1}.": "{1}：按{0}。" }));
});

test("text and its labels are translated, and values are not", () => {
  expect(html("option", "Power", { value: "Power", title: "Power" })).toBe(
    '<option value="Power" title="电源">电源</option>',
  );
  expect(html(Fragment, ["Remove ", false, 3])).toBe("移除 3");
  setTranslator(undefined);
  expect(html("p", "Power")).toBe("<p>Power</p>");
});

test("a component gets its props in English", () => {
  expect(jsx(() => null, { title: "Power", children: "Power" }).props).toEqual({ title: "Power", children: "Power" });
});

test("an inline element moves with its place in the sentence", () => {
  const bold = jsx("b", { children: "Power" });
  expect(html("p", ["Press ", bold, " to begin ", 2, "."])).toBe("<p>2：按<b>电源</b>。</p>");
});

test("marked text stays, and a name stays from the moment that it is known", () => {
  expect(html("td", "Power", { translate: "no", title: "Power" })).toBe('<td translate="no" title="Power">Power</td>');
  expect([translate("Remove Power"), unlessName("Power")]).toEqual(["移除电源", undefined]);
  labels = ["Power"];
  expect([translate("Remove Power"), unlessName("Power")]).toEqual(["移除 Power", "no"]);
  expect([html("option", "Power"), html("h2", "Power")]).toEqual(["<option>Power</option>", "<h2>电源</h2>"]);
});

test("every element keeps its place among its siblings, and so its state", () => {
  const field = jsx("input", {});
  fc.assert(
    fc.property(fc.array(fc.constantFrom(field, "Power", "Remove ", 3, null, false)), (children) => {
      const places = (list) => list.map((child) => child === field);
      expect(places(jsx("p", { children }).props.children)).toEqual(places(children));
    }),
  );
});

// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are samples of source
import fc from "fast-check";
import { expect, test } from "vitest";
import { messagesIn } from "./extract.ts";

const found = (source) => messagesIn("sample.tsx", source);

test.each([
  ['fail("The port is busy.")', ["The port is busy."]],
  ["fail(`No reply on ${port} within ${ms} ms.`)", ["No reply on {0} within {1} ms."]],
  ['say(`Switch to the ${dark ? "light" : "dark"} theme`)', ["Switch to the light theme", "Switch to the dark theme"]],
  ['say(`It failed.${again ? " Try again." : ""}`)', ["Try again.", "It failed. {0}"]],
  ['count(n, "entry", "entries"); count(n, "row")', ["{0} entry", "{0} entries", "{0} row", "{0} rows"]],
  ['names.join(" or "); names.join(", ")', ["{0} or {1}"]],
  ['const a = <p title="more">Add {n} found\n  today &amp; now</p>', ["more", "Add {0} found today & now"]],
  ["const a = <p>Press <b>Start</b> now</p>", ["Start", "Press {0} now"]],
  ['const a = { value: "cr", label: "none", kind: "bus" }', ["none"]],
  ['/* translated */ const a = ["even", "odd"]', ["even", "odd"]],
])("%s", (source, messages) => {
  expect(found(source)).toEqual(messages);
});

test.each([
  'import a from "Some module"',
  'type A = "Not shown"',
  'if (key === "Escape" || text.startsWith("Not a")) throw new Error("A fault of ours.")',
  'const a = <p className="mono muted" h="calc(100vh - 4px)" />',
  'send("$01M", "tM-P4C4", "network.httpPort", "/dev/ttyUSB0", "tcp://host:502", `${wait} ms`)',
  '/* not translated */ const a = ["holding register hr"]',
])("%s holds no message", (source) => {
  expect(found(source)).toEqual([]);
});

test("a sentence is one message, whether it is a template, a sum or JSX", () => {
  const parts = fc.array(fc.constantFrom("port", "is busy", "it's", "now"), { minLength: 2, maxLength: 6 });
  fc.assert(
    fc.property(parts, (words) => {
      const message = words.reduce((text, word, index) => `${text} {${index - 1}} ${word}`);
      const sources = [
        `say(\`${words.join(" ${value} ")}\`)`,
        `say("${words.join(' " + value + " ')}")`,
        `say(<p>${words.join(" {value} ")}</p>)`,
      ];
      for (const source of sources) expect(found(source)).toEqual([message]);
    }),
  );
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { translatorOf } from "../testing/translator.ts";
import { chooseLocale, nameOfLocale } from "./languages.ts";

const MESSAGES = {
  "{0}; {1}": "{0}；{1}",
  "{0}: {1}": "{0}：{1}",
  "{0}, {1}": "{0}，{1}",
  "{0} ({1})": "{0}（{1}）",
  "{0}.": "{0}。",
  Power: "电源",
  Alarms: "报警",
  Match: "一致",
  "No reply": "无应答",
  "high limit": "上限",
  "Check the wiring.": "请检查接线。",
  "the disk is full": "磁盘已满",
  "{0} on {1}": "{1} 上的 {0}",
  "{0} at address {1}": "地址 {1} 的 {0}",
  "It is {0}.": "它是 {0}。",
  "Read {0}": "读取 {0}",
  "Remove {0}": "移除 {0}",
  "As text: {0}": "文本：{0}",
  "No reply on {0} within {1} ms.": "{1} ms 内 {0} 无应答。",
  "It could not be saved: {0}. {1}": "无法保存：{0}。{1}",
};

function knowing(...names) {
  const translator = translatorOf(MESSAGES);
  translator.setNames(names);
  return (text) => translator.translate(text);
}

test.each([
  [" Power ", " 电源 "],
  ["power", "电源"],
  ["level = 15: Check the wiring.", "level = 15：请检查接线。"],
  ["It is tM-C8 on COM3, DCON.", "它是 COM3 上的 tM-C8，DCON。"],
  ["Read Power", "读取电源"],
  ["No reply on COM3 within 50 ms.", "50 ms 内 COM3 无应答。"],
  ["No reply on COM3 within 50 ms. Check the wiring.", "50 ms 内 COM3 无应答。请检查接线。"],
  ["It could not be saved: the disk is full.", "无法保存：磁盘已满。"],
  [
    "It could not be saved: Some fault of the system. Check the wiring.",
    "无法保存：Some fault of the system。请检查接线。",
  ],
  ["AI0 high limit (No reply)", "AI0 上限（无应答）"],
  ["Power · Alarms\nMatch: 3", "电源 · 报警\n一致：3"],
  ["Remove $& {1} '<b>'", "移除 $& {1} '<b>'"],
])("%j is %j", (text, translated) => {
  expect(knowing()(text)).toBe(translated);
});

test.each(["Pump on roof", "POWER", "constructor", "!01tP4C4", "C:\\Power\\Alarms.json", "Read me first", ""])(
  "%j is no message, and stays",
  (text) => expect(knowing()(text)).toBe(text),
);

test.each([
  ["As text: No reply", "文本：No reply"],
  ["As text: Power, Alarms. Check the wiring.", "文本：Power, Alarms. Check the wiring."],
  ["40001 = No reply", "40001 = No reply"],
  ['Remove "Power on Alarms"', '移除 "Power on Alarms"'],
  ["tM-C8 “Alarms” at address 3", "地址 3 的 tM-C8 “Alarms”"],
])("%j keeps its data", (text, translated) => {
  expect(knowing()(text)).toBe(translated);
});

test("a name hides no message that has the same words", () => {
  const translate = knowing("Power", "No reply");
  expect(translate("Power")).toBe("电源");
  expect(translate("No reply: No reply on COM3 within 50 ms.")).toBe("No reply：50 ms 内 COM3 无应答。");
});

test("a name that is made of messages stays whole in any sentence", () => {
  const piece = fc.constantFrom("Power", "Alarms", "Read", "Remove", "No reply", "Pump", "3", "(Match)", "泵");
  const joint = fc.constantFrom(" ", " on ", ", ", ": ", ". ", " at address ", " · ");
  const names = fc
    .tuple(fc.constantFrom("Power", "Read", "No reply", "Pump"), fc.array(fc.tuple(joint, piece), { maxLength: 3 }))
    .map((parts) => parts.flat(2).join(""));
  fc.assert(
    fc.property(names, (name) => {
      const translate = knowing(name);
      expect(translate(`Remove ${name}`)).toBe(`移除 ${name}`);
      expect(translate(`${name} (tM-C8 at address 5)`)).toBe(`${name}（地址 5 的 tM-C8）`);
      expect(translate(`No reply on ${name} within 9 ms. Check the wiring.`)).toBe(
        `9 ms 内 ${name} 无应答。请检查接线。`,
      );
    }),
  );
});

test("no number is lost or changed, whatever the text", () => {
  const translate = knowing();
  const pieces = Object.keys(MESSAGES).flatMap((message) => message.split(/\{\d\}/));
  const texts = fc.array(
    fc.oneof(
      fc.constantFrom(...pieces),
      fc.integer().map((number) => ` ${number / 10} `),
    ),
    { maxLength: 25 },
  );
  const numbers = (text) => (text.match(/-?\d+(\.\d+)?/g) ?? []).sort();
  fc.assert(
    fc.property(texts, (parts) => {
      expect(numbers(translate(parts.join("")))).toEqual(numbers(parts.join("")));
    }),
  );
});

test.each([
  [["zh-CN"], "zh-Hans"],
  [["zh"], "zh-Hans"],
  [["zh-SG"], "zh-Hans"],
  [["zh_TW.UTF-8"], "zh-Hant"],
  [["zh-HK", "en"], "zh-Hant"],
  [["en-GB", "zh-CN"], "en"],
  [["tlh", "no tag", "zh-TW"], "zh-Hant"],
  [[], "en"],
])("a system that wants %j gets %s", (wanted, locale) => {
  expect(chooseLocale(wanted)).toBe(locale);
});

test("a language is named in itself", () => {
  expect(["en", "zh-Hans", "zh-Hant"].map(nameOfLocale)).toEqual(["English", "简体中文", "繁體中文"]);
});

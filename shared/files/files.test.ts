import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hexToBytes } from "../bytes.ts";
import { csvLine, numberReadings, readCsv, writeCsv } from "./csv.ts";
import { readJson } from "./json.ts";
import { decodeText, MAX_FILE_BYTES, parseCodePage } from "./text.ts";

describe("decoding", () => {
  const text = "model,label\ntM-C8,Kühler 温度\n";
  const windows = text.replaceAll("\n", "\r\n");
  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark and CRLF", Buffer.from(`\ufeff${windows}`)],
    ["UTF-16LE", Buffer.from(`\ufeff${windows}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${windows}`, "utf16le").swap16()],
    ["UTF-16LE with no mark", Buffer.from(windows, "utf16le")],
    ["CR line ends", Buffer.from(text.replaceAll("\n", "\r"))],
  ])("%s gives the same text", (_name, bytes) => {
    expect(decodeText(bytes, "a.csv")).toEqual({ text });
  });

  // The bytes are those of Python's codecs.
  test.each([
    ["windows-1252", "4bfc686c6572209620323520b0432080", "Kühler – 25 °C €"],
    ["windows-1250", "506f6d70612063696570b361", "Pompa ciepła"],
    ["windows-1251", "cde0f1eef120eff0e8f2eeeae0", "Насос притока"],
    ["gbk", "cec2b6c8b4abb8d0c6f7", "温度传感器"],
    ["big5", "b7c5abd7b750b4fabeb9", "溫度感測器"],
    ["shift_jis", "89b79378835a83938354", "温度センサ"],
    ["euc-kr", "bfc2b5b520bcbebcad", "온도 센서"],
    ["euc-kr", "c6dfc7c1", "펌프"],
    ["euc-kr", "b3c3b0a2bcf620b9ebbaea2031c3fe", "냉각수 밸브 1층"],
    [
      "windows-1254",
      "536ff075746d61207375797520706f6d706173fd2076652067697269fe2076616e6173fd",
      "Soğutma suyu pompası ve giriş vanası",
    ],
    ["windows-874", "bbd1eac1b9e9d3e0c2e7b9", "ปั๊มน้ำเย็น"],
    ["windows-1253", "c1edf4ebdfe120ede5f1effd", "Αντλία νερού"],
    ["windows-1252", "323520b043", "25 °C"],
    ["windows-1252", "3420b54120b131", "4 µA ±1"],
    ["windows-1252", "456e7472e965", "Entrée"],
    ["windows-1252", "5365f1616c", "Señal"],
    ["windows-1252", "54fc72", "Tür"],
    ["windows-1252", "6db32f68", "m³/h"],
    ["euc-kr", "c4bfc7c798de20c1b6b8ed20bdbac0a7c4a1", "커피샾 조명 스위치"],
  ])("%s is recognised, and the guess is told", (codePage, bytes, label) => {
    const decoded = decodeText(Buffer.concat([Buffer.from("label\n"), hexToBytes(bytes)]), "a.csv");
    expect(decoded.text).toBe(`label\n${label}`);
    expect(decoded.guess).toMatchObject({ codePage, notice: { line: 2 } });
  });

  test("the syllables that Windows adds to EUC-KR are read", () => {
    expect(decodeText(hexToBytes("81418c63b9e620c652"), "a.csv", parseCodePage("949")).text).toBe("갂똠방 힣");
  });

  test("a named code page overrules the guess", () => {
    expect(decodeText(hexToBytes("4bfc"), "a.csv", parseCodePage("cp1251"))).toEqual({ text: "Kь" });
  });

  test("workbooks, binary data and huge files are refused by name", () => {
    expect(() => decodeText(hexToBytes("504b0304"), "a.csv")).toThrow("a.csv: It is a workbook");
    expect(() => decodeText(Buffer.from("model,label\nx\0y\n"), "a.csv")).toThrow("line 2: It holds binary data");
    const damaged = Buffer.concat([Buffer.from("Kühler Süd\n"), hexToBytes("fc")]);
    expect(() => decodeText(damaged, "a.csv")).toThrow("line 2: A character here is not UTF-8");
    expect(() => decodeText(new Uint8Array(MAX_FILE_BYTES + 1), "a.csv")).toThrow("the limit is 32 MB");
  });
});

describe("CSV", () => {
  test("the header decides the delimiter, and rows keep their lines", () => {
    const text = 'Cabinet 3, hall B\n\nModel; Label\n;\nx; "a;\nb"\nModel; Label\ny;c\n';
    expect(readCsv(text, "a.csv", ["model"]).rows).toEqual([
      { line: 5, cells: ["x", "a;\nb"] },
      { line: 8, cells: ["y", "c"] },
    ]);
  });

  test("an open quote is named by its line", () => {
    expect(() => readCsv('model,label\nx,a\ny,"b\nz,c\n', "a.csv", ["model"])).toThrow("a.csv, line 3: A quoted cell");
  });

  test("text never starts a formula, and numbers stay numbers", () => {
    expect(csvLine(["=1+1", "+A1", "-x", "@SUM(A1)", " =2", "a;=3", -2.5, null])).toBe(
      `'=1+1,'+A1,'-x,'@SUM(A1),' =2,"a;=3",-2.5,\r\n`,
    );
  });

  test("what is written is read back", () => {
    const cell = fc
      .string({ unit: fc.constantFrom(..."ab =+-@'\",;\t\nü"), minLength: 1 })
      .filter((text) => text === text.trim());
    fc.assert(
      fc.property(fc.array(fc.tuple(cell, cell), { maxLength: 5 }), (rows) => {
        const { text } = decodeText(Buffer.from(writeCsv([["model", "label"], ...rows])), "a.csv");
        expect(readCsv(text, "a.csv", ["model"]).rows.map(({ cells }) => cells)).toEqual(rows);
      }),
      { numRuns: 500 },
    );
  });

  test.each([
    ["2,5", { decimal: "2.5" }],
    ["１２", { decimal: "12" }],
    ["−0,5", { decimal: "-0.5" }],
    ["9.600", { decimal: "9.600", grouped: "9600" }],
    ["115 200,00", { decimal: "115 200,00", grouped: "115200" }],
  ])("the number %s", (cell, readings) => {
    expect(numberReadings(cell)).toEqual(readings);
  });
});

describe("JSON", () => {
  test("any document reads as JSON.parse reads it", () => {
    fc.assert(
      fc.property(fc.jsonValue({ maxDepth: 5 }), (value) => {
        const text = JSON.stringify(value, null, 1);
        expect(readJson(text, "a.json").value).toEqual(JSON.parse(text));
      }),
    );
  });

  test("damaged text is either read or refused as a bad file", () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'{}[]",:\\ \n01.e-u', "true", '"a"') }), (text) => {
        let value: unknown;
        try {
          value = readJson(text, "a.json").value;
        } catch (error) {
          expect(error).toMatchObject({ code: "invalid-file" });
          return;
        }
        if (!/,\s*[\]}]/.test(text)) expect(value).toEqual(JSON.parse(text));
      }),
      { numRuns: 1000 },
    );
  });

  test("a comma before a closing bracket is forgiven, and fields know their lines", () => {
    const { value, lineOf } = readJson('{\n"a": [\n1,\n{"b": 2,},\n],\n}', "a.json");
    expect(value).toEqual({ a: [1, { b: 2 }] });
    expect([lineOf(["a", 1, "b"]), lineOf(["a", 7])]).toEqual([4, 2]);
  });

  test.each([
    ['{\n"a": 1,\n"a": 2}', 'line 3: "a" is given twice'],
    ['{\n"a": 1\n"b": 2}', "line 3, a: This is not valid JSON: expected a comma"],
    ['{\n"path": "C:\\x"}', "line 2, path: A backslash"],
    ['{\n// why\n"a": 1}', "line 2: JSON has no comments"],
    ["{\n<<<<<<< HEAD\n", "line 2: A merge conflict"],
    ['{\n"a": [1,', "ends too early"],
    ['{\n"a": "cut', "line 2, a: The file ends too early"],
    ['{\n"a": "open\n}', "line 2, a: The text has no closing quote"],
    ['{\n"a": 0x1F}', "line 2, a: This is not valid JSON: expected text in double quotes, a decimal number"],
    ['{\n"a": True}', "line 2, a: This is not valid JSON: expected text in double quotes, a decimal number"],
    ["{\na: 1}", "line 2: This is not valid JSON: expected a field name"],
    ['{\n"a" 1}', "line 2, a: This is not valid JSON: expected a colon"],
    ["{}\n}", "line 2: This is not valid JSON: expected the end of the file"],
    ["{\n'a': 1}", "line 2: JSON needs straight double quotes"],
    ["[".repeat(100_000), "nested too deeply"],
  ])("a fault is put in words (%#)", (text, message) => {
    expect(() => readJson(text, "a.json")).toThrow(message);
  });
});

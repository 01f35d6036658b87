import { globSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { connect } from "../shared/api/connect.ts";
import { multidrop, ROOT, temporaryFolder } from "./support/command.ts";
import { launchStandIn } from "./support/electron-stand-in.ts";
import { inLanguage } from "./support/translations.ts";

const CHINESE = /\p{Script=Han}/u;

async function launch() {
  const electron = await launchStandIn(ROOT);
  onTestFinished(() => electron.close());
  return { electron, api: connect(electron.exposed.multidrop) };
}

const itemsOf = (menu) => menu.flatMap((item) => [item, ...itemsOf(item.submenu ?? [])]);

test("Electron's menu, dialogs and close question follow the window's language", async () => {
  const { electron, api } = await launch();
  const zh = (message) => inLanguage("zh-Hant", message);
  await api.call("app.setLanguage", { choice: "zh-Hant", locale: "zh-Hant" });
  const items = itemsOf(electron.menu).filter(({ type }) => type !== "separator");
  expect(items.filter(({ type, label }) => type !== "radio" && !CHINESE.test(label))).toEqual([]);
  expect(electron.menu[0].label).toBe(`${zh("File")}(&F)`);
  expect(items.filter(({ checked }) => checked)).toMatchObject([{ label: "繁體中文" }]);

  const choices = [];
  api.on("app.languageChosen", ({ choice }) => choices.push(choice));
  for (const item of items.filter(({ type }) => type === "radio")) item.click();
  await expect.poll(() => choices).toEqual(expect.arrayContaining([null, "en", "zh-Hans", "zh-Hant"]));

  await api.call("files.dialog", { mode: "save", kind: "csv", suggestedName: "Power.csv" });
  expect(electron.dialogs).toMatchObject([
    { title: zh("Save"), defaultPath: "Power.csv", filters: [{ name: zh("CSV table"), extensions: ["csv"] }] },
  ]);
  await api.call("app.setCloseWarnings", { warnings: ["Alarms"] });
  electron.window.emit("close", { preventDefault() {} });
  expect(electron.questions).toMatchObject([
    { message: zh("Close Multidrop?"), detail: "Alarms", buttons: [zh("Keep it open"), zh("Close anyway")] },
  ]);
  await expect(api.call("files.readBytes", { grant: "none", offset: 0, length: 1 })).rejects.not.toThrow(CHINESE);

  await api.call("app.setLanguage", { choice: null, locale: "en" });
  expect(electron.menu[0].label).toBe("&File");
});

test("the command says the same on a Chinese system whose window is set to Chinese", async () => {
  const { electron, api } = await launch();
  await api.call("preferences.set", { key: "language", value: "zh-Hans" });
  const locale = "zh_CN.UTF-8";
  const chinese = { MULTIDROP_DATA: electron.dataFolder, LANG: locale, LC_ALL: locale, LANGUAGE: "zh_CN" };
  const english = { MULTIDROP_DATA: temporaryFolder(), LANG: "C", LC_ALL: "C", LANGUAGE: "en" };
  const module = "--port demo --address 1 --protocol rtu";
  const project = join(ROOT, "shared/project/fixtures/version-1.json");
  const commands = [
    [`read ${module}`, /Response delay|responseDelayMs/],
    [`set ${module} responseDelayMs=999 --json`, /"invalid-value"/],
    [`log ${module} --count 1 --out file.csv`, /time.*DI0/i],
    [["project", "report", project, "--offline", "--out", "file.html"], /<html lang="en">.*Sign-off/s],
  ];
  async function run(words, env) {
    const cwd = temporaryFolder();
    const { status, stdout, stderr } = await multidrop(words, { cwd, env });
    const files = readdirSync(cwd).map((name) => readFileSync(join(cwd, name), "utf8"));
    return [status, stdout, stderr, ...files]
      .join("\n")
      .replaceAll(cwd, "")
      .replace(/\d{4}-\d\d-\d\d[T ].*/g, "");
  }
  for (const [words, wanted] of commands) {
    const [inEnglish, inChinese] = await Promise.all([run(words, english), run(words, chinese)]);
    expect(inChinese).toMatch(wanted);
    expect(inChinese).toBe(inEnglish);
  }
});

test("neither the command nor the library carries a catalogue", () => {
  const unescaped = (path) =>
    readFileSync(path, "utf8").replace(/\\u([0-9a-f]{4})/gi, (_, code) =>
      String.fromCharCode(Number.parseInt(code, 16)),
    );
  const holdsOne = (folder) =>
    globSync(join(ROOT, "dist", folder, "*.cjs")).some((path) =>
      unescaped(path).includes(inLanguage("zh-Hans", "Check the wiring.")),
    );
  expect(["cli", "library", "electron"].map(holdsOne)).toEqual([false, false, true]);
});

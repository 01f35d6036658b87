import { join } from "node:path";
import { _electron, type Browser, test as base, expect, type Page } from "@playwright/test";
import { findElectron } from "../../cli/serve/launch.ts";
import { launchChromium } from "./browser.ts";
import { ROOT, startCommand, temporaryFolder, testEnvironment } from "./command.ts";
import { inLanguage } from "./translations.ts";

export { expect };

const VIEWPORT = { width: 1280, height: 720 };

interface Instance {
  page: Page;
  /** Makes the next native file dialog answer with this path. */
  answerDialog?(path: string): Promise<void>;
  stop(crash: boolean): Promise<void>;
}

export interface App {
  readonly page: Page;
  readonly shell: "electron" | "browser";
  /** Where the test's files are. */
  readonly folder: string;
  /** Where the app keeps its preferences and recovery notes. */
  readonly data: string;
  /** Starts the app again with the same settings and files, and a fresh demo bus. Use the page that it returns. */
  restart(options?: { crash?: boolean; words?: string[] }): Promise<Page>;
  /** Runs the action that asks for a file, and answers with this name in `folder`. */
  chooseFile(name: string, action: () => Promise<unknown>): Promise<void>;
}

async function startElectron(executablePath: string, words: string[], data: string): Promise<Instance> {
  const { ELECTRON_RUN_AS_NODE: _unset, ...env } = testEnvironment({ MULTIDROP_DATA: data });
  const electron = await _electron.launch({ executablePath, args: [ROOT, "--lang=en-US", ...words], env });
  const page = await electron.firstWindow();
  await page.setViewportSize(VIEWPORT);
  return {
    page,
    answerDialog: (path) =>
      electron.evaluate(({ dialog }, chosen) => {
        dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [chosen] });
        dialog.showSaveDialog = async () => ({ canceled: false, filePath: chosen });
      }, path),
    async stop(crash) {
      await electron.evaluate(({ dialog }) => {
        dialog.showMessageBox = async () => ({ response: 1, checkboxChecked: false });
      });
      if (!crash) return electron.close();
      // The process may be gone before it can reply.
      const exit = electron.evaluate(({ app }) => app.exit(1)).catch(() => undefined);
      await Promise.all([electron.waitForEvent("close"), exit]);
    },
  };
}

async function startInBrowser(browser: Browser, words: string[], data: string, folder: string): Promise<Instance> {
  const server = startCommand(["serve", "--folder", folder, ...words], { env: { MULTIDROP_DATA: data } });
  const [url] = await server.waitFor(/http:\/\/\S+\/(?=\n)/);
  const context = await browser.newContext({
    locale: "en-US",
    viewport: VIEWPORT,
    permissions: ["clipboard-read", "clipboard-write"],
  });
  const page = await context.newPage();
  await page.goto(url);
  return {
    page,
    async stop(crash) {
      if (crash) server.child.kill("SIGKILL");
      await context.close();
      await server.stop();
    },
  };
}

/** The app in real Electron when its binary is present, and otherwise in Chromium against `multidrop serve`. */
export const test = base.extend<{ app: App; words: string[] }, { sharedBrowser: () => Promise<Browser> }>({
  /** The app's command line. `test.use({ words: [] })` starts it without `--demo`. */
  words: [["--demo"], { option: true }],

  sharedBrowser: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      let browser: Promise<Browser> | undefined;
      await use(() => {
        browser ??= launchChromium();
        return browser;
      });
      await (await browser)?.close();
    },
    { scope: "worker" },
  ],

  app: async ({ sharedBrowser, words }, use, testInfo) => {
    const [data, folder] = [temporaryFolder(), temporaryFolder()];
    const electron = findElectron();
    if (process.env.MULTIDROP_SHELL === "electron") expect(electron, "the Electron binary").toBeDefined();
    const pageErrors: string[] = [];
    async function start(startWords: string[]): Promise<Instance> {
      const started = electron
        ? await startElectron(electron, startWords, data)
        : await startInBrowser(await sharedBrowser(), startWords, data, folder);
      started.page.on("pageerror", (error) => pageErrors.push(error.stack ?? error.message));
      started.page.on("console", (message) => {
        if (message.text().includes("Content Security Policy")) pageErrors.push(message.text());
      });
      await expect(started.page.getByRole("tab").first()).toBeVisible();
      return started;
    }

    let instance = await start(words);
    await use({
      get page() {
        return instance.page;
      },
      shell: electron ? "electron" : "browser",
      folder,
      data,
      async restart(options = {}) {
        await instance.stop(options.crash ?? false);
        instance = await start(options.words ?? words);
        return instance.page;
      },
      async chooseFile(name, action) {
        await instance.answerDialog?.(join(folder, name));
        await action();
        if (instance.answerDialog) return;
        const locale = (await instance.page.locator("html").getAttribute("lang")) ?? "en";
        const label = locale === "en" ? "File name" : inLanguage(locale, "File name");
        const field = instance.page.getByRole("dialog").getByRole("textbox", { name: label });
        await field.fill(name);
        await field.press("Enter");
        await expect(field).toBeHidden();
      },
    });
    if (testInfo.status !== testInfo.expectedStatus) {
      await instance.page.screenshot({ path: testInfo.outputPath("failure.png") }).catch(() => undefined);
    }
    await instance.stop(false);
    expect(pageErrors, "uncaught errors in the page").toEqual([]);
  },

  page: ({ app }, use) => use(app.page),
});

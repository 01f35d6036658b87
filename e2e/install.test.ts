import { execFileSync, spawn } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { launchChromium } from "./support/browser.ts";
import { ROOT, temporaryFolder, testEnvironment, watchProcess } from "./support/command.ts";

// The Node and npm that started the tests, not the newer Node that the project's scripts run on.
const { npm_execpath: npmScript, npm_node_execpath: userNode } = process.env;

function userEnvironment() {
  const inherited = Object.entries(testEnvironment()).filter(([name]) => !/^(npm_|path$|MULTIDROP_SHELL)/i.test(name));
  const folders = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  return { ...Object.fromEntries(inherited), PATH: folders.join(delimiter) };
}

const start = (words, cwd, env) => watchProcess(spawn(userNode, words, { cwd, env: { ...userEnvironment(), ...env } }));

async function npm(words, cwd, env) {
  const { status, stdout, stderr } = await start([npmScript, ...words, "--prefer-offline"], cwd, env).finished;
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** The files as they are now, committed or not, with no node_modules. */
function copyCheckout() {
  const copy = temporaryFolder();
  const listed = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: ROOT,
    encoding: "utf8",
  });
  for (const name of listed.split("\0"))
    if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(copy, name));
  return copy;
}

const sources = {
  async "a tarball from npm pack"() {
    const folder = temporaryFolder();
    // Without its scripts, because other tests are using the build that is there.
    const printed = await npm(["pack", "--ignore-scripts", "--pack-destination", folder], ROOT, {
      MULTIDROP_INSTALLING: "1",
    });
    return join(folder, printed.trim().split("\n").at(-1));
  },
  async "a git URL"() {
    const copy = copyCheckout();
    const git = (...words) =>
      execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...words], { cwd: copy });
    git("init", "--quiet");
    git("add", ".");
    git("commit", "--quiet", "--no-gpg-sign", "--message=Test");
    return `git+${pathToFileURL(copy)}`;
  },
};

describe.skipIf(!npmScript)("installed outside the checkout (needs npm test)", () => {
  it.each(Object.keys(sources))(
    "from %s, multidrop runs and opens the app with the demo bus",
    { timeout: 480_000 },
    async (name) => {
      const prefix = temporaryFolder();
      await npm(["install", "--global", "--prefix", prefix, await sources[name]()], prefix);
      const command = join(
        prefix,
        process.platform === "win32" ? "node_modules/multidrop/dist/cli/multidrop.cjs" : "bin/multidrop",
      );
      const multidrop = (words) => start([command, ...words.split(" ")], prefix);

      expect((await multidrop("read --port demo --address 1 --protocol rtu --json").finished).json.model).toBe(
        "tM-P4C4",
      );
      // Only serialport's native binding can report this.
      const missing = process.platform === "win32" ? "COM250" : join(prefix, "no-such-port");
      expect((await multidrop(`read --port ${missing} --address 1 --json`).finished).json.error.code).toBe(
        "port-missing",
      );

      const app = multidrop("open --demo");
      const browser = await launchChromium();
      try {
        const page = await browser.newPage({ locale: "en-US" });
        await page.goto((await app.waitFor(/http\S+(?=\n)/))[0]);
        await page.getByRole("button", { name: "Start search" }).click();
        await page.getByText("tM-P4C4").first().waitFor();
      } finally {
        await Promise.all([browser.close(), app.stop()]);
      }
    },
  );
});

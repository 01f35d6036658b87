import { execFileSync, spawn, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { extractAll, listPackage } from "@electron/asar";
import { FuseState, FuseV1Options, getCurrentFuseWire } from "@electron/fuses";
import { validateConfiguration } from "app-builder-lib/out/util/config/config.js";
import { beforeAll, describe, expect, it } from "vitest";
import { builderConfig } from "../build/packaging/builder-config.ts";
import { buildIdentity } from "../build/packaging/identity.ts";
import { findOnPath } from "../build/tools.ts";
import { connect } from "../shared/api/connect.ts";
import { ROOT, startCommand, temporaryFolder, watchProcess } from "./support/command.ts";
import { launchStandIn } from "./support/electron-stand-in.ts";

const out = temporaryFolder();
const packaged = (platform, ...path) => join(out, `Multidrop-PLACEHOLDER-${platform}-x64`, ...path);
const canPackage = process.arch === "x64" && ["zip", "dpkg", "fakeroot", "socat"].every((tool) => findOnPath(tool));

describe.skipIf(!canPackage)(
  "packaging with a placeholder runtime (needs zip, dpkg, fakeroot and socat on x64)",
  () => {
    beforeAll(async () => {
      for (const platform of ["linux", "win32"]) {
        const words = ["build/make.ts", "--placeholder", "--skip-build", "--out", out, "--platform", platform];
        const { status, stdout, stderr } = await watchProcess(spawn(process.execPath, words, { cwd: ROOT })).finished;
        expect(status, stdout + stderr).toBe(0);
      }
    }, 400_000);

    describe.each([
      ["linux", "multidrop-placeholder"],
      ["win32", "multidrop-placeholder.exe"],
    ])("for %s", (platform, program) => {
      it("holds the app and serialport, and nothing else", () => {
        const files = listPackage(packaged(platform, "resources/app.asar"), { isPack: false });
        expect(files).toEqual(
          expect.arrayContaining([
            "/dist/electron/main.cjs",
            "/dist/electron/preload.cjs",
            "/dist/renderer/index.html",
            "/dist/share/server.cjs",
            "/dist/share/nodeset.ndjson.gz",
          ]),
        );
        const needed =
          /^\/(package\.json|LICENSE|dist(\/(electron|renderer|share).*)?|node_modules(\/(@serialport|serialport|debug|ms|node-gyp-build)(\/.*)?)?)$/;
        expect(files.filter((file) => !needed.test(file) || /\.(ts|map|cpp|h)$/.test(file))).toEqual([]);
      });

      it("unpacks that platform's prebuild only", () => {
        const prebuilds = packaged(
          platform,
          "resources/app.asar.unpacked/node_modules/@serialport/bindings-cpp/prebuilds",
        );
        expect(readdirSync(prebuilds)).toEqual([`${platform}-x64`]);
      });

      it("sets the fuses", async () => {
        expect(await getCurrentFuseWire(packaged(platform, program))).toMatchObject({
          [FuseV1Options.RunAsNode]: FuseState.DISABLE,
          [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: FuseState.DISABLE,
          [FuseV1Options.EnableNodeCliInspectArguments]: FuseState.DISABLE,
          [FuseV1Options.GrantFileProtocolExtraPrivileges]: FuseState.DISABLE,
          [FuseV1Options.OnlyLoadAppFromAsar]: FuseState.ENABLE,
        });
      });
    });

    it("makes a .deb with a desktop entry, and zips, all marked as no release", () => {
      const made = readdirSync(join(out, "make"), { recursive: true }).filter((name) => /\.(deb|zip)$/.test(name));
      expect(made).toEqual(Array(3).fill(expect.stringMatching(/placeholder[^/]*0\.0\.0.placeholder/i)));
      const deb = join(
        out,
        "make",
        made.find((name) => name.endsWith(".deb")),
      );
      expect(execFileSync("dpkg-deb", ["--field", deb, "Description"], { encoding: "utf8" })).toContain(
        "NOT A RELEASE",
      );
      const root = temporaryFolder();
      execFileSync("dpkg-deb", ["--extract", deb, root]);
      expect(readFileSync(join(root, "usr/share/applications/multidrop-placeholder.desktop"), "utf8")).toContain(
        "Exec=multidrop-placeholder %f",
      );
      expect(readFileSync(join(root, "usr/share/pixmaps/multidrop-placeholder.png"))).toEqual(
        readFileSync(join(ROOT, "build/icons/icon.png")),
      );
      expect(spawnSync(packaged("linux", "multidrop-placeholder"), { encoding: "utf8" }).stderr).toContain(
        "no release",
      );
    });

    it("has a main bundle that reads a module on a pty through its own serialport", async () => {
      const appFolder = temporaryFolder();
      extractAll(packaged("linux", "resources/app.asar"), appFolder);
      const simulator = startCommand("simulate");
      const electron = await launchStandIn(appFolder);
      try {
        const [port] = await simulator.waitFor(/\/dev\/pts\/\d+(?=\D)/);
        const target = {
          kind: "bus",
          port,
          address: 1,
          baud: 9600,
          format: "N81",
          protocol: "rtu",
          checksum: false,
          timeoutMs: 5000,
        };
        expect(await connect(electron.exposed.multidrop).call("settings.read", { target })).toMatchObject({
          model: "tM-P4C4",
        });
      } finally {
        await Promise.all([electron.close(), simulator.stop()]);
      }
    });
  },
);

it("gives electron-builder a configuration that fits its schema", async () => {
  const config = builderConfig(buildIdentity(""));
  await expect(validateConfiguration(config, { isEnabled: false })).resolves.toBeUndefined();
  await expect(validateConfiguration({ ...config, nsis: { misspelt: true } }, { isEnabled: false })).rejects.toThrow();
});

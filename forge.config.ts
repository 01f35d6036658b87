import { join } from "node:path";
import { FuseV1Options, FuseVersion } from "@electron/fuses";
import { MakerDeb } from "@electron-forge/maker-deb";
import { MakerZIP } from "@electron-forge/maker-zip";
import { FusesPlugin } from "@electron-forge/plugin-fuses";
import type { ForgeConfig } from "@electron-forge/shared-types";
import { isLeftOut, trimPackages } from "./build/packaging/contents.ts";
import { buildIdentity } from "./build/packaging/identity.ts";
import { ROOT } from "./build/tools.ts";

const { productName, fileName, version, description, outFolder, placeholderFolder } = buildIdentity();

const config: ForgeConfig = {
  outDir: outFolder,
  packagerConfig: {
    name: productName,
    executableName: fileName,
    icon: join(ROOT, "build/icons/icon"),
    // A native module cannot be loaded from inside an archive.
    asar: { unpack: "**/*.node" },
    ignore: isLeftOut,
    electronZipDir: placeholderFolder,
    win32metadata: { FileDescription: productName },
  },
  // serialport ships N-API prebuilds, which fit every Electron version.
  rebuildConfig: { onlyModules: [] },
  hooks: {
    readPackageJson: async (_config, manifest) => ({ ...manifest, productName, version, description }),
    packageAfterCopy: (_config, appFolder, _version, platform, arch) => trimPackages(appFolder, platform, arch),
  },
  makers: [
    new MakerZIP({}, ["linux", "win32"]),
    new MakerDeb({
      options: {
        name: fileName,
        bin: fileName,
        productName,
        version,
        description,
        productDescription: `${description}.`,
        section: "electronics",
        icon: join(ROOT, "build/icons/icon.png"),
        desktopTemplate: join(ROOT, "build/packaging/desktop-entry.ejs"),
      },
    }),
  ],
  plugins: [
    new FusesPlugin({
      version: FuseVersion.V1,
      [FuseV1Options.RunAsNode]: false,
      [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: false,
      [FuseV1Options.EnableNodeCliInspectArguments]: false,
      [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: true,
      [FuseV1Options.OnlyLoadAppFromAsar]: true,
      [FuseV1Options.GrantFileProtocolExtraPrivileges]: false,
    }),
  ],
};

export default config;

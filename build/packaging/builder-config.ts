// biome-ignore-all lint/suspicious/noTemplateCurlyInString: electron-builder expands these itself
import { join } from "node:path";
import type { Configuration } from "electron-builder";
import { ROOT } from "../tools.ts";
import type { BuildIdentity } from "./identity.ts";

/** The installers that Forge has no maker for. electron-builder wraps Forge's packaged folder as it is. */
export function builderConfig({ productName, fileName, version, outFolder }: BuildIdentity): Configuration {
  return {
    appId: "app.multidrop",
    productName,
    executableName: fileName,
    extraMetadata: { version },
    directories: { output: join(outFolder, "make/installers"), buildResources: join(ROOT, "build/icons") },
    publish: null,
    win: { target: ["nsis", "portable"], icon: join(ROOT, "build/icons/icon.ico") },
    nsis: {
      oneClick: false,
      // A firewall rule needs an administrator.
      perMachine: true,
      allowToChangeInstallationDirectory: true,
      include: join(ROOT, "build/packaging/installer.nsh"),
      artifactName: "${productName}-${version}-setup.${ext}",
    },
    portable: { artifactName: "${productName}-${version}-portable.${ext}" },
    // By default the desktop entry would always switch the sandbox off. The launcher does so only where it must.
    appImage: { executableArgs: [] },
    linux: { target: ["AppImage"], icon: join(ROOT, "build/icons/icon.png"), category: "Development;Electronics" },
  };
}

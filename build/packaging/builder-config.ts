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
    // The default AppImage runtime needs libfuse2, which Ubuntu 24.04 and Debian 13 do not install.
    toolsets: { appimage: "1.0.3" },
    win: { target: ["nsis", "portable"], icon: join(ROOT, "build/icons/icon.ico") },
    nsis: {
      oneClick: false,
      // A firewall rule needs an administrator.
      perMachine: true,
      allowToChangeInstallationDirectory: true,
      include: join(ROOT, "build/packaging/installer.nsh"),
      artifactName: "${productName}-${version}-setup.${ext}",
    },
    // By default every start unpacks into one folder, which it empties first, under a copy that is running. The
    // documentation says that `false` gives each start its own; in the code, only `true` does.
    portable: { unpackDirName: true, artifactName: "${productName}-${version}-portable.${ext}" },
    linux: { target: ["AppImage"], icon: join(ROOT, "build/icons/icon.png"), category: "Development;Electronics" },
  };
}

import { join } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { ROOT } from "../tools.ts";

export interface BuildIdentity {
  productName: string;
  /** The package's and the program's name. */
  fileName: string;
  version: string;
  description: string;
  outFolder: string;
  /** Where the stand-in for Electron's download is. Absent in a release. */
  placeholderFolder?: string;
}

/** A build with a placeholder runtime differs in name, version, description and folder, so nobody can ship it. */
export function buildIdentity(placeholderFolder = process.env.MULTIDROP_PLACEHOLDER_BUILD): BuildIdentity {
  const { productName, name, version, description } = manifest;
  if (!placeholderFolder) return { productName, fileName: name, version, description, outFolder: join(ROOT, "out") };
  return {
    productName: `${productName}-PLACEHOLDER`,
    fileName: `${name}-placeholder`,
    version: "0.0.0-placeholder",
    description: "NOT A RELEASE: a packaging check with no Electron inside. It does not start",
    outFolder: placeholderFolder,
    placeholderFolder,
  };
}

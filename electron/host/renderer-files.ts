import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";

const CONTENT_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".woff2": "font/woff2",
};

export interface RendererFile {
  body: Uint8Array<ArrayBuffer>;
  headers: Record<string, string>;
}

/** Inline styles are allowed because the component library sets its theme with them. Inline scripts are not. */
function contentSecurityPolicy(connectTo: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "font-src 'self'",
    `connect-src ${connectTo}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

/** A file of the built renderer. Only plain names, in the folder or its `assets`, can be asked for. */
export async function readRendererFile(
  folder: string,
  requested: string,
  connectTo = "'none'",
): Promise<RendererFile | undefined> {
  const name = requested === "" ? "index.html" : requested;
  const contentType = CONTENT_TYPES[extname(name)];
  if (!contentType || !/^(assets\/)?\w[\w.-]*$/.test(name)) return undefined;
  const body = await readFile(join(folder, name)).catch(() => undefined);
  if (!body) return undefined;
  return {
    body,
    headers: {
      "Content-Type": contentType,
      "Content-Security-Policy": contentSecurityPolicy(connectTo),
      "X-Content-Type-Options": "nosniff",
      "Referrer-Policy": "no-referrer",
      "Cache-Control": "no-store",
    },
  };
}

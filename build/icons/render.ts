// Makes icon.png and icon.ico from icon.svg. Run it after changing the drawing: node build/icons/render.ts
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { launchChromium } from "../../e2e/support/browser.ts";

const ICO_SIZES = [16, 24, 32, 48, 64, 256];

/** An .ico file is a directory followed by its images, which may be PNGs. */
function packIco(images: readonly Buffer[]): Buffer {
  const directory = Buffer.alloc(6 + 16 * images.length);
  directory.writeUInt16LE(1, 2);
  directory.writeUInt16LE(images.length, 4);
  let offset = directory.length;
  images.forEach((image, index) => {
    const entry = 6 + 16 * index;
    directory.fill((ICO_SIZES[index] ?? 0) % 256, entry, entry + 2);
    directory.writeUInt16LE(1, entry + 4);
    directory.writeUInt16LE(32, entry + 6);
    directory.writeUInt32LE(image.length, entry + 8);
    directory.writeUInt32LE(offset, entry + 12);
    offset += image.length;
  });
  return Buffer.concat([directory, ...images]);
}

const browser = await launchChromium();
const page = await browser.newPage();
await page.setContent(`<body style="margin:0">${await readFile(join(import.meta.dirname, "icon.svg"), "utf8")}</body>`);

async function draw(size: number): Promise<Buffer> {
  await page.setViewportSize({ width: size, height: size });
  return page.screenshot({ omitBackground: true });
}

const images: Buffer[] = [];
for (const size of ICO_SIZES) images.push(await draw(size));
await writeFile(join(import.meta.dirname, "icon.ico"), packIco(images));
await writeFile(join(import.meta.dirname, "icon.png"), await draw(512));
await browser.close();

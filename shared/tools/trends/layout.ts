import { z } from "zod";
import { invalidFile } from "../../files/faults.ts";

const LAYOUT_SHAPES = ["value", "lamp", "gauge"] as const;
/** The picture is saved inside the project, which is read and written whole. */
export const LARGEST_PICTURE_MB = 2;
/** A small file can still unpack to more than a browser will draw. */
export const LONGEST_PICTURE_SIDE = 8192;

const percent = z.number().min(0).max(100);

export const layoutItemSchema = z.looseObject({
  /** The key of a trend's channel. */
  channel: z.string().min(1).max(400),
  shape: z.enum(LAYOUT_SHAPES),
  /** 0 is against the picture's left or top edge, and 100 against its right or bottom one. */
  x: percent,
  y: percent,
});
export type LayoutItem = z.infer<typeof layoutItemSchema>;

export const layoutPictureSchema = z.looseObject({
  name: z.string().max(260),
  /** Nothing but these two formats, so that a project from elsewhere cannot make the window fetch or run anything. */
  data: z.string().regex(/^data:image\/(png|jpeg);base64,/),
});
export type LayoutPicture = z.infer<typeof layoutPictureSchema>;

export function layoutItemKey({ channel, shape }: LayoutItem): string {
  return `${shape}|${channel}`;
}

export function placedAt(item: LayoutItem, x: number, y: number): LayoutItem {
  const within = (value: number): number => Math.round(Math.min(100, Math.max(0, value)) * 10) / 10;
  return { ...item, x: within(x), y: within(y) };
}

/** The first spot of a grid that no item is near, so that a new one hides none. */
export function freeSpot(items: readonly LayoutItem[]): { x: number; y: number } {
  const spots = [5, 50, 95].flatMap((y) => [5, 35, 65, 95].map((x) => ({ x, y })));
  const isFree = ({ x, y }: { x: number; y: number }): boolean =>
    items.every((item) => Math.abs(item.x - x) > 15 || Math.abs(item.y - y) > 20);
  return spots.find(isFree) ?? { x: 50, y: 50 };
}

export function checkPictureSize(fileName: string, bytes: number): void {
  if (bytes <= LARGEST_PICTURE_MB * 2 ** 20) return;
  const message = `The picture is too large: the limit is ${LARGEST_PICTURE_MB} MB.`;
  throw invalidFile(fileName, [{ message }], "Make it smaller, or save it as JPEG.");
}

/** Goes by the first bytes, whatever the name says. */
export function pictureOf(name: string, base64: string): LayoutPicture {
  const type = base64.startsWith("iVBORw0KGg") ? "png" : base64.startsWith("/9j/") ? "jpeg" : undefined;
  if (type) return { name, data: `data:image/${type};base64,${base64}` };
  throw invalidFile(name, [{ message: "It is neither a PNG nor a JPEG picture." }], "Save it as one of these.");
}

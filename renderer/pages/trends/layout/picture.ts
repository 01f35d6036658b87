import { invalidFile } from "../../../../shared/files/faults.ts";
import {
  checkPictureSize,
  type LayoutPicture,
  LONGEST_PICTURE_SIDE,
  pictureOf,
} from "../../../../shared/tools/trends/layout.ts";
import { chooseFile } from "../../../app/files/choose-file.ts";
import { readBytes } from "../read-bytes.ts";

async function checkDrawable({ name, data }: LayoutPicture): Promise<void> {
  const image = new Image();
  image.src = data;
  await image.decode().catch(() => {
    throw invalidFile(name, [{ message: "The picture is damaged, and cannot be drawn." }], "Save it again.");
  });
  if (Math.max(image.naturalWidth, image.naturalHeight) <= LONGEST_PICTURE_SIDE) return;
  const message = `The picture is too large: the limit is ${LONGEST_PICTURE_SIDE} pixels on a side.`;
  throw invalidFile(name, [{ message }], "Make it smaller.");
}

/** Undefined when the user cancels. */
export async function choosePicture(): Promise<LayoutPicture | undefined> {
  const file = await chooseFile({ mode: "open", kind: "picture" });
  if (!file) return undefined;
  const bytes = await readBytes(file, (size) => checkPictureSize(file.name, size));
  const picture = pictureOf(file.name, btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")));
  await checkDrawable(picture);
  return picture;
}

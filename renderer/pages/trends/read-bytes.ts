import type { FileGrant } from "../../../shared/api/files.ts";
import { api } from "../../app/api.ts";

/** Small enough to be decoded between two frames. */
const PIECE_BYTES = 500_000;

/** The file as long as it was at the start, since a log may still be growing. `checkSize` throws to refuse it. */
export async function readBytes(file: FileGrant, checkSize: (size: number) => void): Promise<Uint8Array> {
  const { size } = await api.call("files.readBytes", { grant: file.id, offset: 0, length: 0 });
  checkSize(size);
  const bytes = new Uint8Array(size);
  for (let offset = 0; offset < size; offset += PIECE_BYTES) {
    const length = Math.min(PIECE_BYTES, size - offset);
    const piece = atob((await api.call("files.readBytes", { grant: file.id, offset, length })).base64);
    for (let index = 0; index < piece.length; index++) bytes[offset + index] = piece.charCodeAt(index);
    if (piece.length < length) return bytes.subarray(0, offset + piece.length);
  }
  return bytes;
}

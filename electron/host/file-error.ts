import { MultidropError } from "../../shared/errors.ts";

const NO_PERMISSION: [string, string] = [
  "permission is denied",
  "Choose another place, or close the program that has it open.",
];
const NO_SPACE: [string, string] = ["the disk is full", "Free some space, or choose another drive."];

const CAUSES: Record<string, [cause: string, hint: string]> = {
  ENOENT: ["the file or its folder does not exist", "Check the path."],
  ENOTDIR: ["a part of the path is not a folder", "Check the path."],
  EISDIR: ["it is a folder", "Name a file."],
  EEXIST: ["it exists already", "Choose another name."],
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
  EBUSY: ["another program has it open", "Close it there, and try again."],
  EROFS: ["the drive is read-only", "Choose another drive."],
  ENOSPC: NO_SPACE,
  EDQUOT: NO_SPACE,
  EFBIG: ["the file is larger than this drive allows", "Choose another drive."],
  EIO: ["the drive reports a fault, or has been removed", "Choose another drive."],
  ENAMETOOLONG: ["the name is too long", "Choose a shorter name."],
  ELOOP: ["its links lead in a circle", "Check the path."],
};

/** Puts an error of the file system into words. */
export function fileError(error: unknown, path: string, action: "open" | "save"): MultidropError {
  if (error instanceof MultidropError) return error;
  const { code, message } = error as NodeJS.ErrnoException;
  const [cause, hint] = CAUSES[code ?? ""] ?? [message, undefined];
  return new MultidropError(
    action === "open" ? "invalid-file" : "write-failed",
    `Cannot ${action} ${path}: ${cause}.`,
    hint,
  );
}

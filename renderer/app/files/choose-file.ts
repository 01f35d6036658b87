import { create } from "zustand";
import type { FileGrant, FileKind } from "../../../shared/api/files.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { api } from "../api.ts";
import { inElectron } from "../app-store.ts";
import { keepNames } from "../language/current.ts";

export interface FileRequest {
  mode: "open" | "save";
  kind: FileKind;
  suggestedName?: string;
  /** The caller never replaces a file, so there is nothing to ask about. */
  keepsOld?: boolean;
}

export interface PendingRequest extends FileRequest {
  resolve(grant: FileGrant | null): void;
}

const UPLOAD_LIMIT_MB = 32;

export const useFileRequest = create<{ pending?: PendingRequest }>(() => ({}));

/** Messages name a file long after it was chosen. */
let chosen: FileGrant[] = [];
keepNames(
  () => chosen,
  (files) => files.flatMap(({ name, path }) => [name, path]),
);

function noted<Grant extends FileGrant | null>(grant: Grant): Grant {
  if (grant) chosen = [...chosen, grant];
  return grant;
}

/** A native dialog in Electron; in a browser, a list of the one folder that `serve` may use. Null when cancelled. */
export function chooseFile(request: FileRequest): Promise<FileGrant | null> {
  if (inElectron()) return api.call("files.dialog", request).then(noted);
  useFileRequest.getState().pending?.resolve(null);
  return new Promise((resolve) => {
    const finish = (grant: FileGrant | null): void => {
      useFileRequest.setState({ pending: undefined });
      resolve(noted(grant));
    };
    useFileRequest.setState({ pending: { ...request, resolve: finish } });
  });
}

/** Asks where, then writes. Null when cancelled. */
export async function saveTextAs(kind: FileKind, suggestedName: string, text: string): Promise<FileGrant | null> {
  const grant = await chooseFile({ mode: "save", kind, suggestedName });
  if (grant) await api.call("files.writeText", { grant: grant.id, text });
  return grant;
}

/** A browser does not tell where a file is, so the host gets a copy. With `offer`, it then sends `files.offered`. */
export async function uploadFile(file: File, offer = false): Promise<FileGrant> {
  if (file.size > UPLOAD_LIMIT_MB * 1e6) {
    throw new MultidropError(
      "invalid-file",
      `${file.name} is larger than ${UPLOAD_LIMIT_MB} MB.`,
      "Copy it into the folder yourself.",
    );
  }
  const url = await new Promise<string>((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(new MultidropError("invalid-file", `${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
  return api.call("files.upload", { name: file.name, base64: url.split(",")[1] ?? "", offer }).then(noted);
}

import { useWindowEvent } from "@mantine/hooks";
import type { ReactNode } from "react";
import { MultidropError } from "../../../shared/errors.ts";
import { notifyDone, notifyError } from "../../components/notify.tsx";
import { transport } from "../../transport/transport.ts";
import { uploadFile, useFileRequest } from "./choose-file.ts";
import { FolderDialog } from "./folder-dialog.tsx";

async function offer(file: File): Promise<void> {
  if (!/\.json$/i.test(file.name)) {
    throw new MultidropError(
      "invalid-file",
      `${file.name} is not a project.`,
      "Drop a .json file. Import a table in the Project tab.",
    );
  }
  if (transport.offerFile) return transport.offerFile(file);
  notifyDone(`Copied to ${(await uploadFile(file, true)).path}`);
}

function carriesFiles(event: DragEvent): boolean {
  return event.dataTransfer?.types.includes("Files") ?? false;
}

/** Takes a project dropped anywhere on the window, and shows the browser's file dialog when one is asked for. */
export function FileServices(): ReactNode {
  useWindowEvent("dragover", (event) => {
    if (carriesFiles(event)) event.preventDefault();
  });
  useWindowEvent("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    offer(file).catch(notifyError);
  });
  const request = useFileRequest(({ pending }) => pending);
  return request && <FolderDialog key={request.mode + request.kind} request={request} />;
}

import { Button, FileButton, Group, Modal, Stack, Text, TextInput } from "@mantine/core";
import { type ReactNode, useEffect, useState } from "react";
import { extensionsOf, FILE_KINDS, type FolderListing } from "../../../shared/api/files.ts";
import { useAction } from "../../components/action.tsx";
import { confirm } from "../../components/confirm.tsx";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice } from "../../components/notice.tsx";
import { api } from "../api.ts";
import { type PendingRequest, uploadFile } from "./choose-file.ts";
import "./files.css";

export function FolderDialog({ request }: { request: PendingRequest }): ReactNode {
  const { mode, kind, resolve } = request;
  const [listing, setListing] = useState<FolderListing>();
  const [listError, setListError] = useState<unknown>();
  const [name, setName] = useState(request.suggestedName ?? "");
  useFocusReturn();
  useEffect(() => void api.call("files.list", { kind }).then(setListing, setListError), [kind]);

  const finish = useAction(async (choice: string | File) => {
    if (choice instanceof File) return resolve(await uploadFile(choice));
    const grant = await api.call("files.pick", { mode, kind, name: choice.trim() });
    const { files } = await api.call("files.list", { kind });
    const replaces =
      mode === "save" &&
      !request.keepsOld &&
      files.some((file) => file.name.toLowerCase() === grant.name.toLowerCase());
    const question = { title: "Replace the file?", message: `${grant.name} exists already.`, confirmLabel: "Replace" };
    if (!replaces || (await confirm({ ...question, danger: true }))) resolve(grant);
  });
  const endings = extensionsOf(kind).map((extension) => `.${extension}`);
  const verb = mode === "open" ? "Open" : "Save";

  return (
    <Modal opened title={`${verb}: ${FILE_KINDS[kind]}`} onClose={() => resolve(null)} zIndex={250} size={560}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (name.trim()) void finish.run(name);
        }}
      >
        <Stack gap="sm">
          <Text size="xs" c="dimmed">
            In a browser, Multidrop keeps to one folder:{" "}
            <span className="mono" translate="no">
              {listing?.folder}
            </span>
          </Text>
          <div className="folder-files">
            {listing?.files.map((file) => (
              <button
                key={file.name}
                type="button"
                aria-pressed={file.name === name}
                onClick={() => setName(file.name)}
                onDoubleClick={() => finish.run(file.name)}
              >
                <span translate="no">{file.name}</span>
                <span className="muted">{new Date(file.modified).toLocaleString()}</span>
              </button>
            ))}
            {listing?.files.length === 0 && <p className="muted">No {endings.join(", ")} files here yet.</p>}
          </div>
          <TextInput
            label="File name"
            data-autofocus
            maxLength={190}
            value={name}
            onChange={(event) => setName(event.currentTarget.value)}
          />
          <ErrorNotice error={finish.error ?? listError} />
          <Group justify="flex-end" gap="xs">
            {mode === "open" && (
              <FileButton accept={endings.join(",")} onChange={(file) => file && finish.run(file)}>
                {(props) => (
                  <Button variant="default" mr="auto" {...props}>
                    Copy one from elsewhere…
                  </Button>
                )}
              </FileButton>
            )}
            <Button variant="default" onClick={() => resolve(null)}>
              Cancel
            </Button>
            <Button type="submit" disabled={!name.trim()}>
              {verb}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

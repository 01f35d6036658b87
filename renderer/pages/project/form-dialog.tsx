import { Button, Group, Modal, Stack } from "@mantine/core";
import type { ReactNode } from "react";
import { useAction } from "../../components/action.tsx";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice } from "../../components/notice.tsx";

interface FormDialogProps {
  title: string;
  submitLabel: string;
  /** The dialog stays until a promise has resolved. */
  onSubmit(): unknown;
  onClose(): void;
  /** To stand over or under another dialog. */
  zIndex?: number;
  children: ReactNode;
}

export function FormDialog({ title, submitLabel, onSubmit, onClose, zIndex, children }: FormDialogProps): ReactNode {
  useFocusReturn();
  const submit = useAction(async () => {
    const outcome = onSubmit();
    if (outcome instanceof Promise) await outcome;
    onClose();
  });
  return (
    <Modal opened title={title} onClose={onClose} size={500} zIndex={zIndex ?? 200}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void submit.run();
        }}
      >
        <Stack gap="sm">
          {children}
          <ErrorNotice error={submit.error} />
          <Group justify="flex-end" gap="xs">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" aria-busy={submit.busy}>
              {submitLabel}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

import { Button, Group, Modal, PasswordInput, Stack } from "@mantine/core";
import { type ReactNode, useMemo, useState } from "react";
import type { Values } from "../../../shared/devices/setting.ts";
import { EXTENDED_MODEL } from "../../../shared/devices/t2/cfg-route.ts";
import type { ConsoleTarget } from "../../../shared/devices/target.ts";
import { factoryValues } from "../../../shared/devices/validation.ts";
import { api } from "../../app/api.ts";
import type { OfflineSubject } from "../../app/feature.ts";
import { useAction } from "../../components/action.tsx";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { SettingsForm } from "../../components/settings/settings-form.tsx";
import { useSettings } from "../../components/settings/use-settings.ts";

/** The settings that the CFG-pin protocol can write and cannot read, which therefore cannot be part of a plan. */
export function ExtendedDialog({ target, onClose }: { target: ConsoleTarget; onClose(): void }): ReactNode {
  useFocusReturn();
  const [values, setValues] = useState(() => factoryValues(EXTENDED_MODEL));
  const [password, setPassword] = useState("");
  const subject = useMemo(
    (): OfflineSubject => ({
      kind: "offline",
      id: "t2-extended",
      label: "",
      model: EXTENDED_MODEL,
      values,
      setValues: (changes: Values) => setValues((held) => ({ ...held, ...changes })),
    }),
    [values],
  );
  const editor = useSettings(subject);
  function close(): void {
    editor.discard();
    onClose();
  }
  const write = useAction(async () => {
    await api.call("network.writeExtended", { target, values: { ...values, "cloud.password": password } });
    notifyDone("The module accepted the settings and restarted. Read it over the network to confirm them.");
    close();
  });

  return (
    <Modal opened title="Heartbeat, registration and cloud" size={860} onClose={close}>
      <Stack gap="xs">
        <Notice tone="warning" title="The serial port can write these settings, but not read them.">
          The form starts from the factory values, not from the module's. Writing replaces every one of them.
        </Notice>
        <SettingsForm editor={editor} tab="configuration" />
        <PasswordInput
          label="Cloud password"
          w={230}
          autoComplete="new-password"
          value={password}
          onChange={(event) => setPassword(event.currentTarget.value)}
        />
        <ErrorNotice error={write.error} />
        <Group justify="flex-end" gap="xs">
          <Button variant="default" onClick={close}>
            Cancel
          </Button>
          <Button disabled={Object.keys(editor.problems).length > 0} aria-busy={write.busy} onClick={() => write.run()}>
            Replace all and restart
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}

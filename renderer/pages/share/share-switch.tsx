import { Checkbox, Group, PasswordInput, Switch, Text, TextInput } from "@mantine/core";
import { type ReactNode, useRef, useState } from "react";
import { LONGEST_SHARE_INTERVAL_MS, SHARE_HOST } from "../../../shared/api/share.ts";
import { checkNumber, type NumberRule } from "../../../shared/devices/typed-value.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { api } from "../../app/api.ts";
import { runReported } from "../../components/action.tsx";
import { NumberField } from "../../components/number-field.tsx";
import { FormDialog } from "../project/form-dialog.tsx";
import { askForPathlessPorts } from "../project/port-question.tsx";
import { useProject } from "../project/store.ts";
import { startSharing, stopSharing, useShare } from "./store.ts";

const PORT_RULE: NumberRule = { min: 0, max: 65535, step: 1 };
const INTERVAL_RULE: NumberRule = { min: 0, max: LONGEST_SHARE_INTERVAL_MS, step: 1, unit: "ms" };

function ShareDialog({ onClose }: { onClose(): void }): ReactNode {
  const last = useShare((state) => state.settings);
  const [host, setHost] = useState(last.host);
  const [port, setPort] = useState(String(last.listen));
  const [interval, setIntervalText] = useState(String(last.intervalMs));
  const [allowWrites, setAllowWrites] = useState(false);
  const [hostOk, setHostOk] = useState(false);
  const [user, setUser] = useState("");
  const [password, setPassword] = useState("");
  const isStarting = useRef(false);

  function close(): void {
    // A start takes seconds, and Cancel must not leave it to go on unseen.
    if (isStarting.current) void runReported(() => api.call("share.stop", {}));
    onClose();
  }

  async function submit(): Promise<void> {
    const listen = checkNumber(port, PORT_RULE).value;
    const intervalMs = checkNumber(interval, INTERVAL_RULE).value;
    if (listen === undefined || intervalMs === undefined) {
      throw new MultidropError("invalid-value", "Give a TCP port and an interval.");
    }
    const login = allowWrites && (user || password) ? { user, password } : undefined;
    if (login && !(user && password)) throw new MultidropError("usage", "A login needs a user name and a password.");
    const settings = { host: host.trim() || SHARE_HOST, listen, intervalMs, allowWrites, hostOk };
    isStarting.current = true;
    await startSharing(settings, login).finally(() => {
      isStarting.current = false;
    });
  }

  return (
    <FormDialog title="Share over OPC UA" submitLabel="Share" onSubmit={submit} onClose={close}>
      <Group grow align="flex-start" gap="xs">
        <TextInput
          label="IP address"
          placeholder={SHARE_HOST}
          data-autofocus
          maxLength={100}
          spellCheck={false}
          value={host}
          onChange={({ currentTarget }) => setHost(currentTarget.value)}
        />
        <NumberField label="TCP port" rule={PORT_RULE} value={port} onChange={setPort} />
        <NumberField label="Read every" rule={INTERVAL_RULE} value={interval} onChange={setIntervalText} />
      </Group>
      <Text size="xs" c="dimmed">
        127.0.0.1 serves this computer only. On any other address, clients must sign and encrypt, with a certificate
        that you trust.
      </Text>
      <Checkbox
        label="Send host-OK to modules whose watchdog is on"
        checked={hostOk}
        onChange={({ currentTarget }) => setHostOk(currentTarget.checked)}
      />
      <Checkbox
        label="Let clients set outputs"
        description="From other computers, this needs a login."
        checked={allowWrites}
        onChange={({ currentTarget }) => setAllowWrites(currentTarget.checked)}
      />
      {allowWrites && (
        <Group grow gap="xs">
          <TextInput
            label="User name"
            autoComplete="off"
            maxLength={200}
            value={user}
            onChange={({ currentTarget }) => setUser(currentTarget.value)}
          />
          <PasswordInput
            label="Password"
            autoComplete="new-password"
            maxLength={200}
            value={password}
            onChange={({ currentTarget }) => setPassword(currentTarget.value)}
          />
        </Group>
      )}
    </FormDialog>
  );
}

export function ShareSwitch(): ReactNode {
  const isOn = useShare(({ shared }) => shared !== null);
  const isEmpty = useProject(({ project }) => project.modules.length === 0);
  const [asking, setAsking] = useState(false);
  const ask = async (): Promise<void> => setAsking(await askForPathlessPorts());
  return (
    <>
      <Switch
        label="Share"
        title="Serve the project's channels to other programs, over OPC UA"
        flex="none"
        checked={isOn}
        disabled={isEmpty && !isOn}
        onChange={() => runReported(isOn ? stopSharing : ask)}
      />
      {asking && <ShareDialog onClose={() => setAsking(false)} />}
    </>
  );
}

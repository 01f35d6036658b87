import { Button, Group, NativeSelect, TextInput } from "@mantine/core";
import { type ChangeEvent, type FormEvent, type ReactNode, useEffect, useState } from "react";
import { checkNumber } from "../../../../shared/devices/typed-value.ts";
import { type Card, DEMO_NETWORK } from "../../../../shared/lan/lan.ts";
import { api } from "../../../app/api.ts";
import { useApp } from "../../../app/app-store.ts";
import { useAction } from "../../../components/action.tsx";
import { ErrorNotice } from "../../../components/notice.tsx";
import { NumberField } from "../../../components/number-field.tsx";
import { editForm, type FormName, openSocket, PORT_RULE, type SocketForm, useSocketTest } from "./socket-test-store.ts";

const MODES = [
  { value: "tcp-client", label: "TCP client" },
  { value: "tcp-server", label: "TCP server" },
  { value: "udp", label: "UDP" },
];
const NETWORKS = [
  { value: "real", label: "This computer's" },
  { value: "demo", label: "Simulated LAN" },
];
const VERBS = { "tcp-client": "Connect", "tcp-server": "Listen", udp: "Open" };

function useListenChoices(name: FormName, needed: boolean): { value: string; label: string }[] {
  const [cards, setCards] = useState<Card[]>([]);
  useEffect(() => {
    if (!needed) return;
    // The fixed choices still work when the cards cannot be listed.
    api
      .call("network.cards", { network: name === "demo" ? DEMO_NETWORK : undefined })
      .then(setCards, () => setCards([]));
  }, [name, needed]);
  return [
    { value: "0.0.0.0", label: "Every card" },
    ...cards.map(({ name: card, address }) => ({ value: address, label: `${address} (${card})` })),
    ...(name === "real" ? [{ value: "127.0.0.1", label: "127.0.0.1 (this computer only)" }] : []),
  ];
}

export function SocketFields(): ReactNode {
  const startedAsDemo = useApp(({ info }) => info.demo);
  const name = useSocketTest(({ network }) => network ?? (startedAsDemo ? "demo" : "real"));
  const form = useSocketTest(({ forms }) => forms[name]);
  const open = useSocketTest((state) => state.open);
  const lost = useSocketTest((state) => state.error);
  const isServer = form.mode === "tcp-server";
  const listenChoices = useListenChoices(name, isServer);
  const toggle = useAction(() => (open ? api.call("dataTest.close", {}) : openSocket(name)));

  const field = (key: keyof SocketForm): object => ({
    value: form[key],
    disabled: open,
    onChange: (event: ChangeEvent<HTMLInputElement>) => editForm(name, { [key]: event.currentTarget.value }),
  });
  const portField = (key: "port" | "localPort", label: string, placeholder?: string): ReactNode => (
    <NumberField
      label={label}
      w={80}
      placeholder={placeholder}
      disabled={open}
      value={form[key]}
      error={form[key] !== "" && checkNumber(form[key], PORT_RULE).problem !== undefined}
      onChange={(text) => editForm(name, { [key]: text })}
    />
  );
  function submit(event: FormEvent): void {
    event.preventDefault();
    void toggle.run();
  }

  return (
    <>
      <form onSubmit={submit}>
        <Group gap="xs" align="flex-end">
          <NativeSelect
            label="Network"
            data={NETWORKS}
            value={name}
            disabled={open}
            onChange={(event) => editForm(event.currentTarget.value as FormName, {})}
          />
          <NativeSelect label="This computer is" data={MODES} {...field("mode")} />
          {isServer ? (
            <NativeSelect label="Listen on" w={220} data={listenChoices} {...field("listenOn")} />
          ) : (
            <TextInput label="Host" w={220} maxLength={230} spellCheck={false} {...field("host")} />
          )}
          {portField("port", "Port")}
          {form.mode === "udp" && portField("localPort", "Local port", "Any")}
          <Button type="submit" w={90} variant={open ? "default" : "filled"} aria-busy={toggle.busy}>
            {open ? "Close" : VERBS[form.mode]}
          </Button>
        </Group>
      </form>
      <ErrorNotice error={toggle.error ?? lost} />
    </>
  );
}

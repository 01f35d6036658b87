import { Autocomplete, Button, Group, List, NativeSelect } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { CONSOLE_STEPS } from "../../../../shared/devices/t2/console.ts";
import { SERIAL_FORMATS } from "../../../../shared/devices/t2/settings.ts";
import type { ConsoleTarget } from "../../../../shared/devices/target.ts";
import { checkNumber } from "../../../../shared/devices/typed-value.ts";
import { MultidropError } from "../../../../shared/errors.ts";
import { STANDARD_BAUDS } from "../../../../shared/protocols/connection.ts";
import { CFG_SETTINGS } from "../../../../shared/protocols/t2-serial.ts";
import { api } from "../../../app/api.ts";
import { useApp } from "../../../app/app-store.ts";
import { openModule } from "../../../app/modules-store.ts";
import { useAction } from "../../../components/action.tsx";
import { Section } from "../../../components/layout.tsx";
import { ErrorNotice } from "../../../components/notice.tsx";

type RouteName = ConsoleTarget["route"];

export const ROUTE_LABELS: Record<RouteName, string> = {
  cfg: "CFG pin",
  at: "AT commands",
  t24: "CFG pin, T24 protocol",
};

export const ROUTE_REACH: Record<RouteName, string> = {
  cfg: "Reaches most settings and needs no login, so it also replaces a forgotten password.",
  at: "Reaches the address, the serial line, the work mode and its ports. On later firmware, also the name server, the login and the options.",
  t24: "For older modules. Reaches the address, the serial line, the work mode, its ports and the options.",
};

export function ConsoleSteps({ route }: { route: RouteName }): ReactNode {
  return (
    <List type="ordered" size="sm" listStyleType="decimal" aria-label="Steps">
      {CONSOLE_STEPS[route].map((step) => (
        <List.Item key={step}>{step}</List.Item>
      ))}
    </List>
  );
}

/** Opens a serial server that is cabled to a serial port of this computer. */
export function SerialSetup(): ReactNode {
  const { ports, info } = useApp();
  const [route, setRoute] = useState<RouteName>("cfg");
  const [typedPort, setTypedPort] = useState<string>();
  const [baud, setBaud] = useState("115200");
  const [format, setFormat] = useState("N81");
  const simulated = route === "at" ? "demo-t2" : "demo-t2-cfg";
  const paths = ports.filter(({ kind }) => kind === "serial").map(({ path }) => path);
  const port = typedPort ?? (info.demo ? simulated : (paths[0] ?? ""));

  const connect = useAction(async () => {
    if (!port.trim()) throw new MultidropError("usage", "Choose the serial port that the module is cabled to.");
    const settings =
      route === "at" ? { baud: checkNumber(baud, { step: 1, unit: "baud" }).value ?? 0, format } : CFG_SETTINGS;
    if (settings.baud < 600) throw new MultidropError("invalid-value", "The baud rate is a number from 600 up.");
    const target: ConsoleTarget = { kind: "console", port: port.trim(), route, ...settings };
    openModule((await api.call("modules.locate", { target })).id, "configuration");
  });

  return (
    <Section title="Through its serial port" description={ROUTE_REACH[route]}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void connect.run();
        }}
      >
        <Group gap="xs" align="flex-end">
          <NativeSelect
            label="Route"
            data={Object.entries(ROUTE_LABELS).map(([value, label]) => ({ value, label }))}
            value={route}
            onChange={(event) => setRoute(event.currentTarget.value as RouteName)}
          />
          <Autocomplete
            size="xs"
            label="Serial port"
            data={[...paths, simulated]}
            filter={({ options }) => options}
            value={port}
            onChange={setTypedPort}
          />
          {route === "at" && (
            <>
              <Autocomplete
                size="xs"
                w={100}
                label="Baud rate"
                data={STANDARD_BAUDS.map(String)}
                filter={({ options }) => options}
                value={baud}
                onChange={setBaud}
              />
              <NativeSelect
                label="Format"
                data={SERIAL_FORMATS}
                value={format}
                onChange={(event) => setFormat(event.currentTarget.value)}
              />
            </>
          )}
          <Button type="submit" variant="default" aria-busy={connect.busy}>
            Connect
          </Button>
        </Group>
      </form>
      <ErrorNotice error={connect.error} />
      <ConsoleSteps route={route} />
    </Section>
  );
}

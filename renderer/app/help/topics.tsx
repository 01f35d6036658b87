import { List, Stack, Table, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { useApp } from "../app-store.ts";

function Facts({ label, rows }: { label: string; rows: string[][] }): ReactNode {
  return (
    <Table aria-label={label} withTableBorder>
      <Table.Tbody>
        {rows.map(([name, text]) => (
          <Table.Tr key={name} style={{ verticalAlign: "top" }}>
            <Table.Th scope="row" w={190} fw={600}>
              {name}
            </Table.Th>
            <Table.Td>{text}</Table.Td>
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

export function Navigation(): ReactNode {
  return (
    <Stack gap="sm">
      <Text>
        The tree on the left lists ports and networks with the modules found on them, under their labels from the
        project. The bus behind a serial server hangs under that server. The row at the top never changes.
      </Text>
      <Facts
        label="Pages"
        rows={[
          ["Search", "Finds modules on an RS-485 bus, and serial servers on a network."],
          [
            "Module",
            "What is selected in the tree. A module has its tabs here, under its name. A port shows its whole bus: switch on Live values to see the inputs, outputs and watchdogs.",
          ],
          ["Project", "The modules of an installation in one file, to edit offline, compare, write and report."],
          ["Monitor", "Listens to a bus that a PLC is using, and sends nothing."],
          ["Trends", "Charts, alarms and logs of live values."],
          [
            "Tools",
            "Terminal sends single commands, Registers reads and writes any Modbus device, and Socket Test is the other end of a serial server's socket.",
          ],
        ]}
      />
      <Facts
        label="Keys"
        rows={[
          [
            "Arrow keys",
            "Move through the tree, or along a row of tabs. In the tree, Enter opens and Delete removes from the list.",
          ],
          ["Shift+F10 or Menu", "Opens the menu of a row in the tree, as the right mouse button does."],
          ["F3, Shift+F3", "Start and stop the search."],
          ["Ctrl+J", "Shows or hides the traffic log."],
        ]}
      />
    </Stack>
  );
}

const STATIONS = ["Adapter", "Module", "Module", "Last module"];

function WiringDiagram(): ReactNode {
  return (
    <svg
      viewBox="0 0 640 112"
      role="img"
      aria-label="One pair of wires runs past every module, with a 120 ohm resistor at each end"
      fontSize={12}
      fill="currentColor"
    >
      <g fill="none" stroke="currentColor" strokeWidth={1.5}>
        <path d="M60 22H580M60 50H580M60 22v5M60 45v5M580 22v5M580 45v5M55 27h10v18H55zM575 27h10v18h-10z" />
      </g>
      <text x={14} y={40}>
        120 Ω
      </text>
      <text x={592} y={40}>
        120 Ω
      </text>
      <text x={190} y={16}>
        D+
      </text>
      <text x={190} y={45}>
        D−
      </text>
      {STATIONS.map((name, index) => ({ name, x: 125 + index * 130 })).map(({ name, x }) => (
        <g key={x} transform={`translate(${x})`}>
          <path d="M-10 22V76M10 50V76" stroke="currentColor" strokeWidth={1.5} />
          <circle cx={-10} cy={22} r={3} />
          <circle cx={10} cy={50} r={3} />
          <rect x={-48} y={76} width={96} height={30} rx={4} fill="var(--info-surface)" stroke="var(--info)" />
          <text y={95} textAnchor="middle">
            {name}
          </text>
        </g>
      ))}
    </svg>
  );
}

export function Wiring(): ReactNode {
  return (
    <Stack gap="sm">
      <WiringDiagram />
      <List size="sm" spacing={3}>
        <List.Item>
          Join every D+ and every D− with one twisted pair, from module to module, without branches.
        </List.Item>
        <List.Item>On a long or fast line, put 120 Ω across the pair at its two ends, and nowhere else.</List.Item>
        <List.Item>The modules need their own supply: the adapter does not power them.</List.Item>
        <List.Item>
          A bus has one master. Stop the PLC or the SCADA program before you search, or use Monitor, which only listens.
        </List.Item>
      </List>
      <Facts
        label="Symptoms"
        rows={[
          [
            "Nothing answers",
            "Check the power, then swap the two wires. Makers do not agree on which of A and B is D+.",
          ],
          ["Noise instead of replies", "Swapped wires, a wrong baud rate, or a line with no bias resistors."],
          [
            "Garbled at one address",
            "Two modules share it. New ones all have the same address: connect them one at a time.",
          ],
          [
            "Garbled at address 0",
            "More than one module is in INIT mode. Leave one, and restart the others with their switch at Run.",
          ],
          [
            "Replies come and go",
            "A loose wire, missing termination, or grounds that are not joined. Try a lower baud rate.",
          ],
        ]}
      />
    </Stack>
  );
}

export function InitMode(): ReactNode {
  return (
    <Stack gap="sm">
      <Text>
        In INIT mode a module sets its stored line settings aside and answers at address 0 in DCON, at 9600 N81 with no
        checksum. Use it to reach a module whose settings you do not know, or to change a setting marked Needs INIT.
        Only one module on a line can be in INIT mode at a time.
      </Text>
      <List type="ordered" size="sm" spacing={3}>
        <List.Item>Switch the module off, slide its switch to Init, and switch it on.</List.Item>
        <List.Item>
          If the module is listed, select it and press Find it in INIT mode on its Configuration tab. If not, press Find
          my module under Search.
        </List.Item>
        <List.Item>Configuration now shows the stored settings: change them and write.</List.Item>
        <List.Item>Slide the switch back to Run, and switch the module off and on.</List.Item>
        <List.Item>Press Find it again. Multidrop looks for it at the stored settings.</List.Item>
      </List>
      <Facts
        label="Converters"
        rows={[
          [
            "I-752N, firmware 4",
            "Power it on as usual. Within 30 seconds, join INIT* to GND for more than 2 seconds. With the two joined at power-on it waits for a firmware update instead, and does not answer on RS-485.",
          ],
          [
            "I-752N, firmware 3",
            "Its INIT mode has to be started from a console on COM1. Find my module is usually quicker.",
          ],
          ["tM-752N", "With its switch at Init it starts with the factory settings."],
        ]}
      />
    </Stack>
  );
}

const RUNTIME_LABELS: Record<string, string> = { system: "Operating system", node: "Node.js", electron: "Electron" };

export function About(): ReactNode {
  const { version, runtime } = useApp((state) => state.info);
  return (
    <Stack gap="sm">
      <Text>
        Multidrop finds, configures and tests ICP DAS RS-485 modules and USR-TCP232-T2 serial servers. It is free
        software under the MIT licence, and is not made or endorsed by the makers of those devices.
      </Text>
      <Facts
        label="Versions"
        rows={[
          ["Multidrop", version],
          ...Object.entries(runtime).map(([key, text]) => [RUNTIME_LABELS[key] ?? key, text]),
        ]}
      />
    </Stack>
  );
}

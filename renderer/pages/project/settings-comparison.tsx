import { ActionIcon, Button, Group, Table, Tooltip } from "@mantine/core";
import { IconArrowLeft, IconArrowRight, IconEqualNot } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { valueNameOf } from "../../../shared/devices/mapped/settings.ts";
import { shownOrder, valueText } from "../../../shared/project/compare.ts";
import { updateEntry, withValues } from "../../../shared/project/edit.ts";
import { modelOf } from "../../../shared/project/entry-model.ts";
import { settingNamed } from "../../../shared/project/entry-values.ts";
import type { Entry } from "../../../shared/project/project.ts";
import type { Comparison, Difference } from "../../../shared/project/results.ts";
import { unlessName } from "../../app/language/current.ts";
import { editProject } from "./store.ts";
import { attempt } from "./work-store.ts";
import { requestWrite } from "./write-actions.ts";

interface ComparisonProps {
  entry: Entry;
  comparison: Comparison | undefined;
}

function takeFromModule({ id }: Entry, differences: readonly Difference[]): void {
  const values = Object.fromEntries(differences.map(({ key, actual }) => [key, actual]));
  editProject((project) => updateEntry(project, id, (entry) => withValues(entry, values)));
}

function Settle({ entry, comparison, difference }: ComparisonProps & { difference: Difference }): ReactNode {
  const { key } = difference;
  const take = comparison?.target && { [entry.id]: comparison.target };
  const write = (): Promise<void> => attempt(() => requestWrite({ kind: "write", ids: [entry.id], keys: [key], take }));
  return (
    <Group gap={0} wrap="nowrap">
      <Tooltip label="Take the module's value into the project">
        <ActionIcon
          size="sm"
          aria-label={`Take ${key} from the module`}
          onClick={() => takeFromModule(entry, [difference])}
        >
          <IconArrowLeft size={15} />
        </ActionIcon>
      </Tooltip>
      <Tooltip label="Write the project's value to the module">
        <ActionIcon size="sm" aria-label={`Write ${key} to the module`} onClick={write}>
          <IconArrowRight size={15} />
        </ActionIcon>
      </Tooltip>
    </Group>
  );
}

/** The entry's settings and, after a comparison, the module's beside them. Differences come first. */
export function SettingsComparison({ entry, comparison }: ComparisonProps): ReactNode {
  const model = modelOf(entry);
  const read = comparison?.actual;
  const differences = new Map(comparison?.differences.map((difference) => [difference.key, difference]));
  const stored = [...differences.values()].filter((difference) => !difference.waitingForRestart);
  const keys = shownOrder(model, entry.settings).sort(
    (left, right) => Number(differences.has(right)) - Number(differences.has(left)),
  );

  function row(key: string): ReactNode {
    const difference = differences.get(key);
    const actual = difference?.actual ?? read?.[key];
    const label = (model && settingNamed(model, key)?.label) ?? key;
    const wantedText = valueText(model, entry.settings, key, entry.settings[key] ?? "");
    const actualText = read && actual !== undefined ? valueText(model, read, key, actual) : undefined;
    return (
      <Table.Tr key={key} data-differs={difference && true}>
        <Table.Td translate={unlessName(label)}>
          {difference && <IconEqualNot size={13} role="img" aria-label="Differs" />} {label}
          {key.includes(".") && !valueNameOf(key) && (
            <div className="mono muted" translate="no">
              {key}
            </div>
          )}
        </Table.Td>
        <Table.Td translate={unlessName(wantedText)}>{wantedText}</Table.Td>
        {read && (
          <>
            <Table.Td px={0}>
              {difference && !difference.waitingForRestart && (
                <Settle entry={entry} comparison={comparison} difference={difference} />
              )}
            </Table.Td>
            <Table.Td translate={difference?.waitingForRestart ? undefined : unlessName(actualText)}>
              {actualText ?? <span className="muted">Not readable now</span>}
              {difference?.waitingForRestart && " until a restart"}
            </Table.Td>
          </>
        )}
      </Table.Tr>
    );
  }

  return (
    <>
      {stored.length > 1 && (
        <Button
          variant="default"
          mx="sm"
          mb="xs"
          leftSection={<IconArrowLeft size={14} />}
          onClick={() => takeFromModule(entry, stored)}
        >
          Take all {stored.length} from the module
        </Button>
      )}
      <Table aria-label="Settings" layout="fixed" verticalSpacing={3} className="project-settings">
        <Table.Thead>
          <Table.Tr>
            <Table.Th w="38%">Setting</Table.Th>
            <Table.Th>Project</Table.Th>
            {read && (
              <>
                <Table.Td w={44} />
                <Table.Th>Module</Table.Th>
              </>
            )}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>{keys.map(row)}</Table.Tbody>
      </Table>
    </>
  );
}

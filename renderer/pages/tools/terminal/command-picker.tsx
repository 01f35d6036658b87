import { Select } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { findModel } from "../../../../shared/devices/catalogue.ts";
import type { Effect } from "../../../../shared/devices/meaning/dcon-command.ts";
import { moduleAt } from "../../../../shared/devices/meaning/frames.ts";
import { presetsFor } from "../../../../shared/tools/presets.ts";
import { useModules } from "../../../app/modules-store.ts";
import { useTerminal } from "./terminal-store.ts";

const GROUPS: Record<Effect, string> = {
  read: "Read",
  output: "Can move outputs",
  setting: "Change settings",
  action: "Other",
};

/** Picking fills in the command. It sends nothing. */
export function CommandPicker({ onPick }: { onPick(text: string): void }): ReactNode {
  const { line, address, raw } = useTerminal();
  const model = findModel(useModules(({ modules }) => moduleAt(modules, { ...line, address })?.model));
  const [search, setSearch] = useState("");
  const presets = presetsFor(line.protocol, model, address).map((preset, index) => ({ ...preset, value: `${index}` }));
  const groups = Object.entries(GROUPS).map(([effect, group]) => ({
    group,
    items: presets
      .filter((preset) => preset.effect === effect)
      .map(({ value, title, text }) => ({ value, label: `${title} ${text}` })),
  }));
  return (
    <Select
      aria-label="Pick a command"
      placeholder={`${model?.name ?? "Common"} commands`}
      w={200}
      searchable
      selectFirstOptionOnChange
      disabled={raw}
      nothingFoundMessage="No such command"
      maxDropdownHeight={340}
      comboboxProps={{ width: 560, position: "top-start", keepMounted: false, shadow: "md" }}
      scrollAreaProps={{ viewportProps: { tabIndex: -1 } }}
      data={groups.filter(({ items }) => items.length > 0)}
      renderOption={({ option }) => (
        <span className="terminal-preset">
          {presets[Number(option.value)]?.title} <span className="mono">{presets[Number(option.value)]?.text}</span>
        </span>
      )}
      value={null}
      searchValue={search}
      onSearchChange={setSearch}
      onChange={(value) => {
        if (value !== null) onPick(presets[Number(value)]?.text ?? "");
      }}
    />
  );
}

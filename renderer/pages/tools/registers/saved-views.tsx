import { Button, Group, Menu, Modal, TextInput } from "@mantine/core";
import { IconChevronDown } from "@tabler/icons-react";
import { type FormEvent, type ReactNode, useState } from "react";
import { type RegisterBlock, registerBlocks } from "../../../../shared/devices/meaning/register-names.ts";
import type { Model } from "../../../../shared/devices/model.ts";
import { referenceOf } from "../../../../shared/protocols/register-tables.ts";
import { type RegisterView, registerViewSchema } from "../../../../shared/tools/registers.ts";
import { useFocusReturn } from "../../../components/focus-return.ts";
import { count } from "../../../components/words.ts";
import { editView, showView, useRegisters } from "./registers-store.ts";
import { useSavedList } from "./use-saved-list.ts";

const nameOf = (view: RegisterView): string => view.name;

export function blockView({ tables: [table = "holding"], offset, names }: RegisterBlock): Partial<RegisterView> {
  const measured = table === "inputRegisters" && !names[0]?.endsWith("counter");
  return { name: "", table, offset, count: names.length, format: measured ? "signed" : "unsigned" };
}

interface NameDialogProps {
  taken: string[];
  onSave(name: string): void;
  onClose(): void;
}

function NameDialog({ taken, onSave, onClose }: NameDialogProps): ReactNode {
  useFocusReturn();
  const [typed, setTyped] = useState(useRegisters.getState().view.name);
  const name = typed.trim();
  function submit(event: FormEvent): void {
    event.preventDefault();
    onSave(name);
    onClose();
  }
  return (
    <Modal opened title="Save the view in the project" size={400} onClose={onClose}>
      <form onSubmit={submit}>
        <TextInput
          label="Name of the view"
          data-autofocus
          maxLength={80}
          value={typed}
          onChange={(event) => setTyped(event.currentTarget.value)}
        />
        <Group justify="flex-end" gap="xs" mt="lg">
          <Button variant="default" onClick={onClose}>
            Cancel
          </Button>
          <Button type="submit" disabled={name === ""}>
            {taken.includes(name) ? "Replace" : "Save"}
          </Button>
        </Group>
      </form>
    </Modal>
  );
}

export function SavedViews({ model }: { model: Model | undefined }): ReactNode {
  const saved = useSavedList("registerViews", registerViewSchema, nameOf);
  const view = useRegisters((state) => state.view);
  const [naming, setNaming] = useState(false);
  const open = saved.entries.find(({ name }) => name === view.name);
  const blocks = registerBlocks(model);
  function save(name: string): void {
    editView({ name });
    saved.change([{ ...view, name }]);
  }
  return (
    <>
      <Menu position="bottom-end">
        <Menu.Target>
          <Button variant="default" rightSection={<IconChevronDown size={14} />}>
            Views
          </Button>
        </Menu.Target>
        <Menu.Dropdown mah={420} style={{ overflowY: "auto" }}>
          <Menu.Item disabled={view.target.port === ""} onClick={() => setNaming(true)}>
            Save this view…
          </Menu.Item>
          {open && (
            <Menu.Item onClick={() => saved.change([], [open])}>Remove “{open.name}” from the project</Menu.Item>
          )}
          {saved.entries.length > 0 && <Menu.Label>In the project</Menu.Label>}
          {saved.entries.map((entry) => (
            <Menu.Item key={entry.name} onClick={() => showView(entry, true)}>
              <span translate="no">{entry.name}</span>
            </Menu.Item>
          ))}
          {saved.unreadable > 0 && (
            <Menu.Label>Kept in the file, but not understood: {count(saved.unreadable, "view")}</Menu.Label>
          )}
          {blocks.length > 0 && <Menu.Label>{model?.name}</Menu.Label>}
          {blocks.map((block) => (
            <Menu.Item
              key={block.title}
              rightSection={
                <span className="mono muted">{referenceOf(block.tables[0] ?? "holding", block.offset)}</span>
              }
              onClick={() => editView(blockView(block))}
            >
              {block.title}
            </Menu.Item>
          ))}
        </Menu.Dropdown>
      </Menu>
      {naming && <NameDialog taken={saved.entries.map(nameOf)} onSave={save} onClose={() => setNaming(false)} />}
    </>
  );
}

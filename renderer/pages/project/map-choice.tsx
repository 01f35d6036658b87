import { Button, Group, NativeSelect } from "@mantine/core";
import type { ReactNode } from "react";
import type { RegisterMap } from "../../../shared/devices/mapped/register-map.ts";
import { openTab } from "../../app/modules-store.ts";
import { ActionButton } from "../../components/action.tsx";
import { importMapFile } from "../tools/registers/import-dialog.tsx";
import { openMap } from "../tools/registers/map-actions.ts";
import { useProjectMaps } from "./store.ts";

interface MapChoiceProps {
  /** It need not be in the project yet. */
  map: RegisterMap | undefined;
  onChange(map: RegisterMap | undefined): void;
  canEdit?: boolean;
}

export function MapChoice({ map, onChange, canEdit }: MapChoiceProps): ReactNode {
  const held = useProjectMaps();
  const maps = map && !held.includes(map) ? [...held, map] : held;
  async function importMap(): Promise<void> {
    const imported = await importMapFile();
    if (imported) onChange(imported);
  }
  return (
    <Group gap="xs" align="end">
      <NativeSelect
        label="Register map"
        flex="1 1 170px"
        data={[
          { value: "-1", label: "None" },
          ...maps.map(({ name }, index) => ({ value: String(index), label: name })),
        ]}
        value={String(map ? maps.indexOf(map) : -1)}
        onChange={(event) => onChange(maps[Number(event.currentTarget.value)])}
      />
      <ActionButton action={importMap}>Import…</ActionButton>
      {canEdit && map && (
        <Button variant="default" onClick={async () => (await openMap(map)) && openTab("registers")}>
          Edit map
        </Button>
      )}
    </Group>
  );
}

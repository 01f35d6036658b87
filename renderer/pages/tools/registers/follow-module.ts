import { findModel } from "../../../../shared/devices/catalogue.ts";
import type { ListedModule } from "../../../../shared/devices/found-module.ts";
import { registerBlocks } from "../../../../shared/devices/meaning/register-names.ts";
import { mapOf, withoutMap } from "../../../../shared/devices/target.ts";
import { modbusTargetSchema } from "../../../../shared/tools/registers.ts";
import { changeRegisters, type ModbusTarget, showView, useRegisters } from "./registers-store.ts";
import { blockView } from "./saved-views.tsx";

/** Undefined for a module that has no registers. */
export function modbusTargetOf(module: ListedModule | undefined): ModbusTarget | undefined {
  if (module?.target.kind !== "bus") return undefined;
  return modbusTargetSchema.safeParse({ ...withoutMap(module.target), model: module.model ?? undefined }).data;
}

/** Takes the module's connection, and its map unless the editor holds work that is kept nowhere. */
export function takeModule(module: ListedModule): void {
  const target = modbusTargetOf(module);
  if (!target) return;
  const { view, map, keptMap } = useRegisters.getState();
  const [block] = registerBlocks(findModel(module.model));
  const timeoutMs = target.timeoutMs ?? view.target.timeoutMs;
  showView(
    { ...view, target: { ...target, timeoutMs }, name: "", names: undefined, ...(block && blockView(block)) },
    false,
  );
  const its = mapOf(module.target);
  if (its && map === keptMap) changeRegisters({ map: its, keptMap: its });
}

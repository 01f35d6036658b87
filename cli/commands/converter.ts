import type { Command } from "commander";

export function addConverterCommand(_program: Command): void {}

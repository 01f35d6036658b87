import type { Command } from "commander";

export function addIoCommand(_program: Command): void {}

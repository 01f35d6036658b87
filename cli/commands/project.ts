import type { Command } from "commander";

export function addProjectCommand(_program: Command): void {}

import type { Command } from "commander";

export function addQualityCommand(_program: Command): void {}

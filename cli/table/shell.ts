import type { Command } from "../command.ts";

export const SHELL_COMMANDS: readonly Command[] = [];

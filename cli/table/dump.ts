import type { Command } from "../command.ts";

export const DUMP_COMMANDS: readonly Command[] = [];

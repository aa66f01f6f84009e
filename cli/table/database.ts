import type { Command } from "../command.ts";

export const DATABASE_COMMANDS: readonly Command[] = [];

import type { Command } from "../command.ts";

export const STORE_COMMANDS: readonly Command[] = [];

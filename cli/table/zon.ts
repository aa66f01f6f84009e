import type { Command } from "../command.ts";

export const ZON_COMMANDS: readonly Command[] = [];

import type { Command } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { DB, ROW_FORMATS } from "../table/flags.ts";
import { type Handler, HANDLERS } from "./handlers.ts";

/** Other commands never look for ziq.zon, so a broken one does not stop `zon fmt` from mending it. */
function hasSettings({ flags }: Command): boolean {
  return flags.some(({ long, choices }) => long === DB.long || choices === ROW_FORMATS);
}

/** Runs a command and returns its exit status, or throws its error. */
export async function execute(
  invocation: Invocation,
  load: () => Promise<Handler> = HANDLERS[invocation.command.name]!,
): Promise<number> {
  const handler = await load();
  if (hasSettings(invocation.command)) {
    await (await import("../settings/settings.ts")).loadConfiguration();
  }
  return await handler(invocation) ?? 0;
}

import { dirname, join } from "node:path";
import { isFile } from "../../lib/files/walk.ts";
import { quoted } from "../../lib/text/printable.ts";
import { didYouMean } from "../../lib/text/suggest.ts";
import { UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { type Setting, SETTINGS, type Settings } from "./setting_table.ts";

export type { Settings };

export const CONFIGURATION_NAME = "ziq.zon";

let fromFile: Settings | undefined;
let fromShell: Settings = {};

/** The nearest ziq.zon, searching from the working directory upwards. */
export function findConfiguration(): string | undefined {
  for (let folder = process.cwd();; folder = dirname(folder)) {
    const path = join(folder, CONFIGURATION_NAME);
    if (isFile(path)) return path;
    if (dirname(folder) === folder) return undefined;
  }
}

/** Reads ziq.zon once, ahead of `settings`. The ZON parser is loaded only if there is one. */
export async function loadConfiguration(): Promise<void> {
  if (fromFile !== undefined) return;
  const path = findConfiguration();
  fromFile = path === undefined ? {} : (await import("./configuration.ts")).readConfiguration(path);
}

/** Keeps a shell's choices for the commands run in it. Only their own flags beat these. */
export function keepSettings(chosen: Settings): void {
  fromShell = { ...fromShell, ...chosen };
}

function checked({ read, takes, choices = [] }: Setting, origin: string, text: string): unknown {
  const value = read(text);
  if (value !== undefined) return value;
  throw new UsageError(`${origin} takes ${takes}, not ${quoted(text)}`, didYouMean(text, choices));
}

function valueOf(setting: Setting, invocation: Invocation): unknown {
  const { flag, property, variables } = setting;
  const given = invocation.text(flag);
  if (given !== undefined) return checked(setting, `--${flag}`, given);
  if (fromShell[property] !== undefined) return fromShell[property];
  const variable = variables.find((name) => process.env[name]);
  if (variable !== undefined) return checked(setting, variable, process.env[variable]!);
  return fromFile?.[property];
}

export function settings(invocation: Invocation): Settings {
  return Object.fromEntries(SETTINGS.map((one) => [one.property, valueOf(one, invocation)]));
}

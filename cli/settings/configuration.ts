// Reads and edits ziq.zon.
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { readText } from "../../lib/files/read.ts";
import { isFile } from "../../lib/files/walk.ts";
import type { Diagnostic } from "../../lib/text/diagnostic.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { quoted } from "../../lib/text/printable.ts";
import { didYouMean } from "../../lib/text/suggest.ts";
import { evaluate } from "../../lib/zon/evaluate.ts";
import { PROJECT_KEYS, settingsText } from "../../lib/zon/project/settings_file.ts";
import { parseTree } from "../../lib/zon/syntax/parser.ts";
import { Kind, type Node, ROOT, type Tree } from "../../lib/zon/syntax/tree.ts";
import { type Setting, SETTINGS, type Settings } from "./setting_table.ts";

const BY_KEY = new Map(SETTINGS.map((setting) => [setting.flag.replaceAll("-", "_"), setting]));
const IN_MEMORY = ":memory:";

/** The shorter way to name a path in a message. */
export function nearPath(path: string): string {
  const near = relative(process.cwd(), path) || ".";
  return near.length < path.length ? near : path;
}

/** The file's text. One that is missing, or has only comments so far, holds an empty struct. */
function configurationText(path: string): string {
  return settingsText(isFile(path) ? readText(nearPath(path)) : "");
}

/** A value as a flag would give it, if it is of a kind that suits the setting. */
function textOf(tree: Tree, node: Node, { choices, property }: Setting): string | undefined {
  if (tree.kind(node) === Kind.Enum) return choices && tree.name(tree.last(node));
  const value = evaluate(tree, node);
  if (typeof value === "number" && property !== "db") return String(value);
  return typeof value === "string" ? value : undefined;
}

function wrongKey(tree: Tree, node: Node): Diagnostic {
  const key = tree.fieldName(node);
  const keys = [...BY_KEY.keys(), ...PROJECT_KEYS];
  return {
    ...tree.placeAt(tree.start(node - 2), tree.tokens.ends[node - 2]!),
    severity: "error",
    message: `unknown setting ${quoted(key)}`,
    hint: didYouMean(key, keys) ?? `the settings are ${keys.join(", ")}`,
  };
}

function wrongValue(tree: Tree, node: Node, setting: Setting): Diagnostic {
  const text = textOf(tree, node, setting);
  const found = text === undefined ? tree.describe(node) : quoted(text);
  return {
    ...tree.place(node),
    severity: "error",
    message: `.${tree.fieldName(node)} takes ${setting.takes}, not ${found}`,
    hint: didYouMean(text ?? "", setting.choices ?? []),
  };
}

export function readConfiguration(path: string): Settings {
  return parseConfiguration(path, configurationText(path));
}

/** Reads the text of a ziq.zon, or throws one error that lists every wrong key and value. */
export function parseConfiguration(path: string, text: string): Settings {
  const tree = parseTree(settingsText(text), { path: nearPath(path) });
  if (!tree.hasFields(ROOT)) {
    const reason = `expected a struct of settings, found ${tree.describe(ROOT)}`;
    throw new ZiqError("invalid", reason, { ...tree.place(ROOT), hint: 'as in .{ .db = "app" }' });
  }
  const found: Record<string, string | number> = {};
  const faults: Diagnostic[] = [];
  for (const [key, node] of tree.fields(ROOT)) {
    if (PROJECT_KEYS.includes(key)) continue;
    const setting = BY_KEY.get(key);
    const value = setting?.read(textOf(tree, node, setting) ?? "");
    if (setting === undefined) faults.push(wrongKey(tree, node));
    else if (value === undefined) faults.push(wrongValue(tree, node, setting));
    else found[setting.property] = value;
  }
  const [first, ...more] = faults;
  if (first !== undefined) throw new ZiqError("invalid", first.message, { ...first, more });
  const { db } = found;
  if (typeof db === "string" && db !== IN_MEMORY) found.db = nearPath(resolve(dirname(path), db));
  return found;
}

/** The text of a ziq.zon with its database changed, and all else as it was. */
export async function withChosenDatabase(path: string, directory: string): Promise<string> {
  const { ZonDocument } = await import("../../lib/zon/edit/document.ts");
  const db = directory === IN_MEMORY || isAbsolute(directory)
    ? directory
    : relative(dirname(path), resolve(directory)).replaceAll(sep, "/") || ".";
  const document = ZonDocument.parse(configurationText(path), { path: nearPath(path) });
  return document.set("db", db).toString();
}

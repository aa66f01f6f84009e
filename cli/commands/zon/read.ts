// The ZON commands that print and change nothing.
import { displayName, readBytes, STDIN } from "../../../lib/files/read.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { printable } from "../../../lib/text/printable.ts";
import { decodeUtf8 } from "../../../lib/text/utf8.ts";
import { importReader } from "../../../lib/zon/edit/disk.ts";
import { keepFormatted } from "../../../lib/zon/edit/edits.ts";
import { differences } from "../../../lib/zon/edit/equality.ts";
import { evaluate } from "../../../lib/zon/evaluate.ts";
import { formatZon } from "../../../lib/zon/format/format.ts";
import { jsonToZon } from "../../../lib/zon/from_json.ts";
import { inlineImports } from "../../../lib/zon/syntax/imports.ts";
import { mergeTrees } from "../../../lib/zon/edit/merge.ts";
import { oneLine } from "../../../lib/zon/syntax/one_line.ts";
import { parseLinked } from "../../../lib/zon/parse.ts";
import {
  hasWildcard,
  matches,
  parsePattern,
  reach,
  spellPath,
  type Step,
} from "../../../lib/zon/path.ts";
import { findText } from "../../../lib/zon/edit/search.ts";
import { jsonOf } from "../../../lib/zon/to_json.ts";
import { Kind, type Node, ROOT, type Tree } from "../../../lib/zon/syntax/tree.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { isTerminal, print, report, STDOUT, styled } from "../../output/terminal.ts";
import { type Chosen, chosenFiles } from "./files.ts";
import { nothingMatches, searchOptions } from "./places.ts";

function readLinked(path: string, invocation: Invocation): Tree {
  const extensions = invocation.has("extensions");
  const options = { path: displayName(path), extensions, readImport: importReader(path) };
  return parseLinked(readBytes(path), options);
}

/** The operands from the first, with the text of their imports filled in. */
function readWhole(invocation: Invocation, count: number): Tree[] {
  const paths = invocation.operands.slice(0, count);
  if (paths.filter((path) => path === STDIN).length > 1) {
    throw new UsageError("standard input can be read only once");
  }
  return paths.map((path) => inlineImports(readLinked(path, invocation)));
}

/** Prints a file's text. Only on a terminal are characters that it would act on spelled out. */
export function printText(text: Uint8Array | string, ending = ""): void {
  if (isTerminal(STDOUT)) {
    text = (typeof text === "string" ? text : decodeUtf8(text)).replace(/[^\n\t]+/g, printable);
  }
  print(text);
  print(ending);
}

function printJson(tree: Tree, node: Node, invocation: Invocation): void {
  const pretty = invocation.has("pretty") || (isTerminal(STDOUT) && !invocation.has("compact"));
  printText(jsonOf(tree, node, pretty), "\n");
}

/** The text of a string, an enum literal or a date; undefined for any other value. */
function bareText(tree: Tree, node: Node): Uint8Array | string | undefined {
  if (tree.isString(node)) return tree.stringBytes(node);
  if (tree.kind(node) === Kind.Enum) return tree.name(node + 1);
  if (tree.kind(node) !== Kind.FunctionCall) return undefined;
  return (evaluate(tree, node) as Date).toISOString().replace(".000Z", "Z");
}

interface Found {
  readonly steps: readonly Step[];
  readonly node: Node;
}

/** Lists what `search` finds in each file, going on past one that cannot be read. */
function printFound(
  invocation: Invocation,
  { paths, isMany }: Chosen,
  search: (tree: Tree) => Found[],
): { count: number; hasFailed: boolean } {
  const rows: string[] = [];
  let [count, hasFailed] = [0, false];
  for (const path of paths) {
    try {
      const tree = inlineImports(readLinked(path, invocation));
      for (const { steps, node } of search(tree)) {
        count++;
        if (invocation.text("format") === "json") {
          rows.push(jsonRow(steps, { value: [tree, node] }, isMany ? path : undefined));
        } else if (invocation.has("raw")) {
          printText(bareText(tree, node) ?? oneLine(tree, node), "\n");
        } else {
          const file = isMany ? `${printable(path)}: ` : "";
          printText(`${file}${spellPath(steps)} = ${oneLine(tree, node)}\n`);
        }
      }
    } catch (error) {
      if (!isMany || !(error instanceof ZiqError)) throw error;
      error.diagnostics.forEach(report);
      hasFailed = true;
    }
  }
  if (invocation.text("format") === "json") printJsonRows(rows);
  return { count, hasFailed };
}

export async function get(invocation: Invocation): Promise<0 | 1> {
  const pattern = parsePattern(invocation.operands[1] ?? "");
  const chosen = await chosenFiles(invocation);
  if (chosen.isMany || hasWildcard(pattern)) {
    const search = (tree: Tree): Found[] =>
      matches(tree, pattern).map(({ steps, nodes }) => ({ steps, node: nodes.at(-1)! }));
    const { count, hasFailed } = printFound(invocation, chosen, search);
    if (count === 0) throw nothingMatches(invocation);
    return hasFailed ? 1 : 0;
  }
  const [tree] = readWhole(invocation, 1) as [Tree];
  const node = reach(tree, pattern as Step[]).nodes.at(-1)!;
  const bare = invocation.has("raw") ? bareText(tree, node) : undefined;
  if (bare !== undefined) printText(bare, "\n");
  else if (invocation.text("format") === "json") printJson(tree, node, invocation);
  else printText(formatZon(tree.spelling(node), { extensions: true }));
  return 0;
}

export function toJson(invocation: Invocation): void {
  printJson(readLinked(invocation.operands[0] ?? STDIN, invocation), ROOT, invocation);
}

export function fromJson(invocation: Invocation): void {
  const path = invocation.operands[0] ?? STDIN;
  const options = { path: displayName(path), whitespace: !invocation.has("compact") };
  printText(jsonToZon(readBytes(path), options), "\n");
}

export function merge(invocation: Invocation): void {
  const trees = readWhole(invocation, Infinity);
  const { source } = trees.reduce((base, over) => keepFormatted(base, mergeTrees(base, over)));
  printText(source, source.at(-1) === 10 ? "" : "\n");
}

/** One JSON object: a path and some values, less those that are missing. */
function jsonRow(
  steps: readonly Step[],
  values: Record<string, [Tree, Node | undefined]>,
  file?: string,
): string {
  const fields = Object.entries(values).map(([name, [tree, node]]) =>
    node === undefined ? "" : `,"${name}":${decodeUtf8(jsonOf(tree, node, false))}`
  );
  const head = file === undefined ? "" : `"file":${JSON.stringify(file)},`;
  return `{${head}"path":${JSON.stringify(spellPath(steps))}${fields.join("")}}`;
}

function printJsonRows(rows: readonly string[]): void {
  printText(rows.length === 0 ? "[]" : `[\n${rows.join(",\n")}\n]`, "\n");
}

export async function find(invocation: Invocation): Promise<0 | 1> {
  const options = searchOptions(invocation);
  const search = (tree: Tree): Found[] => findText(tree, invocation.operand(1), options);
  const { count, hasFailed } = printFound(invocation, await chosenFiles(invocation), search);
  return count > 0 && !hasFailed ? 0 : 1;
}

export function diff(invocation: Invocation): 0 | 1 {
  const [a, b] = readWhole(invocation, 2) as [Tree, Tree];
  const found = differences(a, b);
  if (invocation.text("format") === "json") {
    printJsonRows(
      found.map(({ steps, before, after }) =>
        jsonRow(steps, { before: [a, before], after: [b, after] })
      ),
    );
  } else {
    const line = (sign: "-" | "+", steps: readonly Step[], tree: Tree, node?: Node): string => {
      if (node === undefined) return "";
      const text = printable(`${sign} ${spellPath(steps)} = ${oneLine(tree, node)}`);
      return `${styled(sign === "-" ? "red" : "green", text)}\n`;
    };
    print(
      found.map((at) => line("-", at.steps, a, at.before) + line("+", at.steps, b, at.after)).join(
        "",
      ),
    );
  }
  return found.length > 0 ? 1 : 0;
}

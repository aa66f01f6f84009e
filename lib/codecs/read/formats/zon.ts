// Rows in ZON: a tuple of structs, which is parsed in pieces, or one struct, which is parsed whole.
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { quoted } from "../../../text/printable.ts";
import { decodeUtf8, encodeUtf8 } from "../../../text/utf8.ts";
import { evaluate, isInteger } from "../../../zon/evaluate.ts";
import { parseTree } from "../../../zon/syntax/parser.ts";
import { Kind, type Node, ROOT, type Tree } from "../../../zon/syntax/tree.ts";
import { jsonOf } from "../../../zon/to_json.ts";
import { ZonChar, ZonEnum } from "../../../zon/value.ts";
import { countLines, DOT, OPEN_BRACE } from "../../../text/ascii.ts";
import { joinBytes } from "./encoding.ts";
import { EmptyInput, tooManyColumns } from "../grid/fault.ts";
import { ABSENT, type Grid, LITERAL, NESTED } from "../grid/grid.ts";
import { VALUE_COLUMN } from "../json/grid.ts";
import { JsonScanner } from "../../../json/scanner.ts";
import { foldName } from "../typing/mapping.ts";
import type { ReadOptions } from "../options.ts";
import { ValueGridBuilder } from "../grid/value_grid.ts";

export interface ZonLayout
  extends Pick<ReadOptions, "sheet" | "expected" | "rootIsRow" | "nested"> {
  readonly shape: "tuple" | "struct";
}

const OPEN = encodeUtf8(".{");
const CLOSE = encodeUtf8("}");
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?$/i;
const FIELD_START = /^\.\s*(?:\w+|@"(?:[^"\\]|\\.)*")\s*=/;

/** The shape of a file, from its start. The rows begin at byte `start`. */
export function findZonLayout(
  head: Uint8Array,
  path: string,
  { sheet, expected, rootIsRow, emptyIsRow, nested }: ReadOptions,
): { layout: ZonLayout; start: number } {
  // ZON has the spaces and line comments of JSON.
  const scanner = new JsonScanner(head);
  if (scanner.peek() < 0) throw new EmptyInput(path);
  if (scanner.take(DOT) && scanner.take(OPEN_BRACE)) {
    const start = scanner.at;
    const isStruct = scanner.peek() === CLOSE[0]
      ? emptyIsRow && sheet === undefined
      : FIELD_START.test(decodeUtf8(head, scanner.at, scanner.at + 4096));
    if (!isStruct) return { layout: { shape: "tuple", nested }, start };
  }
  return { layout: { shape: "struct", sheet, expected, rootIsRow, nested }, start: 0 };
}

/** Whether the start of a file is that of a list with items; undefined if it has no entry. */
export function startsZonList(head: Uint8Array): boolean | undefined {
  const scanner = new JsonScanner(head);
  if (!scanner.take(DOT) || !scanner.take(OPEN_BRACE) || scanner.peek() === CLOSE[0]) return;
  return findZonLayout(head, "", {}).layout.shape === "tuple";
}

function parsePiece(bytes: Uint8Array, last: boolean): Tree {
  try {
    return parseTree(joinBytes(OPEN, last ? bytes : joinBytes(bytes, CLOSE)));
  } catch (error) {
    if (!(error instanceof ZiqError) || error.diagnostics[0].line !== 1) throw error;
    const [first] = error.diagnostics;
    const column = Math.max(1, first.column! - OPEN.length);
    throw new ZiqError(error.code, first.message, { ...first, column });
  }
}

/** The rows at a path of fields. A tuple on the way stands for each of its items. */
function rowsAt(tree: Tree, node: Node, path: string): Node[] | undefined {
  if (tree.kind(node) === Kind.Tuple) {
    const found = tree.children(node).map((item) => rowsAt(tree, item, path));
    return found.some(Boolean) ? found.flatMap((rows) => rows ?? []) : undefined;
  }
  if (tree.kind(node) !== Kind.Struct) return undefined;
  const fields = tree.fields(node);
  const field = fields.get(path);
  if (field !== undefined && tree.hasItems(field)) return tree.children(field);
  if (field !== undefined && tree.kind(field) === Kind.Struct) return [field];
  for (const [name, inner] of fields) {
    const rows = path.startsWith(`${name}.`) && rowsAt(tree, inner, path.slice(name.length + 1));
    if (rows) return rows;
  }
}

/** A struct is one row, unless its only field holds a tuple of structs and names no member. */
function rowsOfStruct(tree: Tree, { sheet, expected = [], rootIsRow }: ZonLayout): Node[] {
  if (sheet !== undefined) {
    const rows = rowsAt(tree, ROOT, sheet);
    if (rows !== undefined) return rows;
    throw new ZiqError("not-found", `there is no tuple named ${quoted(sheet)}`);
  }
  const [field, other] = tree.kind(ROOT) === Kind.Struct && !rootIsRow ? tree.children(ROOT) : [];
  const wraps = field !== undefined && other === undefined && tree.kind(field) === Kind.Tuple &&
    tree.kind(tree.children(field)[0]!) === Kind.Struct &&
    !expected.map(foldName).includes(foldName(tree.fieldName(field)));
  return wraps ? tree.children(field) : [ROOT];
}

/** JSON with every digit, and with a point in each float, so that its type can be told. */
function exactJson(tree: Tree, node: Node): string {
  const kind = tree.kind(node);
  if (kind === Kind.Tuple) {
    return `[${tree.children(node).map((item) => exactJson(tree, item)).join(",")}]`;
  }
  if (kind === Kind.Struct) {
    const entry = (field: Node): string =>
      `${JSON.stringify(tree.fieldName(field))}:${exactJson(tree, field)}`;
    return `{${tree.children(node).map(entry).join(",")}}`;
  }
  if (kind === Kind.Word) return String(evaluate(tree, node));
  const spelling = kind === Kind.Number ? decodeUtf8(tree.spelling(node)) : "";
  if (JSON_NUMBER.test(spelling)) return spelling;
  const json = decodeUtf8(jsonOf(tree, node, false));
  return kind === Kind.Number && !isInteger(tree, node) && /^-?\d+$/.test(json)
    ? `${json}.0`
    : json;
}

/** Whether a number may have more digits than a double keeps, as a decimal can. */
function isLong(tree: Tree, node: Node): boolean {
  return tree.spelling(node).length > 15;
}

function addNode(
  builder: ValueGridBuilder,
  column: number,
  tree: Tree,
  node: Node,
  nested = false,
): void {
  const kind = tree.kind(node);
  if (kind === Kind.Empty) return builder.addText(column, NESTED, "[]");
  if (nested && kind <= Kind.Tuple) return builder.addText(column, NESTED, exactJson(tree, node));
  const value = evaluate(tree, node);
  if (value instanceof ZonEnum || value instanceof ZonChar) {
    builder.addValue(column, value.toJSON());
  } else if (
    kind === Kind.Number && (nested || Number.isSafeInteger(value) || isLong(tree, node))
  ) {
    const json = exactJson(tree, node);
    builder.addText(column, LITERAL, json.startsWith('"') ? String(value) : json);
  } else builder.addValue(column, value);
}

/** Splits whole rows. The `last` piece of a tuple also holds its end. */
export function zonGrid(bytes: Uint8Array, layout: ZonLayout, last: boolean): Grid {
  const tree = layout.shape === "tuple" ? parsePiece(bytes, last) : parseTree(bytes);
  const rows = layout.shape === "tuple" ? tree.children(ROOT) : rowsOfStruct(tree, layout);
  const builder = new ValueGridBuilder();
  const columns = new Map<string, number>();
  let line = 1;
  let counted = 0;
  const add = (name: string, node: Node): void => {
    if (!columns.has(name)) columns.set(name, columns.size);
    if (columns.size > LIMITS.columns) throw tooManyColumns({ line });
    addNode(builder, columns.get(name)!, tree, node, layout.nested);
  };
  for (const row of rows) {
    line += countLines(tree.source, counted, counted = tree.start(row));
    builder.startRow(line);
    if (tree.kind(row) === Kind.Struct) {
      for (const field of tree.children(row)) add(tree.fieldName(field), field);
    } else if (tree.kind(row) !== Kind.Empty) add(VALUE_COLUMN, row);
  }
  const lineCount = countLines(bytes, 0, bytes.length);
  return { ...builder.finish([...columns.keys()], ABSENT), lineCount };
}

// Rows in ZON: a tuple of structs, which is parsed in pieces, or one struct, which is parsed whole.
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { quoted } from "../../../text/printable.ts";
import { decodeUtf8, encodeUtf8 } from "../../../text/utf8.ts";
import { evaluate, isInteger } from "../../../zon/evaluate.ts";
import { parseTree } from "../../../zon/syntax/parser.ts";
import { Kind, type Node, ROOT, type Tree } from "../../../zon/syntax/tree.ts";
import { ZonChar, ZonEnum } from "../../../zon/value.ts";
import { countLines, DOT, OPEN_BRACE } from "../../../text/ascii.ts";
import { joinBytes } from "./encoding.ts";
import { tooManyColumns } from "../grid/fault.ts";
import { ABSENT, type Grid, LITERAL, NESTED } from "../grid/grid.ts";
import { VALUE_COLUMN } from "./json.ts";
import { JsonScanner } from "../../../json/scanner.ts";
import { foldName } from "../typing/mapping.ts";
import type { ReadOptions } from "../options.ts";
import { ValueGridBuilder } from "../grid/value_grid.ts";

export type ZonLayout =
  | { readonly shape: "tuple" }
  | { readonly shape: "struct"; readonly sheet?: string; readonly expected?: readonly string[] };

const OPEN = encodeUtf8(".{");
const CLOSE = encodeUtf8("}");
const FIELD_START = /^\.\s*(?:\w+|@"(?:[^"\\]|\\.)*")\s*=/;

/** The shape of a file, from its start. The rows begin at byte `start`. */
export function findZonLayout(
  head: Uint8Array,
  path: string,
  { sheet, expected }: ReadOptions,
): { layout: ZonLayout; start: number } {
  // ZON has the spaces and line comments of JSON.
  const scanner = new JsonScanner(head);
  if (scanner.peek() < 0) throw new ZiqError("invalid", "the file is empty", { path });
  if (scanner.take(DOT) && scanner.take(OPEN_BRACE)) {
    const start = scanner.at;
    scanner.peek();
    const isStruct = FIELD_START.test(decodeUtf8(head, scanner.at, scanner.at + 4096));
    if (!isStruct) return { layout: { shape: "tuple" }, start };
  }
  return { layout: { shape: "struct", sheet, expected }, start: 0 };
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

/** A struct is one row, unless a field that no member is named for holds a tuple of structs. */
function rowsOfStruct(tree: Tree, layout: ZonLayout & { shape: "struct" }): Node[] {
  const expected = new Set(layout.expected?.map(foldName));
  const fields = tree.kind(ROOT) === Kind.Struct ? tree.children(ROOT) : [];
  if (layout.sheet !== undefined) {
    const field = fields.find((node) => tree.fieldName(node) === layout.sheet);
    const kind = field === undefined ? undefined : tree.kind(field);
    if (kind === Kind.Tuple || kind === Kind.Empty) return tree.children(field!);
    throw new ZiqError("not-found", `there is no tuple named ${quoted(layout.sheet)}`);
  }
  const [field, other] = fields;
  const wraps = field !== undefined && other === undefined && tree.kind(field) === Kind.Tuple &&
    tree.kind(tree.children(field)[0]!) === Kind.Struct &&
    !expected.has(foldName(tree.fieldName(field)));
  return wraps ? tree.children(field) : [ROOT];
}

function addNode(builder: ValueGridBuilder, column: number, tree: Tree, node: Node): void {
  if (tree.kind(node) === Kind.Empty) return builder.addText(column, NESTED, "[]");
  // A decimal may have more digits than a float keeps.
  const digits = tree.kind(node) === Kind.Number ? decodeUtf8(tree.spelling(node)) : "";
  if (/^-?(0|[1-9]\d*)\.\d+$/.test(digits)) return builder.addText(column, LITERAL, digits);
  const value = evaluate(tree, node);
  if (value instanceof ZonEnum || value instanceof ZonChar) {
    builder.addValue(column, value.toJSON());
  } else if (
    tree.kind(node) === Kind.Number && !isInteger(tree, node) && Number.isSafeInteger(value)
  ) {
    builder.addText(column, LITERAL, `${Object.is(value, -0) ? "-" : ""}${value}.0`);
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
    addNode(builder, columns.get(name)!, tree, node);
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

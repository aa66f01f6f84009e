// The parts of writing a cell that every text format shares.
import { entryOf, isNull, type TextVector, type Vector } from "../../columns/vector.ts";
import { type CellWriter, type Literal, literal, type Output, wordsOf } from "../../text/output.ts";

export const QUOTE = 0x22;
export const NULL: Literal = literal("null");

/** Puts double quotes round a cell that needs no escapes. */
export function inQuotes(cell: CellWriter): CellWriter {
  return (out, row) => {
    out.byte(QUOTE);
    cell(out, row);
    out.byte(QUOTE);
  };
}

export function orNull({ valid }: Vector, cell: CellWriter, spelling: Literal = NULL): CellWriter {
  if (valid === null) return cell;
  return (out, row) => {
    if ((valid[row >>> 3]! >> (row & 7) & 1) === 0) out.literal(spelling);
    else cell(out, row);
  };
}

/** Writes the UTF-8 in a range of `bytes`; `words` views the same bytes. */
export type TextWriter = (
  out: Output,
  bytes: Uint8Array,
  words: DataView,
  start: number,
  end: number,
) => void;

export function textCell(vector: Vector, write: TextWriter): CellWriter {
  const text = vector as TextVector;
  const { bytes, offsets } = text;
  const words = wordsOf(bytes);
  return (out, row) => {
    const entry = entryOf(text, row);
    write(out, bytes, words, offsets[entry]!, offsets[entry + 1]!);
  };
}

/** Writes only the fields that are not null, with `marks` before, between and after them. */
export function presentOnly(
  labels: readonly string[],
  cells: readonly CellWriter[],
  columns: readonly Vector[],
  marks: readonly [open: string, between: string, close: string, empty: string],
): CellWriter {
  const before = labels.map(literal);
  const [open, between, close, empty] = marks.map(literal);
  return (out, row) => {
    let count = 0;
    for (let i = 0; i < cells.length; i++) {
      if (isNull(columns[i]!, row)) continue;
      out.literal(count++ === 0 ? open! : between!);
      out.literal(before[i]!);
      cells[i]!(out, row);
    }
    out.literal(count === 0 ? empty! : close!);
  };
}

/** Writes each cell after its label, and then `close`. */
export function labelled(
  labels: readonly string[],
  cells: readonly CellWriter[],
  close: string,
): CellWriter {
  const before = labels.map(literal);
  const after = literal(close);
  return (out, row) => {
    for (let i = 0; i < cells.length; i++) {
      out.literal(before[i]!);
      cells[i]!(out, row);
    }
    out.literal(after);
  };
}

// Each piece of a file with what a thread must know to tell its data from its other rows.
import { ZiqError } from "../../../text/error.ts";
import type { ReadOptions } from "../options.ts";
import { type Piece, type RowFile, splitPiece } from "../piece.ts";

export interface Rules extends Pick<ReadOptions, "nulls" | "badRows" | "skipRows" | "skipFooter"> {
  /** People lay the file out, so some of its rows may not be data. */
  readonly mayHaveExtras: boolean;
}

export interface Frame {
  readonly piece: Piece;
  readonly rules: Rules;
  readonly first: boolean;
  readonly last: boolean;
  /** The rows at its start and its end that the user asked to leave out. */
  readonly skipsAbove?: number;
  readonly skipsBelow?: number;
}

export function rulesOf(file: RowFile, options: ReadOptions): Rules {
  const { nulls, badRows, skipRows, skipFooter, allRows } = options;
  const mayHaveExtras = !allRows && (file.isSheet === true || file.separator !== undefined);
  return { nulls, badRows, skipRows, skipFooter, mayHaveExtras };
}

function countRows(piece: Piece, first: boolean): number {
  try {
    return splitPiece(piece, first).rows;
  } catch (error) {
    // Reading it meets the same fault, and knows its place in the file.
    if (error instanceof ZiqError) return 0;
    throw error;
  }
}

/** A piece is held back until it is known whether any of the footer is in it. */
export async function* framesOf(file: RowFile, rules: Rules): AsyncGenerator<Frame> {
  const { skipFooter = 0 } = rules;
  let { skipRows = 0 } = rules;
  const held: { frame: Frame; rows: number }[] = [];
  let heldRows = 0;
  let first = true;
  for await (const piece of file.pieces()) {
    const isGrid = piece.format === "grid";
    const rows = isGrid || skipRows + skipFooter > 0 ? countRows(piece, first) : 0;
    const skipsAbove = Math.min(rows, skipRows);
    skipRows -= skipsAbove;
    held.push({ frame: { piece, rules, first, last: !isGrid && piece.last, skipsAbove }, rows });
    heldRows += rows;
    first = false;
    const margin = Math.max(skipFooter, Number(isGrid));
    while (held.length > 0 && heldRows - held[0]!.rows >= margin) {
      heldRows -= held[0]!.rows;
      yield held.shift()!.frame;
    }
  }
  for (const { frame, rows } of held) {
    heldRows -= rows;
    const skipsBelow = Math.min(rows, Math.max(0, skipFooter - heldRows));
    yield { ...frame, last: heldRows === 0, skipsBelow };
  }
}

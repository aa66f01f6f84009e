import { csvGrid, type CsvLayout } from "./csv/grid.ts";
import type { Grid } from "./grid/grid.ts";
import { jsonGrid, type JsonLayout } from "./json/grid.ts";
import type { PlainType } from "./typing/mapping.ts";
import { zonGrid, type ZonLayout } from "./formats/zon.ts";

export type TextLayout =
  | { readonly format: "csv"; readonly layout: CsvLayout }
  | { readonly format: "json"; readonly layout: JsonLayout }
  | { readonly format: "zon"; readonly layout: ZonLayout };

/** Some whole rows of a file, which any thread can parse knowing nothing of the others. */
export type Piece =
  | TextLayout & {
    readonly bytes: Uint8Array;
    readonly last: boolean;
    /** Characters of its first line that come before it. */
    readonly characters: number;
  }
  | { readonly format: "grid"; readonly grid: Grid };

/** What a file's format suggests about how its values are written. */
export interface Habits {
  /** For CSV and TSV. */
  readonly separator?: number;
  /** People type its cells, so a string may be a date or a number that the program missed. */
  readonly isSheet?: boolean;
  /** `.{}` is both an empty array and an empty struct, and a struct may be a union. */
  readonly isZon?: boolean;
}

/** A file of rows, in any format. */
export interface RowFile extends Habits {
  /** The lines before the first piece. */
  readonly headLines: number;
  /** The types that the file itself gives its columns. */
  readonly declared?: ReadonlyMap<string, PlainType>;
  /** For text: how it is laid out, and the byte of its UTF-8 at which the first piece starts. */
  readonly text?: TextLayout & { readonly start: number };
  /** Reads from the start, as often as it is called. There is always at least one piece. */
  pieces(): AsyncIterable<Piece>;
}

/** Every row of a piece, whether it is data or not. */
export function splitPiece(piece: Piece, first: boolean): Grid {
  switch (piece.format) {
    case "csv":
      return csvGrid(piece.bytes, piece.layout);
    case "json":
      return jsonGrid(piece.bytes, piece.layout, first, piece.last);
    case "zon":
      return zonGrid(piece.bytes, piece.layout, piece.last);
    case "grid":
      return piece.grid;
  }
}

import { isNullWord } from "../../../columns/cast/parse.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { ZiqError } from "../../../text/error.ts";
import { CLOSE_BRACKET, OPEN_BRACKET } from "../../../text/ascii.ts";
import { appendText, cellText } from "./cells.ts";
import { type Grid, GridBuilder, NESTED, NULL, VERBATIM } from "./grid.ts";
import { JsonScanner } from "../../../json/scanner.ts";

/** The elements of a column of JSON arrays. */
export interface Lists {
  /** One column, with a row for each element. */
  readonly elements: Grid;
  /** Row r's elements are from `offsets[r]` to `offsets[r + 1]`. */
  readonly offsets: Uint32Array;
}

/** Splits each cell of a column as a JSON array, or returns the first row that is not one. */
export function splitLists(grid: Grid, column: number): Lists | number {
  const { bytes, marks, bounds, rows, names } = grid;
  const text = new ByteBuffer();
  const builder = new GridBuilder();
  const offsets = new Uint32Array(rows + 1);
  for (let row = 0, cell = column; row < rows; row++, cell += names.length) {
    const mark = marks[cell]!;
    if (mark > NULL) {
      const start = text.length;
      const copyAs = mark === NESTED ? VERBATIM : mark;
      appendText(text, bytes, copyAs, bounds[2 * cell]!, bounds[2 * cell + 1]!);
      const isList = addElements(new JsonScanner(text.view(), start), builder, grid.lines[row]!);
      if (!isList && !isNullWord(cellText(grid, cell).trim())) return row;
    }
    offsets[row + 1] = builder.rows;
  }
  return { elements: builder.build(text.view(), [names[column]], NULL), offsets };
}

function addElements(scanner: JsonScanner, builder: GridBuilder, line: number): boolean {
  if (!scanner.take(OPEN_BRACKET)) return false;
  try {
    for (; !scanner.take(CLOSE_BRACKET); scanner.endItem(CLOSE_BRACKET)) {
      scanner.value();
      builder.startRow(line);
      builder.add(0, scanner.mark, scanner.start, scanner.end);
    }
  } catch (error) {
    if (error instanceof ZiqError) return false;
    throw error;
  }
  return scanner.peek() < 0;
}

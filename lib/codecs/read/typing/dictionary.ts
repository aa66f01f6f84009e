import { clearBit, newBitmap } from "../../../columns/bitmap.ts";
import { TextBuilder } from "../../../columns/builder.ts";
import { hashBytes, viewOf } from "../../../columns/keys/hash.ts";
import type { TextVector } from "../../../columns/vector.ts";
import { APOSTROPHE } from "../../../text/ascii.ts";
import { FIELD, type Grid, NULL, STRING } from "../grid/grid.ts";

const FEWEST_ROWS = 256;
const MOST_ENTRIES = 2 ** 12;
/** By hash, an entry plus one. */
const slots = new Uint16Array(2 * MOST_ENTRIES);
/** Where each entry first is in the grid. */
const starts = new Int32Array(MOST_ENTRIES);
const lengths = new Int32Array(MOST_ENTRIES);

/** A column of text as a dictionary, if its values repeat and are all spelled as they are meant. */
export function dictionaryOf(grid: Grid, column: number): TextVector | undefined {
  const { bytes, marks, bounds, rows, names: { length: width } } = grid;
  if (rows < FEWEST_ROWS) return undefined;
  const view = viewOf(bytes);
  const most = Math.min(MOST_ENTRIES, rows >> 2);
  const codes = new Uint16Array(rows);
  let valid: Uint8Array | null = null;
  let count = 0;
  slots.fill(0);
  for (let row = 0, cell = column; row < rows; row++, cell += width) {
    const mark = marks[cell]!;
    if (mark <= NULL) {
      clearBit(valid ??= newBitmap(rows).fill(0xff), row);
      continue;
    }
    if (mark !== FIELD && mark !== STRING) return undefined;
    const start = bounds[2 * cell]!;
    const length = bounds[2 * cell + 1]! - start;
    let entry: number;
    for (let slot = hashBytes(view, start, start + length);; slot++) {
      entry = slots[slot & slots.length - 1]! - 1;
      if (entry < 0) {
        if (count === most || bytes[start] === APOSTROPHE) return undefined;
        starts[entry = count++] = start;
        lengths[entry] = length;
        slots[slot & slots.length - 1] = count;
        break;
      }
      if (lengths[entry] !== length) continue;
      const other = starts[entry]!;
      let same = 0;
      while (same < length && bytes[start + same] === bytes[other + same]) same++;
      if (same === length) break;
    }
    codes[row] = entry;
  }
  if (count === 0) return undefined;
  const entries = new TextBuilder(count);
  for (let i = 0; i < count; i++) entries.pushBytes(bytes, starts[i]!, starts[i]! + lengths[i]!);
  return {
    ...entries.finish(),
    length: rows,
    valid,
    codes: count > 256 ? codes : new Uint8Array(codes),
  };
}

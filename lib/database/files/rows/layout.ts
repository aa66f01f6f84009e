// How the parts of some files become segments. A segment never spans two parts that have bounds or
// are large, so most are short, and the row numbers after them stay unused.
import type { FilePart } from "../../../sources/plain/column_file.ts";
import { DEFAULT_SEGMENT_BITS } from "../../../sources/table/column_table.ts";

/** Parts with fewer rows are copied together, since each segment has a cost of its own. */
const SMALL_ROWS = 4096;
/** With up to this many segments, unused row numbers cost nothing. */
const FEW_SEGMENTS = 8;

export interface Part {
  readonly file: number;
  /** Its number in its file. */
  readonly index: number;
  readonly own: FilePart;
}

/** Some rows of a part. */
export interface Slice {
  readonly part: Part;
  readonly from: number;
  readonly to: number;
}

export interface Layout {
  readonly segmentBits: number;
  readonly segments: readonly (readonly Slice[])[];
  readonly lengths: readonly number[];
}

function cut(parts: readonly Part[], segmentBits: number): Layout {
  const size = 2 ** segmentBits;
  const [segments, lengths]: [Slice[][], number[]] = [[], []];
  let room = 0;
  for (const part of parts) {
    const { rows, stats } = part.own;
    const isSmall = rows < Math.min(size, SMALL_ROWS) && stats === undefined;
    for (let from = 0; from < rows; from += size) {
      const to = Math.min(rows, from + size);
      if (!isSmall || rows > room) {
        segments.push([]);
        lengths.push(0);
      }
      segments.at(-1)!.push({ part, from, to });
      lengths[lengths.length - 1]! += to - from;
      room = isSmall ? size - lengths.at(-1)! : 0;
    }
  }
  return { segmentBits, segments, lengths };
}

export function layoutOf(parts: readonly Part[]): Layout {
  const layout = cut(parts, DEFAULT_SEGMENT_BITS);
  const { lengths } = layout;
  const mean = lengths.reduce((sum, length) => sum + length, 0) / lengths.length;
  const bits = Math.ceil(Math.log2(mean)) + 1;
  return lengths.length > FEW_SEGMENTS && bits < DEFAULT_SEGMENT_BITS ? cut(parts, bits) : layout;
}

// Text measured in terminal cells.
import stringWidth from "string-width";

const ASCII = /^[ -~]*$/;
const CUT_MARK = "…";
/** Code units looked at for each cell of room. Only a pile of combining marks needs more. */
const UNITS_PER_CELL = 16;

let graphemes: Intl.Segmenter | undefined;

export function widthOf(text: string): number {
  return ASCII.test(text) ? text.length : stringWidth(text);
}

/** Text cut to a width between whole characters, ending in a mark if anything was cut. */
export function cutTo(text: string, width: number): string {
  const near = text.slice(0, (width + 1) * UNITS_PER_CELL);
  if (near.length === text.length && widthOf(text) <= width) return text;
  if (ASCII.test(near)) return near.slice(0, width - 1) + CUT_MARK;
  let used = 0;
  for (const { segment, index } of (graphemes ??= new Intl.Segmenter()).segment(near)) {
    used += widthOf(segment);
    if (used >= width) return near.slice(0, index) + CUT_MARK;
  }
  return near.toWellFormed() + CUT_MARK;
}

// A large file of UTF-8 as ranges of bytes, which each thread reads for itself. A range's rows start
// and end where a guess says, and its neighbours guess the same. If a range starts at a row and all
// its rows are whole, so does the next; if they are not, the file has to be cut from its start.
import { isUtf8 } from "node:buffer";
import { guessCsvRow } from "../../codecs/read/csv/cut.ts";
import {
  endsWithBreak,
  FIRST_PIECE_BYTES,
  FOOTER_BYTES,
} from "../../codecs/read/formats/text_file.ts";
import { guessJsonRow } from "../../codecs/read/json/cut.ts";
import type { RowFile, TextLayout } from "../../codecs/read/piece.ts";
import { roomForText } from "../../codecs/read/quick/workspace.ts";
import { BadCut } from "../../codecs/read/rows/data.ts";
import type { Frame, Rules } from "../../codecs/read/rows/frames.ts";
import { LF } from "../../text/ascii.ts";
import { detectEncoding } from "../../text/decode.ts";
import { isGzip } from "./gzip.ts";
import { type Input, readShared, type SharedFile } from "./input.ts";

/** Large enough to be worth a message to a worker, and small enough to stay in a core's cache. */
const RANGE_BYTES = 2 ** 21;
/** How far past its nominal place a range may start or end. */
const WINDOW_BYTES = 2 ** 15;

export interface TextRange {
  readonly file: SharedFile;
  readonly text: TextLayout;
  readonly rules: Rules;
  readonly from: number;
  readonly to: number;
  /** For the first range: where its rows start. */
  readonly rowsFrom?: number;
}

/** Undefined for a file that can only be read from its start. */
export function rangesOf(
  input: Input,
  { text }: RowFile,
  rules: Rules,
  encoding = "utf-8",
): TextRange[] | undefined {
  const { shared: file, size } = input;
  if (!file || !text || text.format === "zon" || rules.skipRows || rules.skipFooter) {
    return undefined;
  }
  const marked = detectEncoding(input.read(0, WINDOW_BYTES));
  if (isGzip(input) || encoding !== "utf-8" || marked.encoding !== encoding) return undefined;
  const rowsFrom = marked.markBytes + text.start;
  const cuts = [0];
  const end = size - WINDOW_BYTES - FOOTER_BYTES;
  for (let at = rowsFrom + FIRST_PIECE_BYTES; at < end; at += RANGE_BYTES) cuts.push(at);
  // The last range takes the slower way that looks for a footer, so it is short.
  if (end - cuts.at(-1)! > 2 * FIRST_PIECE_BYTES) cuts.push(end - FIRST_PIECE_BYTES);
  return cuts.map((from, i) => ({
    file,
    text,
    rules,
    from,
    to: cuts[i + 1] ?? size,
    rowsFrom: i === 0 ? rowsFrom : undefined,
  }));
}

function guessRow(bytes: Uint8Array, from: number, { format, layout }: TextLayout): number {
  const window = bytes.subarray(from, from + WINDOW_BYTES);
  const at = format === "csv"
    ? guessCsvRow(window, layout)
    : format === "json"
    ? guessJsonRow(window, layout)
    : -1;
  if (at < 0) throw new BadCut();
  return from + at;
}

/** Reads a range. Its bytes are valid until this thread reads or splits another. */
export function frameOfRange({ file, text, rules, from, to, rowsFrom }: TextRange): Frame {
  const last = to === file.size;
  const length = to - from + (last ? 0 : WINDOW_BYTES);
  const room = roomForText(length + 1);
  if (!readShared(file, room.subarray(0, length), from)) throw new BadCut();
  const start = rowsFrom ?? guessRow(room, 0, text);
  let end = last ? length : guessRow(room, to - from, text);
  if (!isUtf8(room.subarray(rowsFrom === undefined ? start : 0, end))) throw new BadCut();
  if (last && text.format === "csv" && !endsWithBreak(room.subarray(start, end))) room[end++] = LF;
  const piece = { ...text, bytes: room.subarray(start, end), last, characters: 0 };
  return { piece, rules, first: rowsFrom !== undefined, last };
}

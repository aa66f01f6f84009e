// CSV, JSON and ZON as a `RowFile`: the layout from the start of the text, then pieces of whole rows.
import { displayName, STDIN } from "../../../files/read.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { countCharacters, countLines, CR, LF, lineStart } from "../../../text/ascii.ts";
import { wholeCsvRows } from "../csv/cut.ts";
import { findCsvLayout } from "../csv/layout.ts";
import { joinBytes } from "./encoding.ts";
import { wholeBracketedRows, wholeJsonRows } from "../json/cut.ts";
import { findJsonLayout } from "../json/layout.ts";
import { JsonScanner } from "../../../json/scanner.ts";
import type { ReadOptions } from "../options.ts";
import type { Piece, RowFile, TextLayout } from "../piece.ts";
import { findZonLayout } from "./zon.ts";

/** A piece and its grid fit in a core's own cache. */
const PIECE_BYTES = 2 ** 20;
/** The first piece is also read ahead, for a first look at the values. */
export const FIRST_PIECE_BYTES = 2 ** 16;
/** Pieces then end just before blocks do, so little is carried over from each block to the next. */
const SECOND_PIECE_BYTES = PIECE_BYTES - 2 * FIRST_PIECE_BYTES;
/** The last piece has at least this much, so that a footer and the rows above it are together. */
export const FOOTER_BYTES = 2 ** 14;
const LINE_BREAK = Uint8Array.of(LF);

/** Yields a text as UTF-8 from its start, each time it is called. */
export type TextBlocks = () => AsyncIterable<Uint8Array>;

export function endsWithBreak(bytes: Uint8Array): boolean {
  return bytes.length === 0 || bytes.at(-1) === LF || bytes.at(-1) === CR;
}

/** The start of a text: a piece's worth, and at least a line. It ends with a line break. */
async function readHead(text: TextBlocks): Promise<{ head: Uint8Array; isWhole: boolean }> {
  const head = new ByteBuffer();
  let hasLine = false;
  let isWhole = true;
  for await (const block of text()) {
    head.append(block);
    hasLine ||= block.includes(LF) || block.includes(CR);
    isWhole = head.length < (hasLine ? 1 : 4) * PIECE_BYTES;
    if (!isWhole) break;
  }
  if (!endsWithBreak(head.view())) head.byte(LF);
  return { head: head.view(), isWhole };
}

/** The format of a text that no file name speaks for. */
function sniff(head: Uint8Array): TextLayout["format"] {
  const scanner = new JsonScanner(head);
  scanner.peek();
  const start = decodeUtf8(head, scanner.at, scanner.at + 256);
  if (/^\.\s*\{/.test(start)) return "zon";
  const isJson = /^\{\s*(?:["}/]|$)|^\[\s*(?:[-\d"{[\]/]|true|false|null|$)/.test(start);
  return isJson ? "json" : "csv";
}

function findLayout(
  head: Uint8Array,
  isWhole: boolean,
  path: string,
  options: ReadOptions,
): TextLayout & { start: number } {
  // A program that has no rows to print may print nothing.
  const isSilence = path === displayName(STDIN) && head.length === 0;
  switch (options.format ?? (isSilence ? "ndjson" : sniff(head))) {
    case "json":
    case "ndjson":
      return { format: "json", layout: findJsonLayout(head, isWhole, path, options), start: 0 };
    case "zon":
      return { format: "zon", ...findZonLayout(head, path, options) };
    default:
      return { format: "csv", ...findCsvLayout(head, isWhole, path, options) };
  }
}

function wholeRows(bytes: Uint8Array, { format, layout }: TextLayout, first: boolean): number {
  if (format === "csv") return wholeCsvRows(bytes, layout);
  if (format === "json") return wholeJsonRows(bytes, layout, first);
  return layout.shape === "struct" ? 0 : wholeBracketedRows(bytes, true).length;
}

function overlong(): ZiqError {
  const limit = `the limit of ${LIMITS.recordBytes / 2 ** 20} MiB`;
  return new ZiqError("limit", `the row that starts here is longer than ${limit}`, {
    line: 1,
    hint: "look for a quote or a bracket that is never closed",
  });
}

/** Where the pieces end depends on the text alone, never on how its blocks arrive. */
async function* cut(
  blocks: AsyncIterable<Uint8Array>,
  layout: TextLayout,
  skip: number,
  characters: number,
): AsyncGenerator<Piece> {
  let pending = new ByteBuffer(0);
  let from = 0;
  let pieces = 0;
  let wanted = FIRST_PIECE_BYTES;
  for await (const block of blocks) {
    if (from > 0) {
      // Pieces that were handed out still view the old buffer.
      const rest = pending.view().subarray(from);
      pending = new ByteBuffer(rest.length + block.length);
      pending.append(rest);
      from = 0;
    }
    pending.append(block, Math.min(skip, block.length));
    skip = Math.max(0, skip - block.length);
    while (pending.length - from >= wanted + FOOTER_BYTES) {
      const length = wholeRows(pending.bytes.subarray(from, from + wanted), layout, pieces === 0);
      if (length === 0 && wanted >= LIMITS.recordBytes) throw overlong();
      if (length === 0) {
        wanted = Math.min(wanted * 4, LIMITS.recordBytes);
        continue;
      }
      wanted = pieces++ === 0 ? SECOND_PIECE_BYTES : PIECE_BYTES;
      const bytes = pending.bytes.subarray(from, from += length);
      yield { ...layout, bytes, last: false, characters };
      const lastLine = lineStart(bytes, length);
      characters = (lastLine === 0 ? characters : 0) + countCharacters(bytes, lastLine, length);
    }
  }
  const rest = pending.view().subarray(from);
  if (rest.length > LIMITS.recordBytes) throw overlong();
  const bytes = layout.format !== "csv" || endsWithBreak(rest) ? rest : joinBytes(rest, LINE_BREAK);
  yield { ...layout, bytes, last: true, characters };
}

export async function openTextFile(
  text: TextBlocks,
  path: string,
  options: ReadOptions,
): Promise<RowFile> {
  const { head, isWhole } = await readHead(text);
  const { start, ...layout } = findLayout(head, isWhole, path, options);
  const characters = countCharacters(head, lineStart(head, start), start);
  return {
    headLines: countLines(head, 0, start),
    separator: layout.format === "csv" ? layout.layout.separator : undefined,
    isZon: layout.format === "zon",
    text: { ...layout, start },
    pieces: () => cut(text(), layout, start, characters),
  };
}

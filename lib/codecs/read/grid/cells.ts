import { appendUnescaped } from "../../../json/strings.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { APOSTROPHE, CR, MINUS, QUOTE, TAB } from "../../../text/ascii.ts";
import { DOUBLED_FIELD, ESCAPED_STRING, FIELD, type Grid, NESTED } from "./grid.ts";
import { appendCompactJson } from "../../../json/scanner.ts";

const FORMULA_STARTS = [0x3d, 0x2b, MINUS, 0x40, TAB, CR];

/** Whether a field starts with the apostrophe that keeps a spreadsheet from running it. */
function hasFormulaGuard(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  while (at < end && bytes[at] === APOSTROPHE) at++;
  return at > start && at < end && FORMULA_STARTS.includes(bytes[at]!);
}

/** Appends the text that a cell stands for. */
export function appendText(
  target: ByteBuffer,
  bytes: Uint8Array,
  mark: number,
  start: number,
  end: number,
): void {
  if (mark <= DOUBLED_FIELD && hasFormulaGuard(bytes, start, end)) start++;
  if (mark === FIELD) target.append(bytes, start, end);
  else if (mark === DOUBLED_FIELD) {
    const room = target.reserve(end - start);
    for (let at = start; at < end; at++) {
      room[target.length++] = bytes[at]!;
      if (bytes[at] === QUOTE) at++;
    }
  } else if (mark === ESCAPED_STRING) appendUnescaped(target, bytes, start, end);
  else if (mark === NESTED) appendCompactJson(target, bytes, start, end);
  else target.append(bytes, start, end);
}

const scratch = new ByteBuffer();

export function textOf(bytes: Uint8Array, mark: number, start: number, end: number): string {
  scratch.length = 0;
  appendText(scratch, bytes, mark, start, end);
  return decodeUtf8(scratch.bytes, 0, scratch.length);
}

export function cellText({ bytes, marks, bounds }: Grid, cell: number): string {
  return textOf(bytes, marks[cell]!, bounds[2 * cell]!, bounds[2 * cell + 1]!);
}

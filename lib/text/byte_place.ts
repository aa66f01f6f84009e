// Places in UTF-8 text whose lines may end in LF, CRLF or CR. Columns count characters.
import { countCharacters, countLines, lineEnd, lineStart } from "./ascii.ts";
import { type ErrorCode, ZiqError } from "./error.ts";
import { type Place, SourceText } from "./place.ts";

export function placeInText(bytes: Uint8Array, start: number, end = start + 1): Place {
  const from = lineStart(bytes, start);
  const to = lineEnd(bytes, start);
  const { excerpt } = new SourceText(bytes.subarray(from, to)).place(start - from, end - from);
  const column = countCharacters(bytes, from, start) + 1;
  return { line: countLines(bytes, 0, from) + 1, column, excerpt };
}

export function syntaxFault(
  bytes: Uint8Array,
  at: number,
  reason: string,
  hint?: string,
  code: ErrorCode = "syntax",
): ZiqError {
  return new ZiqError(code, reason, { ...placeInText(bytes, at), hint });
}

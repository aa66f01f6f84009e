// A file is parsed in pieces that do not know where they start. So a fault in a piece has no path,
// and counts lines from the piece's first; `inFile` puts that right.
import { type ErrorCode, ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { type Place, SourceText } from "../../text/place.ts";
import { counted } from "../../text/printable.ts";
import { countCharacters, countLines, CR, LF, lineStart } from "../../text/ascii.ts";

export function placeInText(bytes: Uint8Array, start: number, end = start + 1): Place {
  const from = lineStart(bytes, start);
  let to = start;
  while (to < bytes.length && bytes[to] !== LF && bytes[to] !== CR) to++;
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

export function tooManyColumns(place: Place): ZiqError {
  const reason = `there are more than the limit of ${counted(LIMITS.columns, "column")}`;
  return new ZiqError("limit", reason, place);
}

/** How much of a file comes before a piece. */
export interface Origin {
  readonly path: string;
  readonly lines: number;
  /** Characters of the piece's first line that belong to earlier pieces. */
  readonly characters: number;
}

/** Restates a piece's fault as the file's. An error that has a path is returned as it is. */
export function inFile(error: unknown, { path, lines, characters }: Origin): unknown {
  if (!(error instanceof ZiqError) || error.diagnostics[0].path !== undefined) return error;
  const { message, line, column, excerpt, hint } = error.diagnostics[0];
  return new ZiqError(error.code, message, {
    path,
    line: line === undefined ? undefined : line + lines,
    column: column !== undefined && line === 1 ? column + characters : column,
    excerpt,
    hint,
  });
}

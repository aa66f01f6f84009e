// A file is parsed in pieces that do not know where they start. So a fault in a piece has no path,
// and counts lines from the piece's first; `inFile` puts that right.
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import type { Place } from "../../../text/place.ts";
import { counted } from "../../../text/printable.ts";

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

/** A file with no rows and no header. A query may take it for an empty result. */
export class EmptyInput extends ZiqError {
  constructor(path: string, what = "file", hint?: string) {
    super("invalid", `the ${what} is empty`, { path, hint });
  }
}

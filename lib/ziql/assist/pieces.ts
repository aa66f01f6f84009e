// Text that is still being typed, in pieces. Unlike the lexer, this accepts anything.
import { NAME } from "../../plan/spelling.ts";

export interface Piece {
  readonly kind: "comment" | "text" | "value" | "word" | "symbol";
  /** As it is written. */
  readonly text: string;
  readonly start: number;
}

const PATTERNS: readonly (readonly [Piece["kind"], string])[] = [
  ["comment", "//.*"],
  ["text", String.raw`'(?:[^'\\]+|\\[^]?)*'?`],
  ["value", String.raw`[\da-fA-F]{8}-[\da-fA-F-]{27}|\d(?:[\w.:]|/\d)*|\$(?:${NAME})?`],
  ["word", `(?:\`[^\`]*\`?)+|${NAME}`],
  ["symbol", String.raw`=>|\^+|\S`],
];
const PIECE = new RegExp(PATTERNS.map(([, pattern]) => `(${pattern})`).join("|"), "gu");

export function piecesOf(text: string): Piece[] {
  return Array.from(text.matchAll(PIECE), (match) => ({
    kind: PATTERNS.find((_, i) => match[i + 1] !== undefined)![0],
    text: match[0],
    start: match.index,
  }));
}

import type { Place } from "./place.ts";
import { printable } from "./printable.ts";

/** One finding about an input. */
export interface Diagnostic extends Place {
  /** An error fails the job, a warning does not, and a note explains the finding before it. */
  readonly severity: "error" | "warning" | "note";
  /** The cause, on one line. */
  readonly message: string;
  /** What to do about it. */
  readonly hint?: string;
  /** In a file of rows, the column whose values it concerns, if there is just one. */
  readonly about?: string;
}

const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/gu;

/** Terminal cells that text takes, near enough to put a caret under it. */
function cells(text: string): number {
  return [...text.replace(/\p{M}/gu, "").replace(WIDE, "  ")].length;
}

function placePrefix({ path, line, column, offset }: Place): string {
  if (path === undefined) return "";
  const position = [line, column].filter((part) => part !== undefined).map((part) => `:${part}`);
  return `${printable(path)}${position.join("")}${
    offset === undefined ? "" : `: byte ${offset}`
  }: `;
}

/** `path:line:column: label message`, then the source line with a caret, then the hint. */
export function renderDiagnostic(
  diagnostic: Diagnostic,
  label = `${diagnostic.severity}: `,
): string {
  const { message, excerpt, hint, path, line, offset } = diagnostic;
  const where = path !== undefined
    ? ""
    : offset !== undefined
    ? ` (byte ${offset})`
    : line !== undefined && (line > 1 || excerpt === undefined)
    ? ` (line ${line})`
    : "";
  const head = `${placePrefix(diagnostic)}${label}${printable(message)}${where}`;
  const hintText = hint?.split("\n").map(printable).join("\n  ");
  if (excerpt === undefined) return hintText === undefined ? head : `${head}\n  ${hintText}`;
  const caret = " ".repeat(cells(excerpt[0])) + "^".repeat(Math.max(1, cells(excerpt[1])));
  return `${head}\n  ${excerpt.join("")}\n  ${caret}${
    hintText === undefined ? "" : ` ${hintText}`
  }`;
}

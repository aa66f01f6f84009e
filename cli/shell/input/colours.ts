// ZiQL in colour, as it is typed.
import type { Schema } from "../../../lib/columns/schema.ts";
import { colouredPieces, type Role } from "../../../lib/ziql/assist/colours.ts";
import { type Style, styled } from "../../output/terminal.ts";
import { isCommand } from "../words.ts";

const STYLES: Readonly<Record<Role, Style>> = {
  comment: "dim",
  text: "green",
  value: "yellow",
  struct: "bold",
  keyword: "magenta",
  function: "cyan",
};
/** A longer entry is data that was pasted, and would be read again for each key. */
const LONGEST_ENTRY = 10_000;

/** `line` for the terminal at `descriptor`, given the earlier lines of its entry. */
export function coloured(before: string, line: string, schema: Schema, descriptor: number): string {
  const text = before + line;
  if (text.length > LONGEST_ENTRY || isCommand(text)) return line;
  let [shown, at] = ["", before.length];
  for (const piece of colouredPieces(text, schema)) {
    const [start, end] = [Math.max(piece.start, at), piece.start + piece.text.length];
    if (piece.role === undefined || end <= start) continue;
    shown += text.slice(at, start) + styled(STYLES[piece.role], text.slice(start, end), descriptor);
    at = end;
  }
  return shown + text.slice(at);
}

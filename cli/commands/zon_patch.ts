import { Buffer } from "node:buffer";
import { structuredPatch } from "diff";
import { printable } from "../../lib/text/printable.ts";
import { isTerminal, print, STDOUT, styled } from "../terminal.ts";

/** Past this many changed lines the search for the shortest patch would be quadratic in time. */
const MOST_EDITS = 2000;
const NO_NEWLINE = "\\ No newline at end of file";

function linesOf(text: string, sign: string): { lines: string[]; count: number } {
  const lines = text.split("\n").map((line) => sign + line);
  if (text.endsWith("\n")) return { lines: lines.slice(0, -1), count: lines.length - 1 };
  return { lines: [...lines, NO_NEWLINE], count: lines.length };
}

function hunks(before: string, after: string): string[][] {
  const options = { context: 3, maxEditLength: MOST_EDITS };
  const patch = structuredPatch("", "", before, after, "", "", options);
  if (patch !== undefined) {
    return patch.hunks.map(({ oldStart, oldLines, newStart, newLines, lines }) =>
      [`@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`].concat(lines)
    );
  }
  const [old, fresh] = [linesOf(before, "-"), linesOf(after, "+")];
  return [[`@@ -1,${old.count} +1,${fresh.count} @@`].concat(old.lines, fresh.lines)];
}

/** Prints a unified diff that `patch -p0` applies, whatever bytes the file holds. */
export function printPatch(name: string, before: Uint8Array, after: Uint8Array): void {
  const text = (bytes: Uint8Array): string => Buffer.from(bytes).toString("latin1");
  print(`--- ${printable(name)}\n+++ ${printable(name)}\n`);
  const lines = hunks(text(before), text(after)).flat();
  if (!isTerminal(STDOUT)) return print(Buffer.from(`${lines.join("\n")}\n`, "latin1"));
  const colours = { "-": "red", "+": "green", "@": "cyan" } as const;
  print(
    lines.map((line) => {
      const shown = printable(Buffer.from(line, "latin1").toString());
      const colour = colours[line[0] as keyof typeof colours];
      return `${colour === undefined ? shown : styled(colour, shown)}\n`;
    }).join(""),
  );
}

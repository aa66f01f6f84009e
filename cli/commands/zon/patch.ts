// The unified diffs of `zon fmt --diff` and of an edit's `--dry-run`.
import { Buffer } from "node:buffer";
import { diffArrays } from "diff";
import { printable } from "../../../lib/text/printable.ts";
import { Token, tokenize } from "../../../lib/zig/tokenizer.ts";
import { isTerminal, print, STDOUT, styled } from "../../output/terminal.ts";

const CONTEXT = 3;
/** Lines added and removed, past which the search for the fewest would take too long. */
const MOST_DIFFERENCES = 2000;
const COLOURS = { "-": "red", "+": "green", "@": "cyan" } as const;

interface Line {
  /** One character for each byte, with its line end. */
  readonly text: string;
  /** The tokens up to its end, less commas, which formatting may add. */
  readonly reach: number;
}

/** Lines that differ, as ranges of the old text and of the new. */
interface Change {
  readonly old: [from: number, to: number];
  readonly fresh: [from: number, to: number];
}

function linesOf(bytes: Uint8Array): Line[] {
  const { kinds, starts, count } = tokenize(bytes);
  let [token, reach, end] = [0, 0, 0];
  return Buffer.from(bytes).toString("latin1").split(/(?<=\n)/).map((text) => {
    end += text.length;
    for (; token < count && starts[token]! < end; token++) {
      if (kinds[token] !== Token.Comma) reach++;
    }
    return { text, reach };
  });
}

/** Formatting keeps tokens in order, so one pass lines the texts up, however untidy the old one. */
function layoutChanges(old: readonly Line[], fresh: readonly Line[]): Change[] {
  const changes: Change[] = [];
  for (let i = 0, j = 0; i < old.length || j < fresh.length;) {
    const [a, b] = [old[i], fresh[j]];
    if (a?.text === b?.text && a?.reach === b?.reach) {
      [i, j] = [i + 1, j + 1];
      continue;
    }
    if (changes.at(-1)?.old[1] !== i) changes.push({ old: [i, i], fresh: [j, j] });
    const lead = (a?.reach ?? Infinity) - (b?.reach ?? Infinity);
    const dropsBlank = lead === 0 && a!.text.trim() === "" && b!.text.trim() !== "";
    if (lead <= 0) changes.at(-1)!.old[1] = ++i;
    if (lead >= 0 && !dropsBlank) changes.at(-1)!.fresh[1] = ++j;
  }
  return changes;
}

function editChanges(old: readonly Line[], fresh: readonly Line[]): Change[] {
  const texts = (lines: readonly Line[]): string[] => lines.map(({ text }) => text);
  const parts = diffArrays(texts(old), texts(fresh), { maxEditLength: MOST_DIFFERENCES });
  if (parts === undefined) return [{ old: [0, old.length], fresh: [0, fresh.length] }];
  const changes: Change[] = [];
  let [i, j] = [0, 0];
  for (const { added, removed, count } of parts) {
    if ((added || removed) && changes.at(-1)?.old[1] !== i) {
      changes.push({ old: [i, i], fresh: [j, j] });
    }
    if (!added) i += count;
    if (!removed) j += count;
    if (added || removed) [changes.at(-1)!.old[1], changes.at(-1)!.fresh[1]] = [i, j];
  }
  return changes;
}

function patchLines(
  old: readonly Line[],
  fresh: readonly Line[],
  changes: readonly Change[],
): string[] {
  const out: string[] = [];
  const show = (sign: string, lines: readonly Line[], from: number, to: number): void => {
    for (const { text } of lines.slice(from, to)) {
      if (text.endsWith("\n")) out.push(sign + text.slice(0, -1));
      else out.push(sign + text, "\\ No newline at end of file");
    }
  };
  for (let first = 0, last = 0; first < changes.length; first = ++last) {
    while ((changes[last + 1]?.old[0] ?? Infinity) - changes[last]!.old[1] <= 2 * CONTEXT) last++;
    const before = Math.min(CONTEXT, changes[first]!.old[0]);
    const after = Math.min(CONTEXT, old.length - changes[last]!.old[1]);
    const range = (side: keyof Change): string => {
      const from = changes[first]![side][0] - before;
      return `${from + 1},${changes[last]![side][1] + after - from}`;
    };
    out.push(`@@ -${range("old")} +${range("fresh")} @@`);
    let shown = changes[first]!.old[0] - before;
    for (const change of changes.slice(first, last + 1)) {
      show(" ", old, shown, change.old[0]);
      show("-", old, ...change.old);
      show("+", fresh, ...change.fresh);
      shown = change.old[1];
    }
    show(" ", old, shown, shown + after);
  }
  return out;
}

/** Prints a diff that `patch -p0` applies, whatever bytes the file holds. */
export function printPatch(
  name: string,
  before: Uint8Array,
  after: Uint8Array,
  cause: "layout" | "edit" = "layout",
): void {
  if (Buffer.compare(before, after) === 0) return;
  print(`--- ${printable(name)}\n+++ ${printable(name)}\n`);
  const [old, fresh] = [linesOf(before), linesOf(after)];
  const lines = patchLines(
    old,
    fresh,
    (cause === "edit" ? editChanges : layoutChanges)(old, fresh),
  );
  if (!isTerminal(STDOUT)) return print(Buffer.from(`${lines.join("\n")}\n`, "latin1"));
  const shown = lines.map((line) => {
    const text = printable(Buffer.from(line, "latin1").toString());
    const colour = COLOURS[line[0] as keyof typeof COLOURS];
    return colour === undefined ? text : styled(colour, text);
  });
  print(`${shown.join("\n")}\n`);
}

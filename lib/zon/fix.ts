import { ByteBuffer } from "../text/byte_buffer.ts";
import { decodeUtf8, encodeUtf8 } from "../text/utf8.ts";
import { type Examination, examine, type ZonCheckOptions } from "./check.ts";
import { deleteValue, insertItem, keepFormatted, setValue } from "./edit/edits.ts";
import { wholeFragment } from "./edit/fragment.ts";
import type { Change, Fix } from "./syntax/findings.ts";
import { parseTree } from "./syntax/parser.ts";
import type { Tree } from "./syntax/tree.ts";

/** One fix can uncover the next: a slip hides the name, and the name decides the fingerprint. */
const MOST_PASSES = 100;

type Replacement = Extract<Change, { text: string }>;

function replaced(source: Uint8Array, replacements: readonly Replacement[]): Uint8Array {
  const out = new ByteBuffer(source.length);
  let at = 0;
  for (const { start, end, text } of replacements) {
    out.append(source, at, start);
    out.append(encodeUtf8(text));
    at = end;
  }
  out.append(source, at);
  return out.view();
}

/** The source after one change. */
export function changed(tree: Tree, change: Change): Uint8Array {
  if ("text" in change) return replaced(tree.source, [change]);
  if ("remove" in change) return keepFormatted(tree, deleteValue(tree, change.remove)).source;
  const value = wholeFragment(parseTree(change.zon));
  const after = "set" in change
    ? setValue(tree, change.set, value)
    : insertItem(tree, change.append, value);
  return keepFormatted(tree, after).source;
}

/** Takes every replacement that touches no other, or else the first change of structure. */
function pass({ tree, findings }: Examination): { source: Uint8Array; fixes: Fix[] } | undefined {
  const offered = findings.found.flatMap(({ fix }) => fix === undefined || fix.isGuess ? [] : fix);
  const [fixes, replacements]: [Fix[], Replacement[]] = [[], []];
  const inPlace = offered.flatMap((fix) => "text" in fix.change ? { fix, change: fix.change } : []);
  for (const { fix, change } of inPlace.sort((a, b) => a.change.start - b.change.start)) {
    if (change.start <= (replacements.at(-1)?.end ?? -1)) continue;
    fixes.push(fix);
    replacements.push(change);
  }
  if (fixes.length > 0) return { source: replaced(tree.source, replacements), fixes };
  return offered[0] && { source: changed(tree, offered[0].change), fixes: [offered[0]] };
}

/** Applies fixes until `look` finds no more. `titles` says what was done. */
export function fixSource(
  source: Uint8Array,
  look: (source: Uint8Array) => Examination,
): { source: Uint8Array; titles: string[] } {
  const titles: string[] = [];
  for (let count = 0; count < MOST_PASSES; count++) {
    const next = pass(look(source));
    if (next === undefined) break;
    source = next.source;
    titles.push(...next.fixes.map(({ title }) => title));
  }
  return { source, titles };
}

/**
 * Applies the fixes that the hints of `checkZon` hold, and leaves all else as it is written.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { fixZon } from "./mod.ts";
 *
 * assert.equal(fixZon(".{ port: 80, .tls = ture }"), ".{ .port = 80, .tls = true }");
 * ```
 */
export function fixZon(source: string, options: ZonCheckOptions = {}): string {
  const fixed = fixSource(encodeUtf8(source), (bytes) => examine(bytes, options));
  return fixed.titles.length === 0 ? source : decodeUtf8(fixed.source);
}

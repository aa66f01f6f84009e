import { Buffer } from "node:buffer";
import { LF, QUOTE } from "../../../text/ascii.ts";
import type { CsvLayout } from "../csv/grid.ts";
import { NONE } from "../csv/scanner.ts";
import type { Grid } from "../grid/grid.ts";
import { TABLE_AT, workspace } from "./workspace.ts";

/** Whether a dialect makes no difference to this text. */
function isStandard(bytes: Uint8Array, { quote, escape, gap, comment }: CsvLayout): boolean {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const has = (byte: number): boolean => byte !== NONE && text.includes(byte);
  if (gap !== undefined || has(escape) || (quote !== QUOTE && (has(quote) || has(QUOTE)))) {
    return false;
  }
  return comment === undefined ||
    (bytes[0] !== comment[0] && !text.includes(Buffer.of(LF, ...comment)));
}

/** `csvGrid` for the columns that are needed or have no name, if every row is plain and whole. */
export function quickCsvGrid(
  bytes: Uint8Array,
  layout: CsvLayout,
  isNeeded: (name: string) => boolean,
): Grid | undefined {
  const space = isStandard(bytes, layout) ? workspace() : null;
  if (space === null) return undefined;
  const names: (string | undefined)[] = [];
  const slots = layout.names.map((name) =>
    name === undefined || isNeeded(name) ? names.push(name) - 1 : -1
  );
  space.words.set(slots, TABLE_AT / 4);
  const grid = space.grid(
    bytes,
    names,
    (text, out) =>
      space.exports.splitCsv(text, bytes.length, layout.separator, TABLE_AT, slots.length, out),
  );
  const needsALook = (layout.singleLine || layout.watchesQuotes) && grid?.lineCount !== grid?.rows;
  return needsALook ? undefined : grid;
}

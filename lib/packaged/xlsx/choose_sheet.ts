import { EmptyInput } from "../../codecs/read/grid/fault.ts";
import * as header from "../../codecs/read/formats/header.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { CELL_WORDS, eachRow, SheetReader } from "./sheet.ts";
import type { Sheet, Workbook } from "./workbook.ts";
import type { Part } from "./zip.ts";

export interface Table {
  readonly part: Part;
  /** The first rows, and which of them names the columns. */
  readonly rows: readonly header.HeadRow[];
  readonly at: number;
}

async function headRows(
  book: Workbook,
  part: Part,
  { headerLine = 1, expected }: ReadOptions,
): Promise<header.HeadRow[]> {
  const exact = new Set(expected);
  const rows: header.HeadRow[] = [];
  for await (const block of new SheetReader(book).blocks(part, undefined, header.HEAD_ROWS)) {
    eachRow(block, (line, from, to) => {
      if (line < headerLine || rows.length === header.HEAD_ROWS) return;
      const cells: string[] = [];
      for (let at = from; at < to; at += CELL_WORDS) {
        const text = decodeUtf8(block.text, block.cells[at - 1] ?? 0, block.cells[at + 3]);
        cells[block.cells[at + 1]!] = exact.has(text) ? text : text.trim();
      }
      rows.push({ line, cells, afterBlank: line > (rows.at(-1)?.line ?? 0) + 1 });
    });
    if (rows.length === header.HEAD_ROWS) break;
  }
  // Unlike a line of text, a row has no end of its own.
  const length = Math.max(...rows.map(({ cells }) => cells.length));
  return rows.map((row) => ({
    ...row,
    cells: Array.from({ length }, (_, i) => row.cells[i] ?? ""),
  }));
}

function candidateSheets({ sheets, path }: Workbook, wanted: string | undefined): Sheet[] {
  const withCells = sheets.filter(({ part }) => part !== undefined);
  if (wanted === undefined) {
    const visible = withCells.filter(({ hidden }) => !hidden);
    return visible.length > 0 ? visible : withCells;
  }
  const sheet = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ??
    sheets[Number(wanted) - 1];
  if (sheet?.part !== undefined) return [sheet];
  const names = withCells.map(({ name }) => name);
  const hint = didYouMean(wanted, names) ?? `the sheets are: ${names.join(", ")}`;
  const reason = sheet === undefined
    ? `there is no sheet ${quoted(wanted)}`
    : `the sheet ${quoted(sheet.name)} is a chart, and has no cells`;
  throw new ZiqError("not-found", reason, { path, hint });
}

/** The first sheet that holds a table with an expected name, or else a table, or else anything. */
export async function chooseSheet(book: Workbook, options: ReadOptions): Promise<Table> {
  const candidates = candidateSheets(book, options.sheet);
  let best: Table & { name: string; merit: number } | undefined;
  for (const { name, part } of candidates) {
    const rows = await headRows(book, part!, options);
    if (rows.length === 0) continue;
    const at = header.findHeader(rows, options);
    const isExpected = !options.expected || header.countExpected(rows[at]!, options.expected) > 0;
    const merit = 2 * Number(isExpected) + Number(rows[at]!.cells.filter(Boolean).length > 1);
    if (merit > (best?.merit ?? -1)) best = { name, part: part!, rows, at, merit };
    if (merit === 3) break;
  }
  const { path, sheets } = book;
  const names = sheets.filter(({ part }) => part !== undefined).map(({ name }) => name);
  const hint = names.length > 1 ? `--sheet picks one of: ${names.join(", ")}` : undefined;
  if (best === undefined) throw new EmptyInput(path, "sheet", hint);
  if (candidates.length > 1) {
    const message = `reading the sheet ${quoted(best.name)}`;
    options.report?.({ path, severity: "note", message, hint });
  }
  return best;
}

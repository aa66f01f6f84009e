import { streamXlsxRows } from "hucre/xlsx";
import { type Grid, LITERAL, nameFilledColumns, NULL } from "../../codecs/read/grid/grid.ts";
import * as header from "../../codecs/read/formats/header.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import type { Piece, RowFile } from "../../codecs/read/piece.ts";
import { ValueGridBuilder } from "../../codecs/read/grid/value_grid.ts";
import type { Input } from "../../sources/plain/input.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { unzip, zipEntries, type ZipEntry } from "./zip.ts";

const PIECE_CELLS = 2 ** 16;
const PIECE_BYTES = 2 ** 22;
const MS_PER_DAY = 86_400_000;
/** A formula whose result was never stored, as programs that only write workbooks leave it. */
const UNCALCULATED = /<\/f>(?:<v ?\/>|<v><\/v>)?<\/c>/;
const ENTITIES = new Map([["amp", "&"], ["lt", "<"], ["gt", ">"], ["quot", '"'], ["apos", "'"]]);

interface Workbook {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly sheets: readonly { readonly name: string; readonly hidden: boolean }[];
  readonly countsFrom1904: boolean;
}

/** Checks one part of a workbook. Returns its text if it is the list of sheets. */
async function vet(entry: ZipEntry, path: string, options: ReadOptions): Promise<string> {
  const isSheet = /^xl\/worksheets\/[^/]+$/.test(entry.name);
  if (!isSheet && entry.size > LIMITS.sourceBytes) {
    const reason = `${entry.name} is larger than the limit of ${LIMITS.sourceBytes / 2 ** 20} MiB`;
    throw new ZiqError("limit", reason, { path, hint: "save the sheet as CSV" });
  }
  const isList = /(?:^|\/)workbook\d*\.xml$/i.test(entry.name);
  const decoder = new TextDecoder();
  let list = "";
  for await (const chunk of unzip(entry, path)) {
    options.progress?.();
    if (isList) list += decoder.decode(chunk, { stream: true });
    else if (isSheet && UNCALCULATED.test(decodeUtf8(chunk).replace(/ t="str"><f.*?<\/c>/g, ""))) {
      const message = "some formulas have no stored result, and are read as null";
      const hint = "open the workbook in a spreadsheet and save it, which calculates them";
      options.report?.({ path, severity: "warning", message, hint });
    }
  }
  return list;
}

function unescapeXml(text: string): string {
  return text.replace(
    /&(?:#(x?[\da-f]{1,5})|(\w+));/gi,
    (whole, code?: string, name?: string) =>
      code === undefined
        ? ENTITIES.get(name!) ?? whole
        : String.fromCodePoint(Number(`0${code}`) || 63),
  );
}

async function openWorkbook(input: Input, options: ReadOptions): Promise<Workbook> {
  const path = input.name;
  const bytes = input.read(0, input.size);
  let list = "";
  for (const entry of zipEntries(bytes, path)) {
    if (/\.(?:xml|rels)$/i.test(entry.name)) list += await vet(entry, path, options);
  }
  const sheets = [...list.matchAll(/<(?:\w+:)?sheet\s(?:[^<>"']|"[^<"]*"|'[^<']*')*>/g)].map((
    [tag],
  ) => ({
    name: unescapeXml(/\sname=(["'])(.*?)\1/.exec(tag)?.[2] ?? ""),
    hidden: /\sstate=["'](?:hidden|veryHidden)/.test(tag),
  }));
  if (sheets.length === 0) {
    const hint = "unpack it first; save an .ods or .xlsb workbook as .xlsx";
    throw new ZiqError("invalid", "this zip file is not an xlsx workbook", { path, hint });
  }
  return { path, bytes, sheets, countsFrom1904: /\sdate1904=["'](?:1|true)/.test(list) };
}

/** A date, a time or both, in ISO 8601. A cell holds days since an epoch; day 0 is a time alone. */
function momentText(moment: Date, { countsFrom1904 }: Workbook): string {
  const sinceEpoch = moment.getTime() - (countsFrom1904 ? Date.UTC(1904, 0) : Date.UTC(1900, 0, 0));
  // The programs that write days before 1900 count them from December 30, not 31.
  const shift = sinceEpoch < 0 && !countsFrom1904 ? MS_PER_DAY : 0;
  const iso: string = new Date(moment.getTime() - shift).toJSON() ?? "#NUM!";
  const [date = "", clock = ""] = iso.replace(".000", "").split("T");
  if (sinceEpoch >= 0 && sinceEpoch < MS_PER_DAY) return clock.slice(0, -1);
  return clock === "00:00:00Z" || clock === "" ? date : `${date}T${clock}`;
}

/** The rows of a sheet that are not blank. */
async function* sheetRows(
  book: Workbook,
  sheet: number,
): AsyncGenerator<{ line: number; values: readonly unknown[] }> {
  try {
    for await (const { index, values } of streamXlsxRows(book.bytes, { sheet })) {
      if (values.some((value) => value !== null && value !== "")) yield { line: index + 1, values };
    }
  } catch (cause) {
    const reason = `cannot read the workbook: ${cause instanceof Error ? cause.message : cause}`;
    throw new ZiqError("damaged", reason, { path: book.path, cause });
  }
}

async function headRows(
  book: Workbook,
  sheet: number,
  { headerLine = 1, expected }: ReadOptions,
): Promise<header.HeadRow[]> {
  const exact = new Set(expected);
  const tidy = (text: string): string => exact.has(text) ? text : text.trim();
  const rows: header.HeadRow[] = [];
  for await (const { line, values } of sheetRows(book, sheet)) {
    if (line < headerLine) continue;
    const cells = values.map((value) =>
      value instanceof Date ? momentText(value, book) : tidy(String(value ?? ""))
    );
    const afterBlank = line > (rows.at(-1)?.line ?? 0) + 1;
    if (rows.push({ line, cells, afterBlank }) === header.HEAD_ROWS) break;
  }
  // Unlike a line of text, a row has no end of its own.
  const width = Math.max(...rows.map(({ cells }) => cells.length));
  const filler = (count: number): string[] => new Array(width - count).fill("");
  return rows.map((row) => ({ ...row, cells: [...row.cells, ...filler(row.cells.length)] }));
}

function candidateSheets({ sheets, path }: Workbook, wanted: string | undefined): number[] {
  if (wanted === undefined) return [...sheets.keys()].filter((sheet) => !sheets[sheet]!.hidden);
  const names = sheets.map(({ name }) => name);
  const named = names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
  const sheet = named >= 0 ? named : Number(wanted) - 1;
  if (sheet in names) return [sheet];
  const hint = didYouMean(wanted, names) ?? `the sheets are: ${names.join(", ")}`;
  throw new ZiqError("not-found", `there is no sheet ${quoted(wanted)}`, { path, hint });
}

/** The first sheet that holds a table with an expected name, or else a table, or else anything. */
async function chooseSheet(book: Workbook, options: ReadOptions) {
  const candidates = candidateSheets(book, options.sheet);
  let best: { sheet: number; rows: header.HeadRow[]; at: number; merit: number } | undefined;
  for (const sheet of candidates) {
    const rows = await headRows(book, sheet, options);
    if (rows.length === 0) continue;
    const at = header.findHeader(rows, options);
    const isExpected = !options.expected || header.countExpected(rows[at]!, options.expected) > 0;
    const merit = 2 * Number(isExpected) + Number(rows[at]!.cells.filter(Boolean).length > 1);
    if (merit > (best?.merit ?? -1)) best = { sheet, rows, at, merit };
    if (merit === 3) break;
  }
  const { path, sheets } = book;
  if (best === undefined) throw new ZiqError("invalid", "the sheet is empty", { path });
  if (candidates.length > 1) {
    const message = `reading the sheet ${quoted(sheets[best.sheet]!.name)}`;
    const hint = `--sheet picks one of: ${sheets.map(({ name }) => name).join(", ")}`;
    options.report?.({ path, severity: "note", message, hint });
  }
  return best;
}

export async function openXlsx(input: Input, options: ReadOptions): Promise<RowFile> {
  const book = await openWorkbook(input, options);
  const { sheet, rows, at } = await chooseSheet(book, options);
  const names = header.columnNames(rows, at, book.path, options);
  const firstLine = options.headerLine === 0 ? 1 : rows[at]!.line + 1;

  async function* pieces(): AsyncGenerator<Piece> {
    let builder = new ValueGridBuilder();
    let width = names.length;
    const finish = (): Piece => {
      const all: Grid["names"] = Array.from({ length: width }, (_, column) => names[column]);
      return { format: "grid", grid: nameFilledColumns(builder.finish(all, NULL)) };
    };
    for await (const { line, values } of sheetRows(book, sheet)) {
      if (line < firstLine) continue;
      builder.startRow(line);
      width = Math.max(width, values.length);
      values.forEach((value, column) => {
        if (value instanceof Date) builder.addText(column, LITERAL, momentText(value, book));
        else if (value !== null) builder.addValue(column, value);
      });
      if (builder.rows * width < PIECE_CELLS && builder.textBytes < PIECE_BYTES) continue;
      options.progress?.();
      yield finish();
      builder = new ValueGridBuilder();
    }
    yield finish();
  }
  return { headLines: 0, isSheet: true, pieces };
}

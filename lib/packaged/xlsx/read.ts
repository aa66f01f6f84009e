// A sheet is parsed once, into blocks of cells that are put aside. Each pass over the rows reads those.
import * as header from "../../codecs/read/formats/header.ts";
import { type Grid, GridBuilder, nameFilledColumns, NULL } from "../../codecs/read/grid/grid.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import type { Piece, RowFile } from "../../codecs/read/piece.ts";
import { Input } from "../../sources/plain/input.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { chooseSheet, type Table } from "./choose_sheet.ts";
import { type Cell, MergedCells } from "./merged.ts";
import { CELL_WORDS, type CellBlock, type CellRange, eachRow, SheetReader } from "./sheet.ts";
import { openWorkbook } from "./workbook.ts";

/** Returns a way to go through the blocks again. */
async function putAside(
  input: Input,
  blocks: AsyncIterable<CellBlock>,
): Promise<() => Generator<CellBlock>> {
  const sizes: [cells: number, text: number][] = [];
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const { cells, text } of blocks) {
      sizes.push([cells.byteLength, text.length]);
      yield* [new Uint8Array(cells.buffer), text];
    }
  }
  const kept = input.adopt(await Input.collect(input.name, bytes()));
  return function* (): Generator<CellBlock> {
    let at = 0;
    for (const [cellBytes, textBytes] of sizes) {
      const cells = new Int32Array(kept.read(at, at += cellBytes).buffer);
      yield { cells, text: kept.read(at, at += textBytes) };
    }
  };
}

/** A name that is merged down into the header stands in a row above it. */
function withMergedNames({ rows, at }: Table, merges: readonly CellRange[]): header.HeadRow[] {
  const { line } = rows[at]!;
  const cells = [...rows[at]!.cells];
  for (const { top, bottom, left } of merges) {
    if (top >= line || bottom < line || cells[left] !== "") continue;
    cells[left] = rows.find((row) => row.line === top)?.cells[left] ?? "";
  }
  return rows.with(at, { ...rows[at]!, cells });
}

function gridOf(
  block: CellBlock,
  names: Grid["names"],
  firstLine: number,
  merged: MergedCells,
): Grid {
  const { cells, text } = block;
  const builder = new GridBuilder();
  const bytes = new ByteBuffer(text.length);
  bytes.append(text);
  const starts = new Map<Cell, number>();
  let width = names.length;
  const add = (column: number, mark: number, start: number, end: number): void => {
    builder.add(column, mark, start, end);
    width = Math.max(width, column + 1);
  };
  const fill = (column: number, cell: Cell): void => {
    if (!starts.has(cell)) {
      starts.set(cell, bytes.length);
      bytes.append(cell.text);
    }
    if (column < names.length) {
      add(column, cell.mark, starts.get(cell)!, starts.get(cell)! + cell.text.length);
    }
  };
  eachRow(block, (line, from, to) => {
    if (line < firstLine) return;
    builder.startRow(line);
    for (let at = from; at < to; at += CELL_WORDS) {
      add(cells[at + 1]!, cells[at + 2]!, cells[at - 1] ?? 0, cells[at + 3]!);
    }
    merged.row(line, (column) => {
      let at = from;
      while (at < to && cells[at + 1] !== column) at += CELL_WORDS;
      return at < to
        ? { mark: cells[at + 2]!, text: text.slice(cells[at - 1], cells[at + 3]) }
        : undefined;
    }, fill);
  });
  const all = Array.from({ length: width }, (_, column) => names[column]);
  return nameFilledColumns(builder.build(bytes.view(), all, NULL));
}

export async function openXlsx(input: Input, options: ReadOptions): Promise<RowFile> {
  const path = input.name;
  const book = await openWorkbook(input);
  const table = await chooseSheet(book, options);
  const reader = new SheetReader(book);
  const blocks = await putAside(input, reader.blocks(table.part, options.progress));
  const { merges, uncalculated } = reader;
  if (uncalculated !== undefined) {
    const message = "some formulas have no stored result, and are read as null";
    const hint = "open the workbook in a spreadsheet and save it, which calculates them";
    options.report?.({ path, ...uncalculated, severity: "warning", message, hint });
  }
  const names = header.columnNames(withMergedNames(table, merges), table.at, path, options);
  const firstLine = options.headerLine === 0 ? 1 : table.rows[table.at]!.line + 1;
  async function* pieces(): AsyncGenerator<Piece> {
    const merged = new MergedCells(merges, options.merged);
    for (const block of blocks()) {
      options.progress?.();
      yield { format: "grid", grid: gridOf(block, names, firstLine, merged) };
    }
    for (const note of merged.notes()) options.report?.({ ...note, path });
  }
  return { headLines: 0, isSheet: true, pieces };
}

// One struct as a transaction has left it, and the files that would store that.
import { Output } from "../../../text/output.ts";
import { zidCell } from "../../../codecs/zid/encode_vectors.ts";
import type { Struct } from "../../../columns/schema.ts";
import { rowsFrom } from "../../../columns/selection.ts";
import type { Table } from "../../../columns/source.ts";
import { targetOf } from "../../../columns/types.ts";
import type { Vector } from "../../../columns/vector.ts";
import type { ColumnTable } from "../../table/column_table.ts";
import type { DataFile } from "../read/data_file.ts";
import { linksToIds } from "../read/links.ts";
import { dataPath, FULL_FILE_BYTES } from "../directory/names.ts";
import { checkRowSize, checkValues, FilePacker, newRowWriter, refuseInPlace } from "./rows_out.ts";
import { storedColumns, zidColumn } from "../directory/schema_text.ts";
import type { Staging } from "../directory/staging.ts";

const BATCH_ROWS = 65_536;
/** More missing numbers than this were not left by ZipponDB. */
const MOST_GAPS_FILLED = 1000;

/** Cells that were written, newest first. A savepoint shares the tail. */
export interface Update {
  readonly rows: Int32Array;
  /** The index in the stored row of each cell. */
  readonly cells: readonly number[];
  readonly earlier: Update | undefined;
}

export interface Draft {
  readonly table: ColumnTable;
  /** The struct as its files have it; undefined if it is new. */
  readonly stored: Struct | undefined;
  readonly files: readonly DataFile[];
  /** For each column, the index in the stored row of the cell that it keeps, or -1. */
  readonly sources: readonly number[];
  readonly update: Update | undefined;
}

export function storedRowCount({ files }: Draft): number {
  return files.reduce((sum, file) => sum + file.rowCount, 0);
}

/** Whether every cell is still at its place in the stored row. */
function keepsShape(struct: Struct, stored: Struct, sources: readonly number[]): boolean {
  const columns = storedColumns(struct);
  return columns.length === storedColumns(stored).length &&
    columns.every((column, index) => sources[column] === index);
}

/** Stages the files of one struct. Cells that were not written keep their bytes exactly. */
export class DraftWriter {
  readonly #draft: Draft;
  readonly #struct: Struct;
  readonly #tableOf: (struct: string) => Table;
  readonly #keepsShape: boolean;
  /** By index in the stored row, a flag for each row whose cell was written. */
  readonly #written: (Uint8Array | undefined)[] = [];

  constructor(draft: Draft, tableOf: (struct: string) => Table) {
    this.#draft = draft;
    this.#struct = draft.table.struct;
    this.#tableOf = tableOf;
    this.#keepsShape = draft.stored !== undefined &&
      keepsShape(this.#struct, draft.stored, draft.sources);
    for (let update = draft.update; update !== undefined; update = update.earlier) {
      for (const cell of update.cells) {
        const flags = this.#written[cell] ??= new Uint8Array(draft.table.rowCount);
        for (const row of update.rows) flags[row] = 1;
      }
    }
  }

  stage(staging: Staging): void {
    const { table, stored, files } = this.#draft;
    const { name } = this.#struct;
    const save = (number: number, content: Uint8Array): void =>
      staging.put(dataPath(name, number), content);
    let end = 0;
    const spans = files.map((file) => {
      const rows = this.#liveRows(end, end += file.rowCount);
      const isStale = stored?.name !== name || !this.#keepsShape || rows.length < file.rowCount ||
        this.#written.some((flags) => flags?.subarray(end - file.rowCount, end).includes(1));
      return { file, start: end - file.rowCount, rows, isStale };
    });
    // An emptied file stays unless it is last, since a gap in the numbers misleads ZipponDB.
    while (spans.length > 1 && spans.at(-1)!.rows.length === 0) {
      staging.remove(dataPath(name, spans.pop()!.file.entry.number));
    }
    const added = this.#liveRows(end, table.rowCount);
    const lastNumber = spans.at(-1)?.file.entry.number ?? -1;
    let packer = spans.length === 0 ? new FilePacker(save) : undefined;
    for (const { file, start, rows, isStale } of spans) {
      const { number, size } = file.entry;
      const grows = number === lastNumber && added.length > 0;
      if (!isStale && !(grows && size < FULL_FILE_BYTES)) continue;
      const content = isStale ? this.#rewrite(file, start, rows) : file.block().bytes;
      if (grows) packer = new FilePacker(save, number, content);
      else save(number, content);
    }
    if (added.length > 0) packer ??= new FilePacker(save, lastNumber + 1);
    if (packer === undefined) return;
    this.#pack(added, packer);
    if (packer.finish() === lastNumber || lastNumber - spans.length >= MOST_GAPS_FILLED) return;
    // ZipponDB names its next file after the count, and with a gap would overwrite one of these.
    const taken = new Set(spans.map(({ file }) => file.entry.number));
    for (let gap = 0; gap < lastNumber; gap++) if (!taken.has(gap)) save(gap, new Uint8Array(0));
  }

  #liveRows(start: number, end: number): Int32Array {
    const { table } = this.#draft;
    const rows = rowsFrom(start, end - start);
    return table.deletedCount === 0 ? rows : rows.filter((row) => !table.isDeleted(row));
  }

  #gather(column: number, rows: Int32Array): Vector {
    const vector = this.#draft.table.gather(column, rows);
    const target = targetOf(this.#struct.members[column]!.type);
    return target === undefined ? vector : linksToIds(vector, this.#tableOf(target));
  }

  #pack(rows: Int32Array, packer: FilePacker): void {
    for (let from = 0; from < rows.length; from += BATCH_ROWS) {
      const batch = rows.subarray(from, from + BATCH_ROWS);
      const vectors = storedColumns(this.#struct).map((column) => this.#gather(column, batch));
      packer.add(newRowWriter(this.#struct, vectors, refuseInPlace), batch.length);
    }
  }

  /** The new content of a file whose first row was `start`, and of which `rows` are left. */
  #rewrite(file: DataFile, start: number, rows: Int32Array): Uint8Array {
    const struct = this.#struct;
    const block = file.block();
    const bounds: Uint32Array[] = [];
    const boundsOf = (cell: number): Uint32Array => bounds[cell] ??= block.positions(cell);
    const writers = storedColumns(struct).map((column) => {
      const source = this.#draft.sources[column]!;
      const flags = this.#written[source];
      const fresh = source < 0 ? rows : flags ? rows.filter((row) => flags[row] === 1) : undefined;
      const vector = fresh?.length ? this.#gather(column, fresh) : undefined;
      if (vector !== undefined) checkValues(struct, column, vector, refuseInPlace);
      const write = vector && zidCell(zidColumn(struct, column), vector);
      return { column, source, fresh, write, done: 0 };
    });
    const out = new Output(block.bytes.length + 1024);
    const changing = writers.filter(({ write }) => write !== undefined);
    for (const row of rows) {
      const at = row - start;
      if (this.#keepsShape && !changing.some(({ fresh, done }) => fresh![done] === row)) {
        out.append(block.bytes, block.starts[at]!, block.starts[at + 1]!);
        continue;
      }
      const rowStart = out.length;
      for (const writer of writers) {
        const { column, source, fresh, write } = writer;
        if (fresh?.[writer.done] === row) write!(out, writer.done++);
        else out.append(block.bytes, boundsOf(source)[at]!, boundsOf(source + 1)[at]!);
        checkRowSize(struct, column, out, rowStart, refuseInPlace);
      }
    }
    return out.view();
  }
}

// Copies the readable rows of one struct, byte for byte unless a value or an id must be mended.
import { RowChecker } from "../../../codecs/zid/row_check.ts";
import type { ZidColumn } from "../../../codecs/zid/types.ts";
import type { Struct } from "../../../columns/schema.ts";
import { crc32 } from "../../../files/checksum.ts";
import { readBytes } from "../../../files/read.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { counted } from "../../../text/printable.ts";
import { formatUuid, randomUuid, UUID_BYTES, writeUuid } from "../../../text/uuid.ts";
import { DATA } from "../directory/names.ts";
import { storedColumns, zidColumn } from "../directory/schema_text.ts";
import { LARGEST_FILE_BYTES } from "../read/decode_job.ts";
import type { FilePacker } from "../write/rows_out.ts";
import { type Span, spansOf } from "./find_rows.ts";
import { attempt, type Lose, type NumberedFile, type Remains } from "./remains.ts";

export class StructSalvage {
  rowCount = 0;
  readonly #struct: string;
  readonly #columns: readonly ZidColumn[];
  readonly #remains: Remains;
  readonly #packer: FilePacker;
  readonly #lose: Lose;
  /** For each id so far, a checksum of its row; and the same for rows that got a new id. */
  readonly #checksums = new Map<string, number>();
  readonly #renewed = new Set<string>();
  readonly #rewrites: string[] = [];
  #copies = 0;

  constructor(struct: Struct, remains: Remains, packer: FilePacker, lose: Lose) {
    this.#struct = struct.name;
    this.#columns = storedColumns(struct).map((column) => zidColumn(struct, column));
    this.#remains = remains;
    this.#packer = packer;
    this.#lose = lose;
  }

  /** Copies the rows, and yields after each file. */
  *run(): Generator<void> {
    const files = this.#remains.files(this.#struct);
    if (files.length === 0) {
      this.#lose(`${DATA}/${this.#struct} has no data file that can be found, so it has no rows`);
    }
    for (const file of files) yield this.#copyNumbered(file);
    for (const name of this.#rewrites) {
      const before = this.rowCount;
      yield void this.#copy(name, true);
      const rows = counted(this.rowCount - before, "row");
      this.#lose(`${name} is an unfinished rewrite: it gave ${rows} that no other file had`);
    }
    if (this.#copies > 0) {
      this.#lose(
        `left out ${counted(this.#copies, "exact copy", "exact copies")} of ${this.#struct} rows`,
      );
    }
    this.#packer.finish();
  }

  /** ZipponDB's unfinished rewrite of a file is wanted only if the file is not whole. */
  #copyNumbered({ name, exists, rewrite }: NumberedFile): void {
    if (!exists && rewrite === undefined) return this.#lose(`${name} leads to no file`);
    const isWhole = exists && this.#copy(name, false);
    if (rewrite === undefined) return;
    if (isWhole) this.#lose(`${rewrite} is left out: it is an unfinished rewrite of a whole file`);
    else this.#rewrites.push(rewrite);
  }

  /** Returns whether the file has rows, and nothing else. A spare one gives only new ids. */
  #copy(name: string, isSpare: boolean): boolean {
    const path = this.#remains.pathOf(name);
    const bytes = path === undefined
      ? { failure: "it leads to no file" }
      : attempt(() => readBytes(path, LARGEST_FILE_BYTES));
    if ("failure" in bytes) {
      this.#lose(`${name}: its rows are lost: ${bytes.failure}`);
      return false;
    }
    const rows = new RowChecker(bytes, this.#columns);
    let isWhole = bytes.length > 0;
    for (const span of spansOf(rows)) {
      const lose: Lose = (message) => this.#lose(`${name}, byte ${span.from}: ${message}`);
      if (span.is === "lost" || span.is === "cut") {
        isWhole = false;
        lose(lossOf(span, bytes));
      } else if (!isSpare || !this.#checksums.has(formatUuid(bytes, span.from))) {
        this.#keep(rows, span, lose);
      }
    }
    return isWhole;
  }

  #keep(rows: RowChecker, { is, from, to, shared }: Span, lose: Lose): void {
    let row = rows.bytes.subarray(from, to);
    const [id, checksum] = [formatUuid(row), crc32(row) | 0];
    const earlier = this.#checksums.get(id);
    if (earlier === checksum || this.#renewed.has(`${id} ${checksum}`)) return void this.#copies++;
    if (is === "doubtful") {
      lose(`the row ${id} is kept, but the damage after it may start inside it`);
    }
    if (shared !== undefined) {
      const next = formatUuid(rows.bytes, to - shared);
      lose(
        `bytes are missing from the end of the row ${id} or the id of the next, ${next}; both are kept`,
      );
    }
    if (is === "bad value") {
      const mended = new ByteBuffer(row.length);
      for (const change of rows.mend(from, mended)) lose(`in the row ${id}, ${change}`);
      row = mended.view();
    }
    if (earlier === undefined) this.#checksums.set(id, checksum);
    else {
      const fresh = randomUuid();
      this.#renewed.add(`${id} ${checksum}`);
      writeUuid(fresh, row = new Uint8Array(row));
      lose(`an earlier row has the id ${id} and keeps its links, so this one is now ${fresh}`);
    }
    this.#packer.add((out) => out.append(row), 1);
    this.rowCount++;
  }
}

function lossOf({ is, from, to }: Span, bytes: Uint8Array): string {
  const size = counted(to - from, "byte");
  if (is === "lost") return `lost ${size} in which no row can be read`;
  const row = to - from < UUID_BYTES ? "a row" : `the row ${formatUuid(bytes, from)}`;
  return `lost ${row} and any after it: the file ends ${size} into it`;
}

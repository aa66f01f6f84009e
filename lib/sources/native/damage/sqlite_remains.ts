// Finds the container's rows by looking at every page, so that no damaged page hides another.
// Freed pages give old rows too: the checksums tell which are wanted.
import { decodeUtf8 } from "../../../text/utf8.ts";
import type { LogRecord } from "../container.ts";
import { decodeSpare } from "../sqlite/spare.ts";
import { HEAD_SEQUENCE, SPARE_ID } from "../sqlite/container.ts";
import { PAGE_BYTES } from "../sqlite/log.ts";
import type { SqlitePages } from "./sqlite_pages.ts";
import type { BlobStore } from "../format/stored_chunk.ts";

const CELL_COUNT_AT = 3;
const FIRST_CELL_AT = 5;
const CELL_POINTERS_AT = 8;
/** How much of a row stays in its page, by SQLite's rules. */
const MOST_LOCAL = PAGE_BYTES - 35;
const LEAST_LOCAL = Math.floor((PAGE_BYTES - 12) * 32 / 255) - 23;
const OVERFLOW_BYTES = PAGE_BYTES - 4;
/** The bytes of a value of each serial type below 12; from there on they are blobs and texts. */
const FIXED_SIZES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];

/** A row of one of the three tables. Its last value is a blob or a text. */
interface Cell {
  readonly page: number;
  /** Where the row's bytes start in the page, how many they are, and where its last value starts. */
  readonly start: number;
  readonly size: number;
  readonly valueAt: number;
  readonly id: number;
  /** Only the log's rows have one. */
  readonly checksum?: number;
}

/** Undefined if the bytes there do not have the shape of such a row. */
function parseCell(view: DataView, page: number, offset: number): Cell | undefined {
  let at = offset;
  const next = (): number => at < PAGE_BYTES ? view.getUint8(at++) : (at++, NaN);
  const varint = (): number => {
    let value = 0;
    for (let byte = 0x80, count = 0; byte >= 0x80 && count < 8; count++) {
      value = value * 128 + (byte = next()) % 128;
    }
    return value;
  };
  const [size, id, start] = [varint(), varint(), at];
  const headerEnd = start + varint();
  if (varint() !== 0) return undefined;
  let type = varint();
  let checksum: number | undefined;
  if (at < headerEnd) {
    const checksumType = type;
    type = varint();
    if (at !== headerEnd || !(checksumType < FIXED_SIZES.length)) return undefined;
    checksum = checksumType === 9 ? 1 : 0;
    for (let i = 0; i < FIXED_SIZES[checksumType]!; i++) checksum = checksum * 256 + next();
  } else if (at !== headerEnd) return undefined;
  const valueAt = at - start;
  const fits = type >= FIXED_SIZES.length && valueAt + Math.floor((type - 12) / 2) === size;
  return fits ? { page, start, size, valueAt, id, checksum } : undefined;
}

/** How many of a row's bytes are in its own page. The rest are in a chain of overflow pages. */
function localBytes(size: number): number {
  const spread = LEAST_LOCAL + (size - LEAST_LOCAL) % OVERFLOW_BYTES;
  return size <= MOST_LOCAL ? size : spread <= MOST_LOCAL ? spread : LEAST_LOCAL;
}

function* cellsIn(view: DataView, page: number): Generator<Cell> {
  // An overflow page starts with the number of the next, and so with a zero. Any other mark may be damaged.
  if (view.getUint8(0) === 0) return;
  const count = Math.min(view.getUint16(CELL_COUNT_AT), (PAGE_BYTES - CELL_POINTERS_AT) / 2);
  const listed = new Set(
    Array.from({ length: count }, (_, i) => view.getUint16(CELL_POINTERS_AT + 2 * i)),
  );
  // A row whose pointer is damaged is still found: it is the first, or starts where another ends.
  const offsets = new Set([...listed, view.getUint16(FIRST_CELL_AT)]);
  for (const offset of offsets) {
    const cell = parseCell(view, page, offset);
    if (cell === undefined) continue;
    const local = localBytes(cell.size);
    offsets.add(cell.start + local + (local < cell.size ? 4 : 0));
    // A head that is not listed may be an old one, which would pass for the latest.
    if (listed.has(offset) || cell.id !== HEAD_SEQUENCE) yield cell;
  }
}

/** Every head, record and blob that a file still shows. None is checked. */
export class SqliteRemains implements BlobStore {
  readonly name: string;
  readonly heads: string[] = [];
  /** The catalog's second copy is among them. */
  readonly records: LogRecord[] = [];
  readonly #pages: SqlitePages;
  readonly #blobs = new Map<number, Cell[]>();

  constructor(name: string, pages: SqlitePages) {
    this.name = name;
    this.#pages = pages;
    // Page 1 holds only SQLite's own schema.
    for (let page = 2; page <= pages.count; page++) {
      for (const cell of cellsIn(pages.page(page), page)) this.#add(cell);
    }
  }

  blob(id: number, accept: (bytes: Uint8Array) => boolean): Uint8Array | undefined {
    return this.#blobs.get(id)?.values().map((cell) => this.#value(cell)).find(accept);
  }

  #add(cell: Cell): void {
    const { id, checksum } = cell;
    if (checksum !== undefined) {
      const body = decodeUtf8(this.#value(cell));
      if (id === HEAD_SEQUENCE) this.heads.push(body);
      else this.records.push({ sequence: id, checksum, body });
    } else if (id === SPARE_ID) {
      const record = decodeSpare(this.#value(cell));
      if (record !== undefined) this.records.push(record);
    } else this.#blobs.set(id, [...this.#blobs.get(id) ?? [], cell]);
  }

  /** As much of a row's last value as its chain of pages still reaches. */
  #value({ page, start, size, valueAt }: Cell): Uint8Array {
    const pages = this.#pages;
    const local = localBytes(size);
    const first = pages.page(page);
    const bytes = new Uint8Array(Math.min(size, pages.count * PAGE_BYTES));
    bytes.set(new Uint8Array(first.buffer).subarray(start, start + local));
    let next = start + local + 4 <= PAGE_BYTES ? first.getUint32(start + local) : 0;
    for (
      let at = local;
      at < bytes.length && next > 1 && next <= pages.count;
      at += OVERFLOW_BYTES
    ) {
      const overflow = pages.page(next);
      bytes.set(
        new Uint8Array(overflow.buffer, 4, Math.min(OVERFLOW_BYTES, bytes.length - at)),
        at,
      );
      next = overflow.getUint32(0);
    }
    return bytes.subarray(valueAt);
  }
}

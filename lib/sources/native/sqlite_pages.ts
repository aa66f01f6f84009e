// Reads the pages of a SQLite file without SQLite, which gives up on a file that is cut off.
import { onFile, systemCode } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { PAGE_BYTES, SqliteContainer } from "./sqlite_container.ts";

const LOG_HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;
const PAGE_COUNT_AT = 28;

/** Descriptors of database files that could not be closed yet. */
const lingering: number[] = [];

/** Bytes past the end of the file are zero. */
function readAt(descriptor: number, position: number, length: number): DataView {
  const bytes = new Uint8Array(length);
  for (let at = 0, count = 1; at < length && count > 0; at += count) {
    count = fs.readSync(descriptor, bytes, at, length - at, position + at);
  }
  return new DataView(bytes.buffer);
}

/** Where each page's latest committed copy is in a write-ahead log. */
function committedPages(log: number): Map<number, number> {
  const header = readAt(log, 0, LOG_HEADER_BYTES);
  const littleEndian = (header.getUint32(0) & 1) === 0;
  let [low, high] = [0, 0];
  const sum = (view: DataView, from: number, to: number): void => {
    for (let at = from; at < to; at += 8) {
      low = low + view.getUint32(at, littleEndian) + high >>> 0;
      high = high + view.getUint32(at + 4, littleEndian) + low >>> 0;
    }
  };
  sum(header, 0, 24);
  const committed = new Map<number, number>();
  const pending: [page: number, position: number][] = [];
  const frameBytes = FRAME_HEADER_BYTES + PAGE_BYTES;
  for (
    let at = LOG_HEADER_BYTES, end = fs.fstatSync(log).size;
    at + frameBytes <= end;
    at += frameBytes
  ) {
    const frame = readAt(log, at, frameBytes);
    sum(frame, 0, 8);
    sum(frame, FRAME_HEADER_BYTES, frameBytes);
    const sameSalt = frame.getBigUint64(8) === header.getBigUint64(16);
    if (!sameSalt || frame.getUint32(16) !== low || frame.getUint32(20) !== high) break;
    pending.push([frame.getUint32(0), at + FRAME_HEADER_BYTES]);
    const endsCommit = frame.getUint32(4) !== 0;
    if (endsCommit) {
      for (const [page, position] of pending.splice(0)) committed.set(page, position);
    }
  }
  return committed;
}

/** A file's pages, numbered from 1, with what its write-ahead log has committed laid over them. */
export class SqlitePages implements Disposable {
  readonly count: number;
  /** Whether the file is shorter than its header says. */
  readonly isCut: boolean;
  readonly #path: string;
  readonly #file: number;
  readonly #log: number | undefined;
  readonly #logged: ReadonlyMap<number, number>;

  constructor(path: string) {
    const log = `${path}-wal`;
    this.#path = path;
    this.#file = onFile("read", path, () => fs.openSync(path, "r"));
    this.#log = onFile("read", log, () => fs.existsSync(log) ? fs.openSync(log, "r") : undefined);
    this.#logged = this.#log === undefined ? new Map() : committedPages(this.#log);
    const { size } = fs.fstatSync(this.#file);
    this.count = this.#logged.keys().reduce((a, b) => Math.max(a, b), Math.ceil(size / PAGE_BYTES));
    this.isCut = size % PAGE_BYTES !== 0 || this.page(1).getUint32(PAGE_COUNT_AT) > this.count;
  }

  /** A page that the disk cannot read is all zeros. */
  page(number: number): DataView {
    const logged = this.#logged.get(number);
    return onFile("read", this.#path, () => {
      try {
        return logged === undefined
          ? readAt(this.#file, (number - 1) * PAGE_BYTES, PAGE_BYTES)
          : readAt(this.#log!, logged, PAGE_BYTES);
      } catch (error) {
        if (systemCode(error) !== "EIO") throw error;
        return new DataView(new ArrayBuffer(PAGE_BYTES));
      }
    });
  }

  [Symbol.dispose](): void {
    if (this.#log !== undefined) fs.closeSync(this.#log);
    lingering.push(this.#file);
    // Closing any descriptor of a file drops every POSIX lock that this process holds on it.
    if (SqliteContainer.openCount === 0) lingering.splice(0).forEach((file) => fs.closeSync(file));
  }
}

// Reads the pages of a SQLite file without SQLite, which gives up on a file that is cut off.
import { onFile, systemCode } from "../../../files/failure.ts";
import { unguarded } from "../../../files/held.ts";
import { fs } from "../../../files/node.ts";
import { realPath } from "../../../files/real_path.ts";
import { PAGE_BYTES, readAt, SqliteLog } from "../sqlite/log.ts";

const PAGE_COUNT_AT = 28;

/** A file's pages, numbered from 1, with what its write-ahead log has committed laid over them. */
export class SqlitePages implements Disposable {
  readonly count: number;
  /** Whether the file is shorter than its header says. */
  readonly isCut: boolean;
  readonly #path: string;
  readonly #file: number;
  readonly #log: SqliteLog | undefined;
  readonly #logged: ReadonlyMap<number, number>;

  constructor(path: string) {
    const log = `${realPath(path)}-wal`;
    this.#path = path;
    this.#file = onFile("read", path, () => unguarded.openSync(path, "r"));
    this.#log = onFile("read", log, () => fs.existsSync(log) ? new SqliteLog(log) : undefined);
    this.#logged = this.#log?.committedPages() ?? new Map();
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
          : this.#log!.page(logged);
      } catch (error) {
        if (systemCode(error) !== "EIO") throw error;
        return new DataView(new ArrayBuffer(PAGE_BYTES));
      }
    });
  }

  [Symbol.dispose](): void {
    this.#log?.[Symbol.dispose]();
    fs.closeSync(this.#file);
  }
}

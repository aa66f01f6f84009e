import { dirname } from "node:path";
import { encodeUtf8 } from "../text/utf8.ts";
import { fs } from "./node.ts";
import { writeAll } from "./replace.ts";

const ROTATE_BYTES = 4 * 2 ** 20;
const OLD_FILES = 4;
/** Other processes append and rotate too, so the file is looked at again after this many bytes. */
const RECHECK_BYTES = 32_768;

/** Appends lines to `path`, which becomes `path.1` when it is large. It never fails the work that it records. */
export class RotatingLog {
  readonly #path: string;
  #descriptor: number | undefined;
  #written = 0;

  constructor(path: string) {
    this.#path = path;
  }

  append(line: string): void {
    try {
      if (this.#written > RECHECK_BYTES) this.close();
      const bytes = encodeUtf8(`${line}\n`);
      writeAll(this.#descriptor ??= this.#open(), bytes);
      this.#written += bytes.length;
    } catch {
      // A full or read-only disk loses the line, not the query.
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
    this.#written = 0;
  }

  #open(): number {
    const path = this.#path;
    const size = fs.statSync(path, { throwIfNoEntry: false })?.size;
    if (size === undefined) fs.mkdirSync(dirname(path), { recursive: true });
    else if (size >= ROTATE_BYTES) {
      for (let age = OLD_FILES; age > 0; age--) {
        const newer = age === 1 ? path : `${path}.${age - 1}`;
        if (fs.statSync(newer, { throwIfNoEntry: false })) fs.renameSync(newer, `${path}.${age}`);
      }
    }
    return fs.openSync(path, "a");
  }
}

import { join } from "node:path";
import { ZiqError } from "../text/error.ts";
import { fileFailure } from "./failure.ts";
import { fs } from "./node.ts";
import { writeAll } from "./replace.ts";

const MOST_READ_BYTES = 2 ** 30;

/** A file that only this object can reach. Not even a kill leaves it behind, except on Windows. */
export class TemporaryFile implements Disposable {
  size = 0;
  readonly #purpose: string;
  readonly #hint: string;
  readonly #folder = process.getBuiltinModule("node:os").tmpdir();
  readonly #path = join(this.#folder, `ziq-${crypto.randomUUID()}`);
  #descriptor: number | undefined;

  /** `purpose` completes "cannot ..." in an error. */
  constructor(purpose: string, hint: string) {
    this.#purpose = purpose;
    this.#hint = hint;
    this.#attempt(() => {
      this.#descriptor = fs.openSync(this.#path, "wx+", 0o600);
      if (process.platform !== "win32") fs.unlinkSync(this.#path);
    });
  }

  append(bytes: Uint8Array): void {
    this.#attempt(() => writeAll(this.#descriptor!, bytes));
    this.size += bytes.length;
  }

  read(start: number, length: number): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(length);
    this.#attempt(() => {
      for (let at = 0, count; at < length; at += count) {
        const wanted = Math.min(length - at, MOST_READ_BYTES);
        count = fs.readSync(this.#descriptor!, bytes, at, wanted, start + at);
        if (count === 0) throw new ZiqError("io", `cannot ${this.#purpose}: it was cut short`);
      }
    });
    return bytes;
  }

  [Symbol.dispose](): void {
    if (this.#descriptor === undefined) return;
    fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
    if (process.platform === "win32") fs.rmSync(this.#path, { force: true });
  }

  #attempt(work: () => void): void {
    try {
      work();
    } catch (cause) {
      const failure = fileFailure(cause, this.#purpose);
      if (!(failure instanceof ZiqError)) throw failure;
      throw new ZiqError("io", failure.reason, { path: this.#folder, hint: this.#hint, cause });
    }
  }
}

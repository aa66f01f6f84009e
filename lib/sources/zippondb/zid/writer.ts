import { dirname } from "node:path";
import { Output } from "../../../text/output.ts";
import { putRow } from "../../../codecs/zid/encode_values.ts";
import { columnsOf, type ZidColumn, type ZidRow, type ZidType } from "../../../codecs/zid/types.ts";
import { fileFailure, onFile } from "../../../files/failure.ts";
import { fs } from "../../../files/node.ts";
import { syncPath, writeAll } from "../../../files/replace.ts";
import { placed, ZiqError } from "../../../text/error.ts";

const BUFFER_BYTES = 256 * 1024;

/**
 * Appends rows to a .zid file, creating it if need be. Rows are buffered: they reach the file as
 * the buffer fills and on `flush`, and are durable once `close` returns.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { mkdtempSync, rmSync } from "node:fs";
 * import { tmpdir } from "node:os";
 * import { join } from "node:path";
 * import { readZidFile, zidFileSize, ZidWriter } from "../mod.ts";
 *
 * const folder = mkdtempSync(join(tmpdir(), "zid-"));
 * const path = join(folder, "0.zid");
 * const writer = new ZidWriter(path, ["str", "[]int"]);
 * writer.write(["Ada", [1, 2]]);
 * writer.close();
 * assert.equal(zidFileSize(path), 23);
 * assert.deepEqual([...readZidFile(path, ["str", "[]int"])], [["Ada", [1, 2]]]);
 * rmSync(folder, { recursive: true });
 * ```
 */
export class ZidWriter<const Types extends readonly ZidType[] = readonly ZidType[]>
  implements Disposable {
  readonly #path: string;
  readonly #columns: readonly ZidColumn[];
  readonly #out = new Output();
  #descriptor: number | undefined;

  /** Opens a file for appending rows with these column types. */
  constructor(path: string, types: Types) {
    this.#path = path;
    this.#columns = columnsOf(types);
    this.#descriptor = onFile("write", path, () => fs.openSync(path, "a"));
  }

  /** Adds a row. A value that its column cannot hold throws, and nothing of that row is kept. */
  write(row: Readonly<ZidRow<Types>>): void {
    const out = this.#out;
    if (out.length >= BUFFER_BYTES || this.#descriptor === undefined) this.flush();
    const start = out.length;
    try {
      putRow(out, this.#columns, row);
    } catch (error) {
      out.length = start;
      throw placed(error, { path: this.#path });
    }
  }

  /** Hands the buffered rows to the operating system. If that fails, they stay buffered. */
  flush(): void {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) {
      throw new ZiqError("invalid", "this writer is closed", { path: this.#path });
    }
    const { size } = fs.fstatSync(descriptor);
    try {
      writeAll(descriptor, this.#out.view());
    } catch (error) {
      // Half a row would make every later row unreadable.
      if (fs.fstatSync(descriptor).size > size) fs.truncateSync(this.#path, size);
      throw fileFailure(error, "write", this.#path);
    }
    this.#out.length = 0;
  }

  /** Flushes, makes the file durable and closes it. Closing twice does nothing. */
  close(): void {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) return;
    try {
      this.flush();
      onFile("write", this.#path, () => {
        fs.fsyncSync(descriptor);
        syncPath(dirname(this.#path));
      });
    } finally {
      this.#descriptor = undefined;
      fs.closeSync(descriptor);
    }
  }

  /** Closes the writer at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }
}

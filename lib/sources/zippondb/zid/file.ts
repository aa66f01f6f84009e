import { dirname } from "node:path";
import type { ZidBlock } from "../../../codecs/zid/block.ts";
import { columnsOf, type ZidColumn, type ZidRow, type ZidType } from "../../../codecs/zid/types.ts";
import { columnValues } from "../../../codecs/zid/values.ts";
import { onFile } from "../../../files/failure.ts";
import { fs } from "../../../files/node.ts";
import { syncPath } from "../../../files/replace.ts";
import { endWhenDropped } from "../../../threads/dropped.ts";
import { zidBlocks } from "./blocks.ts";

/** Creates an empty .zid file. It fails with code "conflict" if the file exists. */
export function createZidFile(path: string): void {
  onFile("create", path, () => {
    const descriptor = fs.openSync(path, "wx");
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    syncPath(dirname(path));
  });
}

/** Deletes a .zid file. It fails with code "not-found" if there is none. */
export function deleteZidFile(path: string): void {
  onFile("delete", path, () => {
    fs.unlinkSync(path);
    syncPath(dirname(path));
  });
}

/** The size of a .zid file in bytes. */
export function zidFileSize(path: string): number {
  return onFile("read", path, () => fs.statSync(path).size);
}

function rowsOf(block: ZidBlock, columns: readonly ZidColumn[]): unknown[][] {
  const values = columns.map((column, i) => columnValues(column, block.column(i)));
  const rows = new Array<unknown[]>(block.length);
  for (let row = 0; row < rows.length; row++) {
    const cells = rows[row] = new Array<unknown>(values.length);
    for (let i = 0; i < cells.length; i++) cells[i] = values[i]![row];
  }
  return rows;
}

/**
 * Iterates over the rows of a .zid file, in bounded memory. The file does not record its column
 * types, so the caller gives them. A row that is cut off or impossible throws a `ZiqError` with
 * code "damaged" and its byte offset.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { appendFileSync, mkdtempSync, rmdirSync } from "node:fs";
 * import { tmpdir } from "node:os";
 * import { join } from "node:path";
 * import { createZidFile, deleteZidFile, readZidFile, zidFileSize } from "../mod.ts";
 *
 * const folder = mkdtempSync(join(tmpdir(), "zid-"));
 * const path = join(folder, "0.zid");
 * createZidFile(path);
 * appendFileSync(path, Uint8Array.of(7, 0, 0, 0, 2, 0, 0, 0, 104, 105));
 * assert.equal(zidFileSize(path), 10);
 * assert.deepEqual([...readZidFile(path, ["int", "str"])], [[7, "hi"]]);
 * deleteZidFile(path);
 * rmdirSync(folder);
 * ```
 */
export function readZidFile<const Types extends readonly ZidType[]>(
  path: string,
  types: Types,
): IteratorObject<ZidRow<Types>, undefined> {
  const columns = columnsOf(types);
  const blocks = zidBlocks(path, columns);
  let rows: unknown[][] = [];
  let next = 0;
  const end = (): IteratorReturnResult<undefined> => {
    rows = [];
    blocks.return(undefined);
    return { done: true, value: undefined };
  };
  // A generator would take longer to resume than a row takes to decode.
  const iterator: Iterator<ZidRow<Types>, undefined> = {
    next() {
      if (next >= rows.length) {
        const block = blocks.next();
        if (block.done) return end();
        try {
          rows = rowsOf(block.value, columns);
        } catch (error) {
          end();
          throw error;
        }
        next = 0;
      }
      return { done: false, value: rows[next++] as ZidRow<Types> };
    },
    return: end,
  };
  endWhenDropped(iterator.next, blocks);
  return Object.assign(Object.create(Iterator.prototype), iterator);
}

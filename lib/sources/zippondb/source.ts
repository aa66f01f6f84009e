import { join } from "node:path";
import type { Snapshot, Source } from "../../columns/source.ts";
import { isDirectory } from "../../files/walk.ts";
import { MICROS_PER_SECOND } from "../../text/time.ts";
import { WriteQueue } from "../write_queue.ts";
import { recover } from "./journal.ts";
import { namesIn } from "./listing.ts";
import { lockDirectory } from "./lock.ts";
import { DATA } from "./names.ts";
import { DirectoryReader, type ReaderOptions } from "./reader.ts";
import type { SchemaSyntax } from "./schema_text.ts";
import { ZipponTransaction } from "./transaction.ts";

export { verifyZipponDirectory } from "./verify.ts";

export interface ZipponOptions extends SchemaSyntax, ReaderOptions {
  readonly lockTimeoutMs?: number;
}

/** Whether a directory has a DATA folder that is not a ziq database's. It need have no schema yet. */
export function isZipponDirectory(path: string): boolean {
  const data = join(path, DATA);
  return isDirectory(data) && !namesIn(data).some((name) => name.startsWith("ziq.db"));
}

/** A ZipponDB directory, read and written in place. Only a write changes anything in it. */
export function openZipponSource(directory: string, options: ZipponOptions): Source {
  const { parseSchema, printSchema, lockTimeoutMs } = options;
  const reader = new DirectoryReader(directory, options);
  const queue = new WriteQueue(directory, lockTimeoutMs);
  const host = { ...reader.resources, directory, parseSchema, printSchema };

  function read(): Snapshot {
    const state = reader.hold();
    let isHeld = true;
    return {
      schema: state.schema,
      table: (struct) => state.table(struct),
      prepare: (struct, columns) => state.prepare(struct, columns),
      [Symbol.dispose]() {
        if (isHeld) state.release();
        isHeld = false;
      },
    };
  }

  return {
    timeStep: MICROS_PER_SECOND,
    read,
    peek(work) {
      using snapshot = read();
      return work(snapshot);
    },
    async write(signal) {
      const lock = await lockDirectory(directory, queue, signal);
      try {
        recover(directory);
        return new ZipponTransaction(host, reader.hold(), lock);
      } catch (error) {
        lock[Symbol.dispose]();
        throw error;
      }
    },
    close: () => reader[Symbol.dispose](),
  };
}

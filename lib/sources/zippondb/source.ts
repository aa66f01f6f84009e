import { join } from "node:path";
import type { Snapshot, Source } from "../../columns/source.ts";
import { isDirectory, isFile } from "../../files/walk.ts";
import { MICROS_PER_SECOND } from "../../text/time.ts";
import { CommitPoller } from "../commit_poller.ts";
import { WriteQueue } from "../write_queue.ts";
import { closeForReplacing } from "./read/data_file.ts";
import { recover } from "./directory/journal.ts";
import { listDirectory, namesIn } from "./directory/listing.ts";
import { lockDirectory } from "./directory/lock.ts";
import { DATA, OWN_LOG, SCHEMA } from "./directory/names.ts";
import { DirectoryReader, type ReaderOptions } from "./read/reader.ts";
import type { SchemaSyntax } from "./directory/schema_text.ts";
import { ZipponTransaction } from "./write/transaction.ts";

export { verifyZipponDirectory } from "./verify.ts";

/** How often a listener lists the directory. */
const POLL_MS = 200;

export interface ZipponOptions extends SchemaSyntax, ReaderOptions {
  readonly lockTimeoutMs?: number;
}

/**
 * Whether ZipponDB made a directory. It need have no schema yet, but an empty DATA folder alone is
 * not enough: a ziq database that is being created, or has lost its file, looks like that.
 */
export function isZipponDirectory(path: string): boolean {
  const data = join(path, DATA);
  if (!isDirectory(data)) return false;
  const names = namesIn(data).filter((name) => !name.startsWith("."));
  if (names.some((name) => name.startsWith("ziq.db"))) return false;
  return names.length > 0 || isFile(join(path, SCHEMA)) || isFile(join(path, OWN_LOG));
}

/** A ZipponDB directory, read and written in place. Only a write changes anything in it. */
export function openZipponSource(directory: string, options: ZipponOptions): Source {
  const { parseSchema, printSchema, lockTimeoutMs } = options;
  const reader = new DirectoryReader(directory, options);
  const queue = new WriteQueue(directory, lockTimeoutMs);
  const commits = new CommitPoller(() => listDirectory(directory).signature, POLL_MS);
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
      const lock = new DisposableStack();
      lock.use(await lockDirectory(directory, queue, signal));
      lock.defer(() => commits.lookSoon());
      try {
        recover(directory, (paths) => closeForReplacing(host.caches, paths));
        return new ZipponTransaction(host, reader.hold(), lock);
      } catch (error) {
        lock[Symbol.dispose]();
        throw error;
      }
    },
    onCommit: (listener) => commits.listen(listener),
    close() {
      commits.close();
      reader[Symbol.dispose]();
    },
  };
}

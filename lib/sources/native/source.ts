import type { Schema } from "../../columns/schema.ts";
import type { Snapshot, Source, View } from "../../columns/source.ts";
import { CommitPoller } from "../commit_poller.ts";
import { Cache } from "../table/cache.ts";
import { DEFAULT_CACHE_BYTES, DEFAULT_SEGMENT_BITS } from "../table/column_table.ts";
import { WriteQueue } from "../write_queue.ts";
import type { Container, ContainerReader } from "./container.ts";
import { FIRST_FORMAT, formatFor } from "./format/version.ts";
import { MemoryContainer } from "./memory_container.ts";
import { makeRecord, recordBody } from "./format/records.ts";
import { closedError } from "./sqlite/connection.ts";
import { isDamage } from "./sqlite/failure.ts";
import {
  type Catalog,
  type DeltaSize,
  EMPTY_DELTA,
  loadState,
  State,
  tablesOf,
} from "./format/state.ts";
import type { Storage } from "./format/stored_chunk.ts";
import { SharedCommit, type SharedWork } from "./write/shared_commit.ts";
import { NativeTransaction } from "./write/transaction.ts";

export interface NativeOptions {
  readonly cacheBytes?: number;
  readonly lockTimeoutMs?: number;
  /** Rows that small writes may touch before they are folded into segments. */
  readonly deltaRows?: number;
  /** A new database has segments of `2 ** segmentBits` rows, at most 65,536. */
  readonly segmentBits?: number;
}

/** Every process replays the delta when it opens the database, so it is kept to a few milliseconds. */
const DELTA_LIMIT: DeltaSize = { rows: 2048, bytes: 2 ** 20 };

/** After a shared commit fails, writes commit alone for this long: on a full disk, a DELETE can. */
const ALONE_MS = 10_000;

/** How often a listener's process looks for the commits of others. A look reads one row. */
const POLL_MS = 50;

/** A snapshot that also shows how it is stored. */
export interface NativeSnapshot extends Snapshot {
  readonly state: State;
}

function rowsIn(view: View): number {
  return view.schema.structs.map(({ name }) => view.table(name))
    .reduce((sum, { rowCount, deletedCount }) => sum + rowCount - deletedCount, 0);
}

/** ziq's own columnar store. */
export class NativeSource implements Source {
  readonly timeStep = 1;
  readonly container: Container;
  readonly #storage: Storage;
  readonly #queue: WriteQueue;
  readonly #commits: CommitPoller;
  readonly #deltaLimit: DeltaSize;
  #state: State | undefined;
  #shared: SharedCommit | undefined;
  #aloneUntil = 0;
  #closed = false;

  constructor(container: Container, options: NativeOptions = {}) {
    this.container = container;
    this.#storage = { container, cache: new Cache(options.cacheBytes ?? DEFAULT_CACHE_BYTES) };
    this.#queue = new WriteQueue(container.name, options.lockTimeoutMs);
    const pollMs = container instanceof MemoryContainer ? undefined : POLL_MS;
    this.#commits = new CommitPoller(() => this.#open().head(), pollMs);
    this.#deltaLimit = { ...DELTA_LIMIT, rows: options.deltaRows ?? DELTA_LIMIT.rows };
  }

  /** Writes the first catalog into a container that was just made. */
  static initialize(
    container: Container,
    schema: Schema,
    options: NativeOptions = {},
  ): NativeSource {
    const source = new NativeSource(container, options);
    const format = formatFor(schema);
    const catalog: Catalog = {
      format,
      segmentBits: options.segmentBits ?? DEFAULT_SEGMENT_BITS,
      nextBlob: 1,
      schema,
      tables: schema.structs.map(() => ({ rowCount: 0, deletedCount: 0, segments: [] })),
    };
    const state = new State(
      { base: 1, last: 1, format },
      catalog,
      tablesOf(source.#storage, catalog),
      EMPTY_DELTA,
    );
    const writer = container.tryWrite()!;
    try {
      if (format > FIRST_FORMAT) writer.raiseFormat(format);
      writer.restartLog(makeRecord(1, recordBody(catalog)));
      writer.commit(state.headText);
    } finally {
      writer.release();
    }
    source.#state = state;
    return source;
  }

  static inMemory(schema: Schema, options?: NativeOptions): NativeSource {
    return NativeSource.initialize(new MemoryContainer(), schema, options);
  }

  read(): NativeSnapshot {
    const reader = this.#open().read();
    const state = this.#load(reader);
    let held = true;
    return {
      state,
      schema: state.schema,
      table: (struct) => state.table(struct),
      [Symbol.dispose](): void {
        if (held) reader.release();
        held = false;
      },
    };
  }

  peek<T>(work: (view: View) => T): T {
    const state = this.#state;
    if (state !== undefined && this.#open().head() === state.headText) {
      try {
        return work(state);
      } catch (error) {
        // With no view held, another process may have replaced a blob since the head was read.
        if (!isDamage(error)) throw error;
      }
    }
    using snapshot = this.read();
    return work(snapshot);
  }

  write(signal?: AbortSignal): Promise<NativeTransaction> {
    return this.#queue.enter(() => this.#tryBegin(() => this.#queue.leave()), signal);
  }

  /**
   * Runs a write in its turn, and commits it together with those just before and after it. The
   * promise settles once that commit is durable, or has failed.
   */
  async writeShared<T>(work: SharedWork<T>, signal?: AbortSignal): Promise<T> {
    const join = (): SharedCommit | undefined => this.#tryJoin();
    let shared = await this.#queue.enter(join, signal);
    let added: { outcome: Promise<T> } | undefined;
    try {
      while ((added = await shared.add(work)) === undefined) {
        shared = await this.#queue.lock(join, signal);
      }
    } finally {
      this.#queue.leave();
    }
    return await added.outcome;
  }

  #tryJoin(): SharedCommit | undefined {
    if (this.#shared?.isOpen && performance.now() >= this.#aloneUntil) return this.#shared;
    const transaction = this.#tryBegin(() => this.#shared = undefined);
    return this.#shared = transaction &&
      new SharedCommit(transaction, () => this.#aloneUntil = performance.now() + ALONE_MS);
  }

  #tryBegin(onEnd: () => void): NativeTransaction | undefined {
    let deletesRows = (): boolean => false;
    const writer = this.#forWriter().tryWrite(() => deletesRows());
    if (writer === undefined) return undefined;
    const before = this.#load(writer);
    const transaction = new NativeTransaction({
      storage: this.#storage,
      writer,
      before,
      deltaLimit: this.#deltaLimit,
      onEnd: (after) => {
        if (after !== undefined) this.#state = after;
        this.#commits.lookSoon();
        onEnd();
      },
    });
    deletesRows = () => rowsIn(transaction) < rowsIn(before);
    return transaction;
  }

  /** The container, once the writes that had their turns earlier are committed. */
  #forWriter(): Container {
    this.#shared?.end();
    return this.#open();
  }

  /** Gives unused space back to the file system, taking a turn among the writers. */
  async shrink(signal?: AbortSignal): Promise<void> {
    await this.#queue.enter(() => this.#forWriter().shrink() || undefined, signal);
    this.#queue.leave();
  }

  onCommit(listener: () => void): Disposable {
    return this.#commits.listen(listener);
  }

  close(): void {
    this.#shared?.end();
    this.#commits.close();
    this.#closed = true;
    this.#state = undefined;
    this.container.close();
    this.#queue.close();
  }

  #open(): Container {
    if (this.#closed) throw closedError();
    return this.container;
  }

  #load(reader: ContainerReader): State {
    try {
      return this.#state = loadState(this.#storage, reader, this.#state);
    } catch (error) {
      reader.release();
      throw error;
    }
  }
}

import type { Schema } from "../../columns/schema.ts";
import type { Snapshot, Source, View } from "../../columns/source.ts";
import { Cache } from "../table/cache.ts";
import { DEFAULT_CACHE_BYTES, DEFAULT_SEGMENT_BITS } from "../table/column_table.ts";
import { WriteQueue } from "../write_queue.ts";
import type { Container, ContainerReader } from "./container.ts";
import { FIRST_FORMAT } from "./format/version.ts";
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
  readonly #deltaLimit: DeltaSize;
  #state: State | undefined;
  #closed = false;

  constructor(container: Container, options: NativeOptions = {}) {
    this.container = container;
    this.#storage = { container, cache: new Cache(options.cacheBytes ?? DEFAULT_CACHE_BYTES) };
    this.#queue = new WriteQueue(container.name, options.lockTimeoutMs);
    this.#deltaLimit = { ...DELTA_LIMIT, rows: options.deltaRows ?? DELTA_LIMIT.rows };
  }

  /** Writes the first catalog into a container that was just made. */
  static initialize(
    container: Container,
    schema: Schema,
    options: NativeOptions = {},
  ): NativeSource {
    const source = new NativeSource(container, options);
    const catalog: Catalog = {
      format: FIRST_FORMAT,
      segmentBits: options.segmentBits ?? DEFAULT_SEGMENT_BITS,
      nextBlob: 1,
      schema,
      tables: schema.structs.map(() => ({ rowCount: 0, deletedCount: 0, segments: [] })),
    };
    const state = new State(
      { base: 1, last: 1, format: FIRST_FORMAT },
      catalog,
      tablesOf(source.#storage, catalog),
      EMPTY_DELTA,
    );
    const writer = container.tryWrite()!;
    try {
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

  async write(signal?: AbortSignal): Promise<NativeTransaction> {
    let deletesRows = (): boolean => false;
    const writer = await this.#queue.enter(
      () => this.#open().tryWrite(() => deletesRows()),
      signal,
    );
    try {
      const before = this.#load(writer);
      const transaction = new NativeTransaction({
        storage: this.#storage,
        writer,
        before,
        deltaLimit: this.#deltaLimit,
        onEnd: (after) => {
          if (after !== undefined) this.#state = after;
          this.#queue.leave();
        },
      });
      deletesRows = () => rowsIn(transaction) < rowsIn(before);
      return transaction;
    } catch (error) {
      this.#queue.leave();
      throw error;
    }
  }

  /** Gives unused space back to the file system, taking a turn among the writers. */
  async shrink(signal?: AbortSignal): Promise<void> {
    await this.#queue.enter(() => this.#open().shrink() || undefined, signal);
    this.#queue.leave();
  }

  close(): void {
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

import type { Schema } from "../../columns/schema.ts";
import type { Change, Origin, Transaction } from "../../columns/source.ts";
import { type Vector, vectorBytes } from "../../columns/vector.ts";
import { MemoryChunk } from "../table/chunk.ts";
import { ColumnTable } from "../table/column_table.ts";
import type { ContainerWriter } from "./container.ts";
import { applySteps, changedRows, type DeltaStep, type RowChange, stepOf } from "./delta.ts";
import { makeRecord, recordBody } from "./records.ts";
import { SegmentWriter } from "./segment_writer.ts";
import { type DeltaSize, EMPTY_DELTA, State } from "./state.ts";
import type { Storage } from "./stored_chunk.ts";

/** Rebuilt chunks wait in memory, in case they change again, up to this many bytes. */
const UNSTORED_BYTES = 32 * 2 ** 20;

export interface TransactionSetting {
  readonly storage: Storage;
  readonly writer: ContainerWriter;
  readonly before: State;
  /** Past this the delta is folded into segments. */
  readonly deltaLimit: DeltaSize;
  /** Called once, with the new state if there was a commit. */
  readonly onEnd: (after: State | undefined) => void;
}

/** Everything that a savepoint restores. */
interface Work {
  readonly schema: Schema;
  readonly tables: readonly ColumnTable[];
  readonly delta: DeltaSize;
  readonly stepCount: number;
  /** Whether the changes are too many for the delta, so that the commit writes segments. */
  readonly folds: boolean;
}

export class NativeTransaction implements Transaction {
  readonly #setting: TransactionSetting;
  readonly #segments: SegmentWriter;
  readonly #steps: DeltaStep[] = [];
  #work: Work;
  #ended = false;

  constructor(setting: TransactionSetting) {
    const { storage, writer, before } = this.#setting = setting;
    this.#segments = new SegmentWriter(storage, writer, before);
    const { schema, tables, delta } = before;
    this.#work = { schema, tables, delta, stepCount: 0, folds: false };
  }

  get schema(): Schema {
    return this.#work.schema;
  }

  table(struct: string): ColumnTable {
    return this.#work.tables.find((table) => table.struct.name === struct)!;
  }

  apply(change: Change): void {
    if (this.#ended) throw new TypeError("the transaction has ended");
    if (change.kind === "schema") return this.#reshape(change.schema, change.origins);
    if (changedRows(change) === 0) return;
    const index = this.#work.tables.indexOf(this.table(change.struct));
    const size = sizeOf(change);
    if (!this.#fitsDelta(size)) {
      const { tables } = this.#work;
      return this.#rebuilt(tables.with(index, tables[index]!.apply(change)));
    }
    if (!this.#fitsDelta(sum(this.#work.delta, size))) this.#flatten();
    const { tables, delta, stepCount } = this.#work;
    const step = this.#steps[stepCount] = stepOf(change, index, tables[index]!.rowCount);
    this.#work = {
      ...this.#work,
      tables: applySteps(tables, [step]),
      delta: sum(delta, size),
      stepCount: stepCount + 1,
    };
  }

  savepoint(): () => void {
    const saved = this.#work;
    return () => void (this.#work = saved);
  }

  commit(): void {
    if (this.#ended) throw new TypeError("the transaction has ended");
    try {
      this.#store();
    } finally {
      this[Symbol.dispose]();
    }
  }

  #store(): void {
    const { writer, before } = this.#setting;
    const { schema, tables, delta, stepCount, folds } = this.#work;
    if (!folds && stepCount === 0) return;
    const last = before.head.last + 1;
    let after: State;
    if (folds) {
      const stored = tables.map((table) => this.#segments.store(table));
      const catalog = this.#segments.finish(schema, stored);
      writer.restartLog(makeRecord(last, recordBody(catalog)));
      after = new State({ base: last, last }, catalog, stored, EMPTY_DELTA);
    } else {
      this.#segments.discard();
      writer.putRecord(makeRecord(last, recordBody(this.#steps.slice(0, stepCount))));
      after = new State({ base: before.head.base, last }, before.catalog, tables, delta);
    }
    writer.commit(after.headText);
    this.#end(after);
  }

  [Symbol.dispose](): void {
    if (this.#ended) return;
    this.#segments.abandon();
    this.#end(undefined);
  }

  #end(after: State | undefined): void {
    this.#ended = true;
    try {
      this.#setting.writer.release();
    } finally {
      this.#setting.onEnd(after);
    }
  }

  #fitsDelta({ rows, bytes }: DeltaSize): boolean {
    return rows <= this.#setting.deltaLimit.rows && bytes <= this.#setting.deltaLimit.bytes;
  }

  /** Merges the patches into chunks, which keeps each further small write cheap. */
  #flatten(): void {
    this.#rebuilt(
      this.#work.tables.map((table) =>
        table.withChunks((part) => part.isFolded ? undefined : new MemoryChunk(part.vector()))
      ),
    );
    this.#work = { ...this.#work, delta: EMPTY_DELTA };
  }

  #rebuilt(tables: readonly ColumnTable[]): void {
    const store = (table: ColumnTable): ColumnTable =>
      unstoredBytes(table) > UNSTORED_BYTES ? this.#segments.store(table, true) : table;
    this.#work = { ...this.#work, tables: tables.map(store), folds: true };
  }

  #reshape(schema: Schema, origins: ReadonlyMap<string, Origin>): void {
    const { storage: { cache }, before: { catalog: { segmentBits } } } = this.#setting;
    const tables = schema.structs.map((struct) => {
      const origin = origins.get(struct.name);
      return origin === undefined
        ? ColumnTable.of(struct, undefined, { segmentBits, cache })
        : this.table(origin.struct).reshaped(struct, origin.columns);
    });
    this.#work = { ...this.#work, schema, tables, folds: true };
  }
}

/** The delta repeats a dictionary's text for each row. */
function spelledOutBytes(vector: Vector): number {
  if (vector.kind === "list") return vector.offsets.byteLength + spelledOutBytes(vector.child);
  if (vector.kind !== "text" || vector.codes === null) return vectorBytes(vector);
  const { codes, offsets } = vector;
  let bytes = codes.byteLength;
  for (let row = 0; row < codes.length; row++) {
    bytes += offsets[codes[row]! + 1]! - offsets[codes[row]!]!;
  }
  return bytes;
}

function sizeOf(change: RowChange): DeltaSize {
  const columns = change.kind === "delete" ? [] : change.columns;
  const bytes = columns.reduce((sum, vector) => sum + (vector ? spelledOutBytes(vector) : 0), 0);
  return { rows: changedRows(change), bytes };
}

function sum(a: DeltaSize, b: DeltaSize): DeltaSize {
  return { rows: a.rows + b.rows, bytes: a.bytes + b.bytes };
}

function unstoredBytes(table: ColumnTable): number {
  let bytes = 0;
  for (const { parts } of table.segments) {
    for (const { chunk } of parts) {
      if (chunk instanceof MemoryChunk) bytes += vectorBytes(chunk.load());
    }
  }
  return bytes;
}

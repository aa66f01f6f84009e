import { vectorOf } from "../../../columns/builder.ts";
import type { Schema } from "../../../columns/schema.ts";
import type {
  ArrayChange,
  ArrayEdit,
  Change,
  Origin,
  Transaction,
} from "../../../columns/source.ts";
import type { Value } from "../../../columns/types.ts";
import { valueAt } from "../../../columns/vector.ts";
import { ColumnTable } from "../../table/column_table.ts";
import { spelledBytes, valueBytes } from "../../table/sizes.ts";
import { checkCells, checkEditedArrays } from "./cell_limit.ts";
import { keyFillings, withKeptKeys, withKeys } from "./keys.ts";
import type { ContainerWriter } from "../container.ts";
import {
  applySteps,
  changedRows,
  type DeltaStep,
  type RowChange,
  stepOf,
} from "../format/delta.ts";
import { rewriteAllowance, writtenBytes } from "./fold_plan.ts";
import { FIRST_FORMAT, formatFor, LAYERED_FORMAT } from "../format/version.ts";
import { makeRecord, recordBody } from "../format/records.ts";
import { SegmentWriter } from "./segment_writer.ts";
import { type Catalog, type DeltaSize, EMPTY_DELTA, State } from "../format/state.ts";
import type { Storage } from "../format/stored_chunk.ts";

/** New layers wait in memory, in case they change again, up to this many bytes. */
const UNSTORED_BYTES = 32 * 2 ** 20;
/** Each fold writes the catalog, so the delta may hold this much for each layer in it, up to a bound. */
const DELTA_BYTES_PER_LAYER = 2048;
const MOST_DELTA_BYTES = 16 * 2 ** 20;
/** A nearly full disk may have no room for a fold, so deletions join the delta until it has this many rows. */
const TIGHT_DELTA_ROWS = 2 ** 17;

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
  /** Rows changed since the last fold that `delta` no longer counts. */
  readonly rowsBeyondDelta: number;
  /** The least that the commit leaves the database in. */
  readonly format: number;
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
    const { schema, tables, delta, catalog: { format } } = before;
    this.#work = { schema, tables, delta, stepCount: 0, folds: false, rowsBeyondDelta: 0, format };
  }

  get schema(): Schema {
    return this.#work.schema;
  }

  table(struct: string): ColumnTable {
    return this.#work.tables.find((table) => table.struct.name === struct)!;
  }

  apply(given: Change): void {
    if (this.#ended) throw new TypeError("the transaction has ended");
    if (given.kind === "schema") return this.#reshape(given.schema, given.origins);
    if (changedRows(given) === 0) return;
    const change = withKeys(this, given);
    const index = this.#work.tables.indexOf(this.table(change.struct));
    const { tables, delta, folds, rowsBeyondDelta } = this.#work;
    const table = tables[index]!;
    const size = sizeOf(change);
    const avoidsFold = change.kind === "delete" && this.#setting.writer.isTight && !folds;
    if (avoidsFold && delta.rows + size.rows <= TIGHT_DELTA_ROWS) {
      return this.#addStep(stepOf(change, index, table.rowCount), size);
    }
    if (this.#fitsDelta(size)) return this.#log(stepOf(change, index, table.rowCount), size);
    checkCells(table, change);
    this.#rebuilt(tables.with(index, table.apply(change)), rowsBeyondDelta + size.rows);
  }

  editArrays({ struct, column, rows, edits: given }: ArrayChange): void {
    if (this.#ended) throw new TypeError("the transaction has ended");
    if (rows.length === 0) return;
    const table = this.table(struct);
    const index = this.#work.tables.indexOf(table);
    const edits = given.map((own) => asStored(table, column, own));
    const step: DeltaStep = ["edit", index, rows, column, edits];
    checkEditedArrays(table, column, rows, edits);
    const bytes = edits.flat().reduce((sum, [, item]) => sum + valueBytes(item), 0);
    const { format, folds, delta } = this.#work;
    if (format === FIRST_FORMAT && !folds) {
      // The log of format 1 holds only whole arrays. That will do until they fill the delta.
      const whole = rows.reduce((sum, row) => sum + table.array(column, row).bytes, bytes);
      if (this.#fitsDelta({ rows: 0, bytes: delta.bytes + whole })) {
        const edited = applySteps(this.#work.tables, [step])[index]!;
        const changed = Int32Array.from(rows);
        const columns = table.struct.members.map((_, each) =>
          each === column ? edited.gather(column, changed) : null
        );
        return this.apply({ kind: "update", struct, rows: changed, columns });
      }
      this.#work = { ...this.#work, format: LAYERED_FORMAT, folds: true };
    }
    this.#log(step, { rows: rows.length, bytes });
    if (!this.#fitsDelta(this.#work.delta)) this.#flatten();
  }

  #log(step: DeltaStep, size: DeltaSize): void {
    if (!this.#fitsDelta(sum(this.#work.delta, size))) this.#flatten();
    this.#addStep(step, size);
  }

  #addStep(step: DeltaStep, size: DeltaSize): void {
    const { tables, delta, stepCount, folds } = this.#work;
    // A commit that folds logs no step.
    if (!folds) this.#steps[stepCount] = step;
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
    const { schema, tables, delta, stepCount, folds, format } = this.#work;
    if (!folds && stepCount === 0) return;
    const last = before.head.last + 1;
    let after: State;
    if (folds) {
      const stored = this.#stored(false);
      const catalog = this.#segments.finish(schema, stored, format);
      if (catalog.format > before.catalog.format) writer.raiseFormat(catalog.format);
      writer.restartLog(makeRecord(last, recordBody(catalog)));
      after = new State({ base: last, last, format: catalog.format }, catalog, stored, EMPTY_DELTA);
    } else {
      this.#segments.discard();
      writer.putRecord(makeRecord(last, recordBody(this.#steps.slice(0, stepCount))));
      after = new State({ ...before.head, last }, before.catalog, tables, delta);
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
    const { deltaLimit, before } = this.#setting;
    return rows <= deltaLimit.rows &&
      (bytes <= deltaLimit.bytes || bytes <= deltaBytesFor(before.catalog));
  }

  /** Makes the patches into layers, which keeps each further small write cheap. */
  #flatten(): void {
    const { tables, delta, rowsBeyondDelta } = this.#work;
    const layered = tables.map((table) => table.withParts((part) => part.layered()));
    this.#rebuilt(layered, rowsBeyondDelta + delta.rows);
    this.#work = { ...this.#work, delta: EMPTY_DELTA };
  }

  #rebuilt(tables: readonly ColumnTable[], rowsBeyondDelta: number): void {
    this.#work = { ...this.#work, tables, rowsBeyondDelta, folds: true };
    if (unstoredBytes(tables) > UNSTORED_BYTES) {
      this.#work = { ...this.#work, tables: this.#stored(true) };
    }
  }

  #stored(isEarly: boolean): ColumnTable[] {
    const { schema, tables, delta, rowsBeyondDelta, format } = this.#work;
    const { catalog } = this.#setting.before;
    // Schema changes are rare, so what they write again never adds up.
    const allowance = schema === catalog.schema
      ? rewriteAllowance(rowsBeyondDelta + delta.rows, catalog.segmentBits)
      : Infinity;
    return this.#segments.store(tables, {
      allowance: format === FIRST_FORMAT ? allowance : undefined,
      isEarly,
    });
  }

  #reshape(schema: Schema, origins: ReadonlyMap<string, Origin>): void {
    const { storage: { cache }, before: { catalog: { segmentBits } } } = this.#setting;
    const fillings: Iterable<RowChange>[] = [];
    const tables = schema.structs.map((struct) => {
      const origin = origins.get(struct.name);
      if (origin === undefined) return ColumnTable.of(struct, undefined, { segmentBits, cache });
      const old = this.table(origin.struct);
      const columns = withKeptKeys(old.struct, struct, origin);
      fillings.push(keyFillings(this, struct, columns));
      return old.reshaped(struct, columns);
    });
    const format = Math.max(this.#work.format, formatFor(schema));
    this.#work = { ...this.#work, schema, tables, folds: true, format };
    for (const changes of fillings) for (const change of changes) this.apply(change);
  }
}

/** Edits with their items as a column would give them back. */
function asStored(
  { struct }: ColumnTable,
  column: number,
  edits: readonly ArrayEdit[],
): ArrayEdit[] {
  const list = vectorOf(struct.members[column]!.type, [edits.map(([, item]) => item)]);
  return (valueAt(list, 0) as Value[]).map((item, i) => [edits[i]![0], item]);
}

function deltaBytesFor({ tables }: Catalog): number {
  let layers = 0;
  for (const { columns } of tables.flatMap(({ segments }) => segments)) {
    for (const entry of columns) {
      if (entry !== null && "layers" in entry) layers += entry.layers.length;
    }
  }
  return Math.min(layers * DELTA_BYTES_PER_LAYER, MOST_DELTA_BYTES);
}

function sizeOf(change: RowChange): DeltaSize {
  const columns = change.kind === "delete" ? [] : change.columns;
  const bytes = columns.reduce((sum, vector) => sum + (vector ? spelledBytes(vector) : 0), 0);
  return { rows: changedRows(change), bytes };
}

function sum(a: DeltaSize, b: DeltaSize): DeltaSize {
  return { rows: a.rows + b.rows, bytes: a.bytes + b.bytes };
}

function unstoredBytes(tables: readonly ColumnTable[]): number {
  let bytes = 0;
  for (const { stored } of tables) {
    for (const { parts } of stored) for (const part of parts) bytes += writtenBytes(part);
  }
  return bytes;
}

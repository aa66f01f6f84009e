// From rows to the columns of a result, nested entities included.
import { clearBit, newBitmap } from "../columns/bitmap.ts";
import { VectorFull, vectorOf } from "../columns/builder.ts";
import { Loan } from "../columns/loan.ts";
import { joinRows, permuted } from "../columns/selection.ts";
import { NO_ROW, type View } from "../columns/source.ts";
import type { Field, Value, ValueType } from "../columns/types.ts";
import type { Batch, StructVector, Vector } from "../columns/vector.ts";
import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { counted } from "../text/printable.ts";
import type { Output, Shape } from "../ziql/bind/bound.ts";
import type { Execution } from "./execution.ts";
import {
  countLinks,
  followMany,
  followSingle,
  gatherMember,
  type RowLists,
  rowsHolding,
} from "./links.ts";
import { orderedPositions } from "./order.ts";
import { compilePredicate, passingAmong, type Predicate } from "./predicate.ts";
import { isUnfiltered, resolveFilter } from "./sets.ts";
import { type Summarized, Summarizer } from "./summary.ts";

type EntityOutput = Output & { kind: "entity" };

/** Nested entities that a batch of several rows may hold, which bounds its memory. */
const BATCH_ENTITIES = 250_000;

/** The entities of one level of a result, before any of their values is read. */
interface Level extends Summarized {
  /** By output: the next level, and which of its entities belong to each of this one's. */
  readonly nested: readonly (readonly [offsets: Uint32Array, level: Level] | undefined)[];
}

class OverBudget extends Error {}

/** Keeps the entries of each list that pass. */
function filterLists(
  { offsets, rows }: RowLists,
  passes: (row: number, index: number) => boolean,
): RowLists {
  const kept = { offsets: new Uint32Array(offsets.length), rows: new Int32Array(rows.length) };
  let end = 0;
  for (let list = 1; list < offsets.length; list++) {
    const start = offsets[list - 1]!;
    for (let at = start; at < offsets[list]!; at++) {
      if (passes(rows[at]!, at - start)) kept.rows[end++] = rows[at]!;
    }
    kept.offsets[list] = end;
  }
  return { offsets: kept.offsets, rows: kept.rows.subarray(0, end) };
}

/** Deals the entries back to their lists in the order of `positions`. */
function reorderLists({ offsets, rows }: RowLists, positions: Int32Array): RowLists {
  const listOf = new Int32Array(rows.length);
  for (let list = 0; list + 1 < offsets.length; list++) {
    listOf.fill(list, offsets[list], offsets[list + 1]);
  }
  const next = offsets.slice();
  const order = new Int32Array(rows.length);
  for (const position of positions) order[next[listOf[position]!]!++] = position;
  return { offsets, rows: permuted(rows, order) };
}

export class Projector {
  readonly #view: View;
  readonly #shape: Shape;
  readonly #filters = new Map<Output, Predicate>();
  #budget = 0;

  private constructor(view: View, shape: Shape) {
    this.#view = view;
    this.#shape = shape;
  }

  static async of(execution: Execution, shape: Shape): Promise<Projector> {
    const projector = new Projector(execution.view, shape);
    for (const pending = [...shape.outputs]; pending.length > 0;) {
      const output = pending.pop()!;
      if (output.kind !== "entity") continue;
      for (const inner of output.shape.outputs) pending.push(inner);
      if (isUnfiltered(output.choice)) continue;
      const { struct, filter } = output.choice;
      const condition = await resolveFilter(execution, struct, filter);
      projector.#filters.set(
        output,
        compilePredicate(execution.view.table(struct.name), condition),
      );
    }
    return projector;
  }

  /** The result for some entities, or groups, split so that no batch holds too many nested ones. */
  *batches({ rows, values }: Summarized, fields: readonly Field[]): Generator<Batch> {
    for (let from = 0, size = rows.length, mayGrow = true; from < rows.length;) {
      const part = {
        rows: rows.subarray(from, from + size),
        values: values.map((own) => own?.slice(from, from + size)),
      };
      this.#budget = part.rows.length === 1 ? LIMITS.nestedEntities : BATCH_ENTITIES;
      const loan = new Loan();
      let columns: Vector[];
      try {
        columns = this.#columns(this.#shape, this.#expand(this.#shape, part), fields, loan);
      } catch (error) {
        if (!(error instanceof OverBudget || error instanceof VectorFull)) throw error;
        if (part.rows.length === 1) throw error instanceof VectorFull ? error : tooManyNested();
        mayGrow &&= error instanceof OverBudget;
        size = Math.ceil(part.rows.length / 4);
        continue;
      }
      from += size;
      if (mayGrow && this.#budget > BATCH_ENTITIES * 0.75) size *= 2;
      yield { length: part.rows.length, columns, loan };
    }
  }

  #expand(shape: Shape, { rows, values }: Summarized): Level {
    const nested = shape.outputs.map((output) => {
      if (output.kind !== "entity") return undefined;
      const followed = this.#follow(output, rowsHolding(this.#view, output.member, rows));
      const lists = this.#choose(output, followed);
      const [offsets, entities] = output.shape.groups === undefined
        ? [lists.offsets, { rows: lists.rows, values: [] }]
        : this.#summarize(output.shape, lists);
      if (rows.length === 1) this.#spend(entities.rows.length);
      return [offsets, this.#expand(output.shape, entities)] as const;
    });
    return { rows, values, nested };
  }

  #spend(entities: number): void {
    if ((this.#budget -= entities) < 0) throw new OverBudget();
  }

  #follow({ link }: EntityOutput, rows: Int32Array): RowLists {
    const count = link.many ? countLinks(this.#view, link, rows) : rows.length;
    // One entity's links are no more than a struct's rows, so only those that it keeps count.
    if (rows.length !== 1) this.#spend(count);
    if (link.many) return followMany(this.#view, link, rows, count);
    const offsets = new Uint32Array(rows.length + 1).map((_, i) => i);
    return filterLists(
      { offsets, rows: followSingle(this.#view, link, rows) },
      (row) => row !== NO_ROW,
    );
  }

  #choose(output: EntityOutput, lists: RowLists): RowLists {
    const { struct, order, skip, limit } = output.choice;
    const predicate = this.#filters.get(output);
    if (predicate !== undefined) {
      lists = filterLists(
        lists,
        passingAmong(this.#view.table(struct.name), predicate, lists.rows),
      );
    }
    if (order.length > 0) {
      const { rows } = lists;
      lists = reorderLists(
        lists,
        orderedPositions(rows.length, order, (key) => gatherMember(this.#view, key, rows)),
      );
    }
    return skip === 0 && limit === Infinity
      ? lists
      : filterLists(lists, (_, index) => index >= skip && index < skip + limit);
  }

  /** A summary of each list on its own. */
  #summarize(shape: Shape, lists: RowLists): [offsets: Uint32Array, groups: Summarized] {
    const offsets = new Uint32Array(lists.offsets.length);
    const parts: Summarized[] = [];
    for (let list = 1; list < offsets.length; list++) {
      const summarizer = new Summarizer(this.#view, shape);
      summarizer.addRows(lists.rows.subarray(lists.offsets[list - 1], lists.offsets[list]));
      parts.push(summarizer.finish());
      offsets[list] = offsets[list - 1]! + parts.at(-1)!.rows.length;
    }
    const values = shape.outputs.map((_, i) => parts.flatMap((part) => part.values[i] ?? []));
    return [offsets, { rows: joinRows(parts.map((part) => part.rows)), values }];
  }

  #columns({ outputs }: Shape, level: Level, fields: readonly Field[], loan?: Loan): Vector[] {
    return outputs.map((output, i): Vector => {
      if (output.kind === "value") return gatherMember(this.#view, output.member, level.rows, loan);
      if (output.kind === "summary") return summaryVector(fields[i]!, level.values[i]!);
      const [offsets, next] = level.nested[i]!;
      const { length } = level.rows;
      const inner = fieldsOf(fields[i]!.type);
      if (output.link.many) {
        return {
          kind: "list",
          length,
          valid: null,
          offsets,
          child: this.#entities(output.shape, next, inner),
        };
      }
      return this.#entityOrNull(output.shape, next, inner, offsets);
    });
  }

  #entities(shape: Shape, level: Level, fields: readonly Field[]): StructVector {
    return {
      kind: "struct",
      length: level.rows.length,
      valid: null,
      children: this.#columns(shape, level, fields),
    };
  }

  /** For lists of at most one entity: the entity, or null. */
  #entityOrNull(
    shape: Shape,
    level: Level,
    fields: readonly Field[],
    offsets: Uint32Array,
  ): StructVector {
    const length = offsets.length - 1;
    if (level.rows.length === length) return this.#entities(shape, level, fields);
    const valid = newBitmap(length).fill(0xff);
    const has = (i: number): boolean => offsets[i + 1]! > offsets[i]!;
    for (let i = 0; i < length; i++) if (!has(i)) clearBit(valid, i);
    const spread: Level = {
      rows: new Int32Array(length).map((_, i) => has(i) ? level.rows[offsets[i]!]! : NO_ROW),
      values: level.values.map((own) =>
        own && Array.from({ length }, (_, i) => has(i) ? own[offsets[i]!]! : null)
      ),
      nested: level.nested.map((inner) =>
        inner && [offsets.map((offset) => inner[0][offset]!), inner[1]]
      ),
    };
    return { ...this.#entities(shape, spread, fields), valid };
  }
}

/** The fields of a nested entity, or of a list of them. */
function fieldsOf(type: ValueType): readonly Field[] {
  return type.kind === "array"
    ? fieldsOf(type.element)
    : (type as { fields: readonly Field[] }).fields;
}

function summaryVector({ type }: Field, values: readonly Value[]): Vector {
  const asDigits = (value: Value): Value => value === null ? null : String(value);
  return vectorOf(type, type.kind === "json" ? values.map(asDigits) : values);
}

function tooManyNested(): ZiqError {
  const limit = counted(LIMITS.nestedEntities, "nested entity", "nested entities");
  return new ZiqError(
    "limit",
    `one row of this result would hold more than the limit of ${limit}`,
    {
      hint: "give the nested links a limit, as in friends [10; name]",
    },
  );
}

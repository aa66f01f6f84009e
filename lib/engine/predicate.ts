// A planned condition, compiled into a function that narrows a segment's selection.
import { exactly, firstWhere } from "../columns/compare.ts";
import { bySegment, everyRow, joinRows, shifted } from "../columns/selection.ts";
import type { Segment, Table } from "../columns/source.ts";
import { elementOf } from "../columns/types.ts";
import { markAll, selectExcept } from "../columns/match/kernels.ts";
import { distinctRows, withoutDeleted } from "./links.ts";
import {
  amongMatcher,
  elementMatcher,
  emptyMatcher,
  linkMatcher,
  type Matcher,
  rangeMatcher,
  sameArrayMatcher,
  substringMatcher,
} from "../columns/match/matchers.ts";
import type { Resolved } from "./plan.ts";
import { Scratch } from "./scratch.ts";

/** Returns the selected positions that pass. The result is valid until the next call. */
export type Predicate = (segment: Segment, selection: Int32Array) => Int32Array;

/** Up to this many rows are fetched one by one, which spares merging a column with its patches. */
const FEW_ROWS = 16;

/**
 * Room for the output of all the conditions at one depth of a filter, so that memory does not grow
 * with their number. Each reads what the one before it wrote, which is why there are two buffers.
 */
class Outputs {
  readonly #buffers: Int32Array[] = [new Int32Array(0), new Int32Array(0)];
  readonly #scratch: Scratch;
  #deeper: Outputs | undefined;

  constructor(scratch: Scratch) {
    this.#scratch = scratch;
  }

  get deeper(): Outputs {
    return this.#deeper ??= new Outputs(this.#scratch);
  }

  apartFrom(selection: Int32Array): Int32Array {
    const buffers = this.#buffers;
    const free = +(buffers[0]!.buffer === selection.buffer);
    if (buffers[free]!.length < selection.length) {
      buffers[free] = this.#scratch.take(selection.length);
    }
    return buffers[free]!;
  }
}

function onColumn(table: Table, column: number, matcher: Matcher, outputs: Outputs): Predicate {
  // Arrays are tested by all their elements at once, which a small selection does not repay.
  const isArray = table.struct.members[column]!.type.kind === "array";
  return (segment, selection) => {
    const out = outputs.apartFrom(selection);
    if (
      selection.length > (isArray ? segment.length / 16 : FEW_ROWS) ||
      selection.length === segment.length
    ) {
      return out.subarray(0, matcher(segment.column(column), selection, out));
    }
    const cells = table.gather(column, shifted(selection, segment.start));
    return out.subarray(0, matcher(cells, everyRow(cells.length), out)).map((i) => selection[i]!);
  };
}

function allOf(parts: readonly Predicate[]): Predicate {
  return (segment, selection) => {
    for (let i = 0; i < parts.length && selection.length > 0; i++) {
      selection = parts[i]!(segment, selection);
    }
    return selection;
  };
}

/** `part` must write deeper than `outputs`, since the selection is read again after it. */
function negated(part: Predicate, outputs: Outputs): Predicate {
  return (segment, selection) => {
    const dropped = part(segment, selection);
    if (dropped.length === 0) return selection;
    const out = outputs.apartFrom(selection);
    return out.subarray(0, selectExcept(dropped, selection, out));
  };
}

/** The positions of `selection` that are among some ascending rows. */
function oneOf(rows: Int32Array): Predicate {
  return ({ start, length }, selection) => {
    const from = firstWhere(rows.length, (i) => rows[i]! >= start);
    const own = rows.subarray(from, firstWhere(rows.length, (i) => rows[i]! >= start + length));
    if (selection.length === length || own.length === 0) return shifted(own, -start);
    const marks = markAll(new Uint8Array(length), own, -start);
    return selection.filter((position) => marks[position] === 1);
  };
}

function matcherOf(table: Table, condition: Extract<Resolved, { column: number }>): Matcher {
  const { type } = table.struct.members[condition.column]!;
  switch (condition.kind) {
    case "empty":
      return emptyMatcher;
    case "range":
      return rangeMatcher(type, condition.range);
    case "text":
      return substringMatcher(condition.operator, condition.text);
    case "sameArray":
      return sameArrayMatcher(condition.values);
    case "among": {
      const { values, all } = condition;
      const element = values.length === 1 && values[0] === values[0]
        ? rangeMatcher(elementOf(type), exactly(values[0]!))
        : amongMatcher(elementOf(type), values);
      return type.kind === "array" ? elementMatcher(element, all) : element;
    }
    case "pointsAt": {
      const { target, rows, all } = condition;
      const element = linkMatcher(rows, target.rowCount);
      if (type.kind !== "array") return element;
      const lists = elementMatcher(element, all);
      return all
        ? (vector, selection, out) => lists(withoutDeleted(vector, target), selection, out)
        : lists;
    }
  }
}

/** The predicate's results are valid no longer than `scratch` is. */
export function compilePredicate(
  table: Table,
  condition: Resolved,
  scratch = new Scratch(),
): Predicate {
  return compile(table, condition, new Outputs(scratch));
}

function compile(table: Table, condition: Resolved, outputs: Outputs): Predicate {
  switch (condition.kind) {
    case "and":
      return allOf(condition.parts.map((part) => compile(table, part, outputs)));
    case "or": {
      // Each part then sees only the rows that the parts before it turned down.
      const parts = condition.parts.map((part): Resolved => ({ kind: "not", part }));
      return compile(table, { kind: "not", part: { kind: "and", parts } }, outputs);
    }
    case "not":
      return negated(compile(table, condition.part, outputs.deeper), outputs);
    case "oneOf":
      return oneOf(condition.rows);
    default:
      return onColumn(table, condition.column, matcherOf(table, condition), outputs);
  }
}

/** A test of whether each of some live rows, in any order and with repeats, passes. */
export function passingAmong(
  table: Table,
  predicate: Predicate,
  rows: Int32Array,
): (row: number) => boolean {
  const distinct = distinctRows(rows, table.rowCount);
  const passed = joinRows([...bySegment(distinct, table.segmentBits)].map(([index, from, to]) => {
    const segment = table.segments[index]!;
    return shifted(
      predicate(segment, shifted(distinct.subarray(from, to), -segment.start)),
      segment.start,
    );
  }));
  return (row) => passed[firstWhere(passed.length, (i) => passed[i]! >= row)] === row;
}

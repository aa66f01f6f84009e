// What can be decided about a filter before reading a row.
import { compareValues, exactly, isExact, mayHold } from "../columns/compare.ts";
import { hasIndex, type Struct } from "../columns/schema.ts";
import type { Range, Segment, Table } from "../columns/source.ts";
import { elementOf, type Value } from "../columns/types.ts";
import type { Condition } from "../ziql/bind/bound.ts";

/** With more values than this, one pass over a column beats a search for each. */
const MOST_INDEX_SEARCHES = 32;

/** A condition whose sets of entities have been found. */
export type Resolved =
  | Exclude<Condition, { kind: "and" | "or" | "not" | "linked" | "member" }>
  | { readonly kind: "and" | "or"; readonly parts: readonly Resolved[] }
  | { readonly kind: "not"; readonly part: Resolved }
  /** The entity is one of these ascending rows. */
  | { readonly kind: "oneOf"; readonly rows: Int32Array }
  /** A link, or with `all` every live link, points at one of these rows of `target`. */
  | {
    readonly kind: "pointsAt";
    readonly column: number;
    readonly target: Table;
    readonly rows: Int32Array;
    readonly all: boolean;
  };

/** A test of a stored link. A few rows become a test of values, which bounds and indexes can speed up. */
export function pointsAt(
  struct: Struct,
  column: number,
  target: Table,
  rows: Int32Array,
  all: boolean,
): Resolved {
  const member = struct.members[column]!;
  if (rows.length === 0) return { kind: "or", parts: [] };
  if (member.type.kind === "link" && rows.length === 1) {
    return { kind: "range", column, range: exactly(rows[0]!) };
  }
  if (hasIndex(member) && rows.length <= MOST_INDEX_SEARCHES) {
    return { kind: "among", column, values: [...rows], all };
  }
  return { kind: "pointsAt", column, target, rows, all };
}

/** Roughly the nanoseconds a row, doubled where few rows are likely to be ruled out. */
function costOf(struct: Struct, condition: Condition): number {
  switch (condition.kind) {
    case "and":
    case "or":
      return condition.parts.reduce((sum, part) => sum + costOf(struct, part), 0);
    case "not":
      return costOf(struct, condition.part) + 2;
    case "member":
      return 3;
    case "linked":
      return condition.link.many ? 30 : 6;
    case "empty":
      return 1;
  }
  const { type } = struct.members[condition.column]!;
  const isText = elementOf(type).kind === "str" || elementOf(type).kind === "uuid";
  const perValue = condition.kind !== "range"
    ? (isText ? 12 : 8)
    : isExact(condition.range)
    ? (isText ? 1.5 : 1)
    : isText
    ? 10
    : 2;
  return type.kind === "array" ? perValue * 4 : perValue;
}

function intersection(a: Range, b: Range): Range {
  const tighter = (
    mine: Value | undefined,
    theirs: Value | undefined,
    excluded: boolean | undefined,
    sign: number,
  ): boolean =>
    theirs === undefined ||
    (mine !== undefined && (compareValues(mine, theirs) * sign || (excluded ? 1 : -1)) > 0);
  const { low, lowExcluded } = tighter(a.low, b.low, a.lowExcluded, 1) ? a : b;
  const { high, highExcluded } = tighter(a.high, b.high, a.highExcluded, -1) ? a : b;
  return { low, lowExcluded, high, highExcluded };
}

/** Joins the ranges of an AND that are on one column, and the equalities of an OR. */
function joinColumns(struct: Struct, kind: "and" | "or", parts: readonly Condition[]): Condition[] {
  const others: Condition[] = [];
  const ranges = new Map<number, Range[]>();
  for (const part of parts) {
    if (part.kind !== "range" || (kind === "or" && !isExact(part.range))) others.push(part);
    else if (ranges.has(part.column)) ranges.get(part.column)!.push(part.range);
    else ranges.set(part.column, [part.range]);
  }
  const joined = [...ranges].flatMap(([column, own]): Condition[] => {
    if (kind === "and") return [{ kind: "range", column, range: own.reduce(intersection) }];
    return own.length > 3 || (own.length > 1 && hasIndex(struct.members[column]!))
      ? [{ kind: "among", column, values: [...new Set(own.map(({ low }) => low!))], all: false }]
      : own.map((range) => ({ kind: "range", column, range }));
  });
  return [...joined, ...others];
}

/** The same condition, flattened, with the cheapest parts first. */
export function planCondition(struct: Struct, condition: Condition): Condition {
  if (condition.kind === "not") {
    const part = planCondition(struct, condition.part);
    return part.kind === "not" ? part.part : { kind: "not", part };
  }
  if (condition.kind !== "and" && condition.kind !== "or") return condition;
  const { kind } = condition;
  const flat = condition.parts.map((part) => planCondition(struct, part))
    .flatMap((part) => part.kind === kind ? part.parts : [part]);
  const parts = joinColumns(struct, kind, flat)
    .map((part) => [costOf(struct, part), part] as const)
    .sort((a, b) => a[0] - b[0])
    .map(([, part]) => part);
  return parts.length === 1 ? parts[0]! : { kind, parts };
}

/** The conditions that must all hold. */
export function conjuncts<T extends Condition | Resolved>(condition: T): readonly T[] {
  return condition.kind === "and" ? condition.parts as readonly T[] : [condition];
}

/** A way to find the rows that pass one condition without scanning. */
export type Access =
  & { readonly condition: Condition | Resolved; readonly column: number }
  & (
    /** Each value is in at most one row. */
    | { readonly kind: "unique"; readonly values: readonly Value[] }
    /** Each segment's index is searched, unless it shows that many rows match. */
    | { readonly kind: "index"; readonly ranges: readonly Range[] }
  );

function accessFor(struct: Struct, condition: Condition | Resolved): Access | undefined {
  if (condition.kind !== "range" && condition.kind !== "among") return undefined;
  const { column } = condition;
  const member = struct.members[column]!;
  if (!hasIndex(member)) return undefined;
  if (condition.kind === "range" && !isExact(condition.range)) {
    return { kind: "index", condition, column, ranges: [condition.range] };
  }
  const values = condition.kind === "among" ? condition.values : [condition.range.low!];
  if (member.unique) return { kind: "unique", condition, column, values };
  if (values.length > MOST_INDEX_SEARCHES || values.some(Number.isNaN)) return undefined;
  return { kind: "index", condition, column, ranges: values.map(exactly) };
}

/** The most selective access among the conditions that must all hold. */
export function chooseAccess(
  struct: Struct,
  conditions: readonly (Condition | Resolved)[],
): Access | undefined {
  const rank = (access: Access): number =>
    access.kind === "unique" ? 0 : access.ranges.every(isExact) ? 1 : 2;
  return conditions.flatMap((condition) => accessFor(struct, condition) ?? []).sort((a, b) =>
    rank(a) - rank(b)
  )[0];
}

/** False only if a segment's bounds show that no row of it passes. */
export function mayPass(segment: Segment, condition: Condition | Resolved): boolean {
  switch (condition.kind) {
    case "and":
      return condition.parts.every((part) => mayPass(segment, part));
    case "or":
      return condition.parts.some((part) => mayPass(segment, part));
    case "range":
      return mayHold(segment.stats(condition.column), condition.range);
    case "among": {
      const stats = segment.stats(condition.column);
      return condition.values.some((value) => mayHold(stats, exactly(value)));
    }
    case "empty":
      return segment.stats(condition.column)?.nulls !== 0;
    default:
      return true;
  }
}

/** The columns of its own struct that a condition reads. */
export function columnsOf(condition: Condition | Resolved): number[] {
  if ("parts" in condition) return condition.parts.flatMap(columnsOf);
  if (condition.kind === "not") return columnsOf(condition.part);
  if (condition.kind === "linked") return condition.link.reverses ? [] : [condition.link.column];
  return "column" in condition ? [condition.column] : [];
}

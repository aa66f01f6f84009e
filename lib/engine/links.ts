// Following links. A link to a deleted row is still stored, and is left out here.
import { ListBuilder, NumberBuilder } from "../columns/builder.ts";
import type { Loan } from "../columns/loan.ts";
import { everyRow } from "../columns/selection.ts";
import { NO_ROW, type RowLists, type Table, type View } from "../columns/source.ts";
import { type IntVector, isNull, type ListVector, type Vector } from "../columns/vector.ts";
import type { Link, MemberPath } from "../ziql/bind/bound.ts";

export type { RowLists };

/** The rows that a vector of single links points to, with `NO_ROW` for an empty link. */
export function linkedRows(links: Vector, target: Table): Int32Array {
  const rows = new Int32Array((links as IntVector).values as Int32Array);
  if (links.valid === null && target.deletedCount === 0) return rows;
  for (let i = 0; i < rows.length; i++) {
    if (isNull(links, i) || target.isDeleted(rows[i]!)) rows[i] = NO_ROW;
  }
  return rows;
}

/** The inverse of `linkedRows`. */
export function linkVector(rows: Int32Array): Vector {
  const builder = new NumberBuilder("int", rows.length);
  for (let i = 0; i < rows.length; i++) {
    if (rows[i]! < 0) builder.pushNull();
    else builder.pushNumber(rows[i]!);
  }
  return builder.finish();
}

/** A vector of links or link arrays, with each link replaced by what `renumber` gives, or dropped for `NO_ROW`. */
export function mapLinks(links: Vector, renumber: (row: number) => number): Vector {
  if (links.kind !== "list") {
    const { values } = links as IntVector;
    return linkVector(
      everyRow(links.length).map((i) => isNull(links, i) ? NO_ROW : renumber(Number(values[i]))),
    );
  }
  const { values } = links.child as IntVector;
  const elements = new NumberBuilder("int", values.length);
  const builder = new ListBuilder(elements, links.length);
  for (let i = 0; i < links.length; i++) {
    for (let at = links.offsets[i]!; at < links.offsets[i + 1]!; at++) {
      const row = renumber(Number(values[at]));
      if (row !== NO_ROW) elements.pushNumber(row);
    }
    builder.endRow();
  }
  return builder.finish();
}

export function withoutDeleted(links: Vector, target: Table): Vector {
  return target.deletedCount === 0
    ? links
    : mapLinks(links, (row) => target.isDeleted(row) ? NO_ROW : row);
}

export function followSingle(view: View, link: Link, rows: Int32Array): Int32Array {
  return linkedRows(
    view.table(link.owner.name).gather(link.column, rows),
    view.table(link.target.name),
  );
}

/** The rows that hold a member, from the rows that its path starts at. */
export function rowsHolding(view: View, { via }: MemberPath, rows: Int32Array): Int32Array {
  return via.reduce((reached, link) => followSingle(view, link, reached), rows);
}

export function gatherMember(
  view: View,
  member: MemberPath,
  rows: Int32Array,
  loan?: Loan,
): Vector {
  return view.table(member.struct.name).gather(
    member.column,
    rowsHolding(view, member, rows),
    loan,
  );
}

/** The rows whose back link is asked for. A deleted row has none. */
function liveTargets(view: View, link: Link, rows: Int32Array): Int32Array {
  const owner = view.table(link.owner.name);
  if (owner.deletedCount === 0) return rows;
  return rows.map((row) => row === NO_ROW || owner.isDeleted(row) ? NO_ROW : row);
}

/** Calls `visit` with the slice of `values` that holds the link array of each of `rows`. */
function forEachList(
  view: View,
  link: Link,
  rows: Int32Array,
  visit: (values: ArrayLike<number>, from: number, to: number) => void,
): void {
  const owner = view.table(link.owner.name);
  const vectors: Vector[] = [];
  for (const row of rows) {
    if (row === NO_ROW) visit(rows, 0, 0);
    else {
      const index = row >>> owner.segmentBits;
      const segment = owner.segments[index]!;
      const { offsets, child } = (vectors[index] ??= segment.column(link.column)) as ListVector;
      const position = row - segment.start;
      visit((child as IntVector).values as Int32Array, offsets[position]!, offsets[position + 1]!);
    }
  }
}

/** How many links `followMany` would have to hold, found without allocating for them. */
export function countLinks(view: View, link: Link, rows: Int32Array): number {
  if (link.reverses !== undefined) {
    const targets = liveTargets(view, link, rows);
    return view.table(link.target.name).countLinking(link.reverses.column, targets);
  }
  let count = 0;
  forEachList(view, link, rows, (_, from, to) => count += to - from);
  return count;
}

/** The live entities that each row's link array or back link holds, in order. */
export function followMany(
  view: View,
  link: Link,
  rows: Int32Array,
  count?: number,
): RowLists {
  const target = view.table(link.target.name);
  if (link.reverses !== undefined) {
    return target.linking(link.reverses.column, liveTargets(view, link, rows));
  }
  const offsets = new Uint32Array(rows.length + 1);
  const reached = new Int32Array(count ?? countLinks(view, link, rows));
  let lists = 0;
  let end = 0;
  forEachList(view, link, rows, (values, from, to) => {
    for (let at = from; at < to; at++) {
      if (!target.isDeleted(values[at]!)) reached[end++] = values[at]!;
    }
    offsets[++lists] = end;
  });
  return { offsets, rows: reached.subarray(0, end) };
}

/** Each entity that a link of some rows reaches, once, in insertion order. */
export function reach(view: View, link: Link, rows: Int32Array): Int32Array {
  const reached = link.many ? followMany(view, link, rows).rows : followSingle(view, link, rows);
  return distinctRows(reached, view.table(link.target.name).rowCount);
}

/** Rows in ascending order, without repeats or `NO_ROW`. */
export function distinctRows(rows: Int32Array, rowCount: number): Int32Array {
  if (rows.length * 16 < rowCount) {
    return rows.toSorted().filter((row, i, sorted) => row >= 0 && row !== sorted[i - 1]);
  }
  const marks = new Uint8Array(rowCount);
  for (let i = 0; i < rows.length; i++) if (rows[i]! >= 0) marks[rows[i]!] = 1;
  const distinct = new Int32Array(Math.min(rows.length, rowCount) + 1);
  let count = 0;
  for (let row = 0; row < rowCount; row++) {
    distinct[count] = row;
    count += marks[row]!;
  }
  return distinct.subarray(0, count);
}

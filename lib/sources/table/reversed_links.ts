import { hasBit, newBitmap, setBit } from "../../columns/bitmap.ts";
import type { RowLists, Table } from "../../columns/source.ts";
import { type IntVector, isNull, type Vector } from "../../columns/vector.ts";

/** Finding a row in a long list takes about as long as passing over this many. */
const ROWS_PER_BISECTION = 32;

/** The stored links of a segment's live rows, in order, as `targets[i]` held by `rows[i]`. */
function* linksOf(
  table: Table,
  column: number,
): Generator<[targets: Int32Array, rows: Int32Array]> {
  let [targets, rows] = [new Int32Array(0), new Int32Array(0)];
  for (const segment of table.segments) {
    const { start, length, deleted } = segment;
    const links = segment.column(column);
    const values = linkValues(links);
    if (rows.length < values.length) {
      [targets, rows] = [new Int32Array(values.length), new Int32Array(values.length)];
    }
    const offsets = links.kind === "list" ? links.offsets : null;
    let count = 0;
    for (let i = 0; i < length; i++) {
      if ((deleted !== null && hasBit(deleted, i)) || isNull(links, i)) continue;
      const end = offsets === null ? i + 1 : offsets[i + 1]!;
      for (let at = offsets === null ? i : offsets[i]!; at < end; at++) {
        targets[count] = values[at]!;
        rows[count++] = start + i;
      }
    }
    yield [targets.subarray(0, count), rows];
  }
}

export function linkValues(links: Vector): ArrayLike<number> {
  return ((links.kind === "list" ? links.child : links) as IntVector).values as ArrayLike<number>;
}

/** For each target up to the last that has any, the live rows that link to it. */
function reverse(table: Table, column: number): RowLists {
  // A target's count stands two places on, and its start one, so that filling leaves the offsets.
  let offsets = new Uint32Array(2);
  for (const [targets] of linksOf(table, column)) {
    for (let i = 0; i < targets.length; i++) {
      const at = targets[i]! + 2;
      if (at >= offsets.length) {
        const longer = new Uint32Array(Math.ceil(at * 1.25) + 1);
        longer.set(offsets);
        offsets = longer;
      }
      offsets[at]!++;
    }
  }
  for (let at = 1; at < offsets.length; at++) offsets[at]! += offsets[at - 1]!;
  const rows = new Int32Array(offsets.at(-1)!);
  for (const [targets, holders] of linksOf(table, column)) {
    for (let i = 0; i < targets.length; i++) rows[offsets[targets[i]! + 1]!++] = holders[i]!;
  }
  return { offsets, rows };
}

/**
 * The rows that link to each target: exact lists for the table that it was made from, and notes of
 * the writes since. Notes are only ever added, so one instance serves every later version of the
 * table, undone ones included; a row that any of them wrote is checked against the real cell.
 */
export class ReversedLinks {
  readonly #column: number;
  readonly #lists: RowLists;
  /** A bit for each row of `#lists` that was written or deleted since. */
  readonly #written: Uint8Array;
  readonly #writtenRows: number[] = [];
  /** By target, the rows that were given a link to it since. */
  readonly #gained = new Map<number, Set<number>>();
  /** About the work of making it anew. */
  readonly size: number;
  notes = 0;
  /** Rows that lookups had to check against their cells. */
  checks = 0;

  constructor(table: Table, column: number) {
    this.#column = column;
    this.#lists = reverse(table, column);
    this.#written = newBitmap(table.rowCount);
    this.size = table.rowCount + this.#lists.rows.length + this.#lists.offsets.length;
  }

  /** Notes that a row may have lost links. */
  noteWritten(row: number): void {
    if (row >>> 3 < this.#written.length && !hasBit(this.#written, row)) {
      setBit(this.#written, row);
      this.#writtenRows.push(row);
    }
    this.notes++;
  }

  noteLink(row: number, target: number): void {
    const rows = this.#gained.get(target);
    if (rows === undefined) this.#gained.set(target, new Set([row]));
    else rows.add(row);
    this.notes++;
  }

  count(targets: Int32Array): number {
    const { offsets } = this.#lists;
    const gained = this.#gained.size === 0 ? undefined : this.#gained;
    let count = 0;
    for (let i = 0; i < targets.length; i++) {
      const target = targets[i]!;
      if (target >= 0 && target + 1 < offsets.length) {
        count += offsets[target + 1]! - offsets[target]!;
      }
      if (gained !== undefined) count += gained.get(target)?.size ?? 0;
    }
    return count;
  }

  lengths(table: Table, targets: Int32Array): Int32Array {
    const { offsets } = this.#lists;
    const known = new Map<number, number>();
    return targets.map((target) => {
      const isListed = target >= 0 && target + 1 < offsets.length;
      const from = isListed ? offsets[target]! : 0;
      const to = isListed ? offsets[target + 1]! : 0;
      if (this.notes === 0) return to - from;
      if (!known.has(target)) known.set(target, to - from + this.#change(table, target, from, to));
      return known.get(target)!;
    });
  }

  /** How much longer a target's list has become since it was made. */
  #change(table: Table, target: number, from: number, to: number): number {
    const gained = this.#gained.get(target);
    let change = 0;
    for (const row of this.#writtenAmong(from, to)) {
      if (gained?.has(row) || !this.#holds(table, row, target)) change--;
    }
    for (const row of gained ?? []) if (this.#holds(table, row, target)) change++;
    return change;
  }

  /** The rows of one list that were written since, found from whichever side has fewer. */
  #writtenAmong(from: number, to: number): number[] {
    const { rows } = this.#lists;
    this.checks += Math.min(this.#writtenRows.length, Math.floor((to - from) / ROWS_PER_BISECTION));
    if (this.#writtenRows.length * ROWS_PER_BISECTION < to - from) {
      return this.#writtenRows.filter((row) => isAmong(row, rows, from, to));
    }
    const written: number[] = [];
    for (let at = from; at < to; at++) {
      if (hasBit(this.#written, rows[at]!)) written.push(rows[at]!);
    }
    return written;
  }

  linking(table: Table, targets: Int32Array): RowLists {
    const { offsets: starts, rows: listed } = this.#lists;
    const written = this.notes === 0 ? null : this.#written;
    if (
      written === null && targets[0]! >= 0 && targets.at(-1)! + 1 < starts.length && isRun(targets)
    ) {
      const own = starts.slice(targets[0], targets.at(-1)! + 2);
      const first = own[0]!;
      for (let i = 0; i < own.length; i++) own[i]! -= first;
      return { offsets: own, rows: listed.subarray(first, first + own.at(-1)!) };
    }
    const offsets = new Uint32Array(targets.length + 1);
    const rows = new Int32Array(this.count(targets));
    let end = 0;
    for (let i = 0; i < targets.length; i++) {
      const target = targets[i]!;
      if (target >= 0 && target + 1 < starts.length) {
        for (let at = starts[target]!, to = starts[target + 1]!; at < to; at++) {
          const row = listed[at]!;
          if (written === null || !hasBit(written, row) || this.#holds(table, row, target)) {
            rows[end++] = row;
          }
        }
      }
      const gained = written === null ? undefined : this.#gained.get(target);
      if (gained !== undefined) {
        for (const row of gained) if (this.#holds(table, row, target)) rows[end++] = row;
        end = offsets[i]! + sortDistinct(rows.subarray(offsets[i]!, end));
      }
      offsets[i + 1] = end;
    }
    return { offsets, rows: rows.subarray(0, end) };
  }

  #holds(table: Table, row: number, target: number): boolean {
    this.checks++;
    if (row >= table.rowCount || table.isDeleted(row)) return false;
    return table.struct.members[this.#column]!.type.kind === "array"
      ? table.array(this.#column, row).has(target)
      : table.cell(this.#column, row) === target;
  }
}

function isAmong(row: number, ascending: Int32Array, from: number, to: number): boolean {
  while (from < to) {
    const middle = from + to >>> 1;
    if (ascending[middle] === row) return true;
    if (ascending[middle]! < row) from = middle + 1;
    else to = middle;
  }
  return false;
}

/** Whether rows follow each other, so that their lists do too. */
function isRun(rows: Int32Array): boolean {
  for (let i = 1; i < rows.length; i++) if (rows[i] !== rows[0]! + i) return false;
  return true;
}

/** Leaves the distinct rows in order at the front, and returns their number. */
function sortDistinct(rows: Int32Array): number {
  if (rows.every((row, i) => i === 0 || rows[i - 1]! < row)) return rows.length;
  let count = 0;
  for (const row of rows.sort()) if (count === 0 || rows[count - 1] !== row) rows[count++] = row;
  return count;
}

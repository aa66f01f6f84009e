import { vectorOf } from "../columns/builder.ts";
import { compareValues } from "../columns/compare.ts";
import { withRoom } from "../columns/room.ts";
import { everyRow, permuted } from "../columns/selection.ts";
import type { View } from "../columns/source.ts";
import { targetOf, type Value, type ValueType } from "../columns/types.ts";
import { isNull, type Vector } from "../columns/vector.ts";
import { fitsInt64 } from "../text/integer.ts";
import type { MemberPath, Output, Shape } from "../ziql/bind/bound.ts";
import { type Accumulator, accumulatorFor } from "./accumulators.ts";
import { type Cells, Groups } from "./group.ts";
import { followMany, gatherMember, linkVector, rowsHolding, withoutDeleted } from "./links.ts";
import { orderedPositions } from "./order.ts";
import { type Piece, rowsOf } from "./scan.ts";
import { Scratch } from "./scratch.ts";

/** The groups of a summary, in their final order. */
export interface Summarized {
  /** The first entity of each group, which has the group's plain members. */
  readonly rows: Int32Array;
  /** By output: each group's value, for the outputs that are summaries. */
  readonly values: readonly (readonly Value[] | undefined)[];
}

/** Integer sums are exact only if they are settled now and then, which happens between calls. */
const MOST_ROWS_AT_ONCE = 65_536;

/** One summary output's running state. */
interface Tally {
  readonly member: MemberPath | undefined;
  readonly accumulator: Accumulator | undefined;
  /** For each group, how many of the member's cells were null. */
  nulls: Float64Array;
}

function tallyOf(output: Output): Tally | undefined {
  if (output.kind !== "summary") return undefined;
  const { member, summary } = output;
  const isFloat = member?.struct.members[member.column]?.type.kind === "float";
  const accumulator = summary === "COUNT" ? undefined : accumulatorFor(summary, isFloat);
  return { member, accumulator, nulls: new Float64Array(0) };
}

/** The type that holds a summary's values. A sum may outgrow 64 bits, and then stays exact as digits. */
export function summaryType(output: Output, values: readonly Value[]): ValueType {
  return values.some((value) => typeof value === "bigint" && !fitsInt64(value))
    ? { kind: "json" }
    : output.type;
}

/** Groups entities as they arrive, and keeps each group's summaries. */
export class Summarizer {
  readonly #view: View;
  readonly #shape: Shape;
  readonly #keys: readonly Exclude<Output, { kind: "summary" }>[];
  readonly #groups: Groups | undefined;
  readonly #tallies: readonly (Tally | undefined)[];
  readonly #firstRows: number[] = [];
  readonly #scratch = new Scratch();
  #rowCount = 0;
  #onlyGroup = new Int32Array(0);

  constructor(view: View, shape: Shape) {
    this.#view = view;
    this.#shape = shape;
    this.#keys = shape.outputs.filter((output) => output.kind !== "summary");
    this.#groups = this.#keys.length === 0
      ? undefined
      : new Groups(this.#keys.length, this.#scratch);
    this.#tallies = shape.outputs.map(tallyOf);
  }

  addPiece(piece: Piece): void {
    const { segment, positions } = piece;
    let rows: Int32Array | undefined;
    this.#add(
      positions,
      segment.start,
      () => rows ??= rowsOf(piece),
      (column) => segment.column(column),
    );
  }

  addRows(rows: Int32Array): void {
    for (let from = 0; from < rows.length; from += MOST_ROWS_AT_ONCE) {
      const some = rows.subarray(from, from + MOST_ROWS_AT_ONCE);
      this.#add(some, 0, () => some);
    }
  }

  #add(
    positions: Int32Array,
    start: number,
    rows: () => Int32Array,
    column?: (column: number) => Vector,
  ): void {
    const { length } = positions;
    this.#rowCount += length;
    const gathered = (vector: Vector): Cells => ({ vector, selection: everyRow(length) });
    const cellsOf = (member: MemberPath): Cells =>
      column !== undefined && member.via.length === 0
        ? { vector: column(member.column), selection: positions }
        : gathered(gatherMember(this.#view, member, rows()));

    let groups: Int32Array;
    const groupCount = (): number => this.#groups?.count ?? 1;
    if (this.#groups === undefined) {
      if (this.#onlyGroup.length < length) this.#onlyGroup = new Int32Array(length);
      groups = this.#onlyGroup.subarray(0, length);
    } else {
      groups = this.#groups.assign(
        this.#keys.map((key) =>
          key.kind === "value" ? cellsOf(key.member) : gathered(this.#linksOf(key, rows()))
        ),
      );
      for (let i = 0; this.#firstRows.length < groupCount(); i++) {
        if (groups[i] === this.#firstRows.length) this.#firstRows.push(start + positions[i]!);
      }
    }
    for (const tally of this.#tallies) {
      if (tally?.member !== undefined) addCells(tally, cellsOf(tally.member), groups, groupCount());
    }
  }

  #linksOf({ member, link }: Output & { kind: "entity" }, rows: Int32Array): Vector {
    const view = this.#view;
    if (link.reverses === undefined) {
      const { type } = link.owner.members[link.column]!;
      return withoutDeleted(gatherMember(view, member, rows), view.table(targetOf(type)!));
    }
    const lists = followMany(view, link, rowsHolding(view, member, rows));
    return {
      kind: "list",
      length: rows.length,
      valid: null,
      offsets: lists.offsets,
      child: linkVector(lists.rows),
    };
  }

  /** Nothing may be added afterwards. */
  finish(): Summarized {
    this.#scratch[Symbol.dispose]();
    const { outputs, groups: window } = this.#shape;
    const { order, skip, limit } = window!;
    const rows = this.#groups === undefined ? Int32Array.of(-1) : Int32Array.from(this.#firstRows);
    const values = this.#tallies.map((tally) =>
      tally && Array.from(rows, (_, group): Value => {
        const count = (this.#groups?.sizes[group] ?? this.#rowCount) - (tally.nulls[group] ?? 0);
        return tally.accumulator === undefined
          ? count
          : count === 0
          ? null
          : tally.accumulator.result(group, count);
      })
    );
    const kept = orderedPositions(rows.length, order, (index) => {
      const output = outputs[index]!;
      if (output.kind !== "summary") return gatherMember(this.#view, output.member, rows);
      const own = values[index]!;
      return vectorOf(output.type, summaryType(output, own) === output.type ? own : ranksOf(own));
    }).subarray(skip, skip + limit);
    return {
      rows: permuted(rows, kept),
      values: values.map((own) => own && Array.from(kept, (group) => own[group]!)),
    };
  }
}

/** Small numbers that sort as these do, for sums that no vector holds. */
function ranksOf(sums: readonly Value[]): Value[] {
  const sorted = sums.filter((sum) => sum !== null).sort(compareValues);
  const ranks = new Map<Value, number>(sorted.map((sum, rank) => [sum, rank]));
  return sums.map((sum) => ranks.get(sum) ?? null);
}

function addCells(
  tally: Tally,
  { vector, selection }: Cells,
  groups: Int32Array,
  groupCount: number,
): void {
  if (vector.valid !== null) {
    const nulls = tally.nulls = withRoom(tally.nulls, groupCount);
    const present = new Int32Array(selection.length);
    const presentGroups = new Int32Array(selection.length);
    let count = 0;
    for (let i = 0; i < selection.length; i++) {
      if (isNull(vector, selection[i]!)) nulls[groups[i]!]! += 1;
      else {
        present[count] = selection[i]!;
        presentGroups[count++] = groups[i]!;
      }
    }
    [selection, groups] = [present.subarray(0, count), presentGroups.subarray(0, count)];
  }
  tally.accumulator?.add({ vector, selection }, groups, groupCount);
}

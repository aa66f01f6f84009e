// The summaries that pick one of a group's values: MIN, MAX, FIRST and LAST.
import { HEAP } from "../../columns/memory/arena.ts";
import type { FusedLoop } from "../../columns/compiled/generate.ts";
import { compareCells, compareValues } from "../../columns/compare.ts";
import { GrowingVector } from "../../columns/copy/growing.ts";
import { doublesOf, floatVector, intVector, isBig } from "../../columns/numbers.ts";
import { withRoom } from "../../columns/memory/room.ts";
import { everyRow } from "../../columns/selection.ts";
import { take } from "../../columns/copy/take.ts";
import type { ValueType } from "../../columns/types.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import { foldCase } from "../../text/case_fold.ts";
import {
  type Accumulator,
  type Grouped,
  type Operand,
  type Sizes,
  validFrom,
} from "./accumulator.ts";

/** Whether a later cell takes the place of the one that is held. */
type Rule = (later: Vector, row: number, held: Vector, heldRow: number) => boolean;

export const EARLIER: Rule = () => false;
export const LATER: Rule = () => true;
const LESS: Rule = (...cells) => compareCells(...cells) < 0;
const GREATER: Rule = (...cells) => compareCells(...cells) > 0;

function inAnyCase(wanted: 1 | -1): Rule {
  const textAt = (vector: Vector, row: number): string => foldCase(valueAt(vector, row) as string);
  return (later, row, held, heldRow) =>
    compareValues(textAt(later, row), textAt(held, heldRow)) * wanted > 0;
}

const SPARE_ROWS = 4096;

/** Values of any type. Those that were ever a group's best are kept, and thinned now and then. */
export class Pick implements Accumulator {
  readonly #type: ValueType;
  readonly #replaces: Rule;
  #kept: GrowingVector;
  /** For each group, its row in `#kept` and its best row in the batch, each plus one. */
  #held: Int32Array = new Int32Array(0);
  #best: Int32Array = new Int32Array(0);

  constructor(type: ValueType, replaces: Rule) {
    this.#type = type;
    this.#replaces = replaces;
    this.#kept = new GrowingVector(type);
  }

  add({ args, groups, count, arena }: Grouped): void {
    const [vector, replaces] = [args[0]!, this.#replaces];
    const held = this.#held = withRoom(this.#held, count);
    const best = this.#best = withRoom(this.#best, count);
    const met = arena.ints(groups.length);
    let metCount = 0;
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row]!;
      if (best[group] === 0) met[metCount++] = group;
      else if (!replaces(vector, row, vector, best[group]! - 1)) continue;
      best[group] = row + 1;
    }
    const kept = this.#kept.view();
    let winners = 0;
    for (let i = 0; i < metCount; i++) {
      const group = met[i]!;
      const row = best[group]! - 1;
      best[group] = 0;
      if (held[group] !== 0 && !replaces(vector, row, kept, held[group]! - 1)) continue;
      met[winners++] = row;
      held[group] = kept.length + winners;
    }
    if (winners > 0) this.#kept.append(take(vector, met.subarray(0, winners), arena));
    if (this.#kept.length > count * 2 + SPARE_ROWS) this.#thin(count);
  }

  #thin(count: number): void {
    const current = this.#values(count);
    (this.#kept = new GrowingVector(this.#type)).append(current);
    for (let group = 0; group < count; group++) this.#held[group] &&= group + 1;
  }

  #values(count: number): Vector {
    const rows = withRoom(this.#held, count).subarray(0, count).map((row) => row - 1);
    return take(this.#kept.view(), rows, HEAP, true);
  }

  finish(sizes: Int32Array): Vector {
    return this.#values(sizes.length);
  }
}

/** NaN is the greatest, so it is where the least starts. */
function keepLeast(values: Float64Array, groups: Int32Array, best: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (!(value >= best[groups[i]!]!) && value === value) best[groups[i]!] = value;
  }
}

function keepGreatest(values: Float64Array, groups: Int32Array, best: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (value > best[groups[i]!]! || value !== value) best[groups[i]!] = value;
  }
}

/** MIN or MAX of numbers, as doubles for as long as those are exact. */
class NumberExtreme implements Accumulator {
  readonly #type: ValueType;
  readonly #greatest: boolean;
  #best: Float64Array = new Float64Array(0);
  #big: Pick | undefined;

  constructor(type: ValueType, greatest: boolean) {
    this.#type = type;
    this.#greatest = greatest;
  }

  add(batch: Grouped): void {
    const { args: [vector], groups, count, arena } = batch;
    if (this.#big !== undefined || isBig(vector!)) {
      return (this.#big ??= this.#asPick(count)).add(batch);
    }
    const keep = this.#greatest ? keepGreatest : keepLeast;
    keep(doublesOf(vector!, arena), groups, this.#withRoom(count));
  }

  fuse(loop: FusedLoop, operands: readonly Operand[], { count }: Sizes): boolean {
    const { vector, row } = operands[0]!;
    if (this.#big !== undefined) return false;
    const best = `${loop.given(this.#withRoom(count))}[group]`;
    const value = loop.computed(`${loop.given(vector.values)}[${row}]`);
    const replaces = this.#greatest
      ? `${value} > ${best} || ${value} !== ${value}`
      : `!(${value} >= ${best}) && ${value} === ${value}`;
    loop.add(`if (${replaces}) ${best} = ${value};`);
    return true;
  }

  #withRoom(count: number): Float64Array {
    const { length } = this.#best;
    return this.#best = withRoom(this.#best, count).fill(this.#greatest ? -Infinity : NaN, length);
  }

  #asPick(count: number): Pick {
    const best = this.#withRoom(count);
    const groups = everyRow(count).filter((group) => Number.isFinite(best[group]));
    const pick = new Pick(this.#type, this.#greatest ? GREATER : LESS);
    pick.add({ args: [take(intVector(best), groups)], groups, count, arena: HEAP });
    return pick;
  }

  finish(sizes: Int32Array): Vector {
    if (this.#big !== undefined) return this.#big.finish(sizes);
    const best = this.#withRoom(sizes.length).subarray(0, sizes.length);
    for (let group = 0; group < sizes.length; group++) if (sizes[group] === 0) best[group] = 0;
    return (this.#type.kind === "float" ? floatVector : intVector)(best, validFrom(sizes, 1));
  }
}

export function extreme(type: ValueType, greatest: boolean): Accumulator {
  if ("nocase" in type) return new Pick(type, inAnyCase(greatest ? 1 : -1));
  return type.kind === "str" || type.kind === "uuid" || type.kind === "bool"
    ? new Pick(type, greatest ? GREATER : LESS)
    : new NumberExtreme(type, greatest);
}

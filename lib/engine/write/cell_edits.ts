// What UPDATE does to one cell.
import { keyOf } from "../../columns/keys/value_key.ts";
import type { Value } from "../../columns/types.ts";
import { fitsInt64, type Integer, toInteger } from "../../text/integer.ts";
import {
  appending,
  dropping,
  type InPlace,
  removing,
  removingSome,
  UNCHANGED,
} from "./long_arrays.ts";

/** An edit may change the array that it is given, which nothing else holds. `index` counts the rows at hand. */
export interface CellEdit {
  (value: Value, index: number): Value;
  /** The same edit for a long array, if it can be made without reading all of it. */
  readonly inPlace?: InPlace;
}

type Items = readonly Value[];

function calculate<T extends Integer>(a: T, operator: string, b: T): T {
  const [x, y] = [a as number, b as number];
  return (operator === "+=" ? x + y : operator === "-=" ? x - y : x * y) as T;
}

/** `overflow` is given the value that could not be changed. */
export function arithmetic(
  isFloat: boolean,
  operator: string,
  operandAt: (index: number) => Integer | null,
  overflow: (value: Value, by: Integer) => never,
): CellEdit {
  return (value, index) => {
    const by = operandAt(index);
    if (value === null || by === null) return null;
    const approximate = calculate(Number(value), operator, Number(by));
    if (isFloat) {
      const overflows = !Number.isFinite(approximate) && Number.isFinite(value) &&
        Number.isFinite(by);
      return overflows ? overflow(value, by) : approximate;
    }
    if (typeof value === "number" && typeof by === "number" && Number.isSafeInteger(approximate)) {
      return approximate + 0;
    }
    const exact = calculate(BigInt(value as Integer), operator, BigInt(by));
    return fitsInt64(exact) ? toInteger(exact) : overflow(value, by);
  };
}

function arrayEdit(inPlace: InPlace | undefined, edit: (items: Value[]) => Value): CellEdit {
  return Object.assign((value: Value) => edit(value as Value[]), { inPlace });
}

export function append(items: Items): CellEdit {
  return arrayEdit(appending(items), (held) => {
    for (const item of items) held.push(item);
    return held;
  });
}

/** A link array holds an entity once. */
export const withoutRepeats: CellEdit = arrayEdit(UNCHANGED, (held) => [...new Set(held)]);

export function remove(items: Items): CellEdit {
  const unwanted = new Set(items.map(keyOf));
  return arrayEdit(removing(items), (held) => held.filter((item) => !unwanted.has(keyOf(item))));
}

/** `remove`, for items that are equal if `fold` makes them so. */
export function removeAlike(items: Items, fold: (items: Items) => Items): CellEdit {
  const unwanted = new Set(fold(items).map(keyOf));
  return arrayEdit(undefined, (held) => {
    const keys = fold(held);
    return held.filter((_, i) => !unwanted.has(keyOf(keys[i]!)));
  });
}

/** Removes a window of those of `rows` that an array holds, taken in the order of `rows` or else of the array. */
export function removeSome(
  rows: Items,
  inTheirOrder: boolean,
  skip: number,
  limit: number,
): CellEdit {
  const ranks = new Map(rows.map((row, rank) => [row, rank]));
  return arrayEdit(removingSome(rows, inTheirOrder, skip, limit), (items) => {
    const held = items.filter((item) => ranks.has(item));
    if (inTheirOrder) held.sort((a, b) => ranks.get(a)! - ranks.get(b)!);
    return remove(held.slice(skip, skip + limit))(items, 0);
  });
}

export function removeAt(indexes: ReadonlySet<number>): CellEdit {
  const isFront = [...indexes].every((index) => index >= 0 && index < indexes.size);
  return arrayEdit(
    isFront ? dropping("first", indexes.size) : undefined,
    (held) => held.filter((_, index) => !indexes.has(index)),
  );
}

export const pop: CellEdit = arrayEdit(dropping("last", 1), (held) => {
  held.pop();
  return held;
});

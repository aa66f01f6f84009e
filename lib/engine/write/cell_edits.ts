// What UPDATE does to one cell.
import type { Value } from "../../columns/types.ts";
import { fitsInt64, type Integer, toInteger } from "../../text/integer.ts";

/** An edit may change the array that it is given, which nothing else holds. */
export type CellEdit = (value: Value) => Value;
type Items = readonly Value[];

function calculate<T extends Integer>(a: T, operator: string, b: T): T {
  const [x, y] = [a as number, b as number];
  return (operator === "+=" ? x + y : operator === "-=" ? x - y : x * y) as T;
}

/** `overflow` is given the value that could not be changed. */
export function arithmetic(
  isFloat: boolean,
  operator: string,
  by: Integer,
  overflow: (value: Value) => never,
): CellEdit {
  return (value) => {
    if (value === null) return null;
    const approximate = calculate(Number(value), operator, Number(by));
    if (isFloat) {
      const overflows = !Number.isFinite(approximate) && Number.isFinite(value) &&
        Number.isFinite(by);
      return overflows ? overflow(value) : approximate;
    }
    if (typeof value === "number" && typeof by === "number" && Number.isSafeInteger(approximate)) {
      return approximate + 0;
    }
    const exact = calculate(BigInt(value as Integer), operator, BigInt(by));
    return fitsInt64(exact) ? toInteger(exact) : overflow(value);
  };
}

export function append(items: Items): CellEdit {
  return (value) => {
    for (const item of items) (value as Value[]).push(item);
    return value;
  };
}

/** A link array holds an entity once. */
export const withoutRepeats: CellEdit = (value) => [...new Set(value as Items)];

export function remove(items: Items): CellEdit {
  const unwanted = new Set(items);
  return (value) => (value as Items).filter((item) => !unwanted.has(item));
}

/** Removes a window of those of `rows` that an array holds, taken in the order of `rows` or else of the array. */
export function removeSome(
  rows: Items,
  inTheirOrder: boolean,
  skip: number,
  limit: number,
): CellEdit {
  const ranks = new Map(rows.map((row, rank) => [row, rank]));
  return (value) => {
    const held = (value as Items).filter((item) => ranks.has(item));
    if (inTheirOrder) held.sort((a, b) => ranks.get(a)! - ranks.get(b)!);
    return remove(held.slice(skip, skip + limit))(value);
  };
}

export function removeAt(indexes: ReadonlySet<number>): CellEdit {
  return (value) => (value as Items).filter((_, index) => !indexes.has(index));
}

export const pop: CellEdit = (value) => {
  (value as Value[]).pop();
  return value;
};

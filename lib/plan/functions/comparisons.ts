// Comparisons and IN. A condition is never null.
import type { Arena } from "../../columns/memory/arena.ts";
import { compareCells, exactly } from "../../columns/compare.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { ownersOf } from "../../columns/lists.ts";
import {
  amongMatcher,
  elementMatcher,
  emptyMatcher,
  linkMatcher,
  type Matcher,
  rangeMatcher,
} from "../../columns/match/matchers.ts";
import { boolVector, doublesOf, exactNumbersOf, intVector, isBig } from "../../columns/numbers.ts";
import { everyRow } from "../../columns/selection.ts";
import type { Range } from "../../columns/source.ts";
import { elementOf, type Value, type ValueType } from "../../columns/types.ts";
import {
  type IntVector,
  isNull,
  isNumberVector,
  type ListVector,
  valueAt,
  type Vector,
} from "../../columns/vector.ts";
import { toInteger } from "../../text/integer.ts";
import type { FunctionDefinition, Kernel, Test } from "./definition.ts";

/** With more values than this, one pass over a column beats a search for each. */
const MOST_RANGES = 32;

export const NO_VALUE: Test = { matcher: () => () => 0, ranges: [] };

function markBelow(a: Float64Array, b: Float64Array, out: Uint8Array): void {
  for (let i = 0; i < out.length; i++) out[i] = +(a[i]! < b[i]!);
}

function markUpTo(a: Float64Array, b: Float64Array, out: Uint8Array): void {
  for (let i = 0; i < out.length; i++) out[i] = +(a[i]! <= b[i]!);
}

function markSame(a: Float64Array, b: Float64Array, out: Uint8Array): void {
  for (let i = 0; i < out.length; i++) {
    out[i] = +(a[i] === b[i]) | +(a[i] !== a[i]) & +(b[i] !== b[i]);
  }
}

/** Marks where `a` is less than `b`, or with `orEqual` no greater. Neither has a null. */
function lessThan(a: Vector, b: Vector, orEqual: boolean, arena: Arena): Uint8Array {
  const out = arena.bytes(a.length);
  if (!isNumberVector(a)) {
    for (let i = 0; i < out.length; i++) out[i] = +(compareCells(a, i, b, i) < +orEqual);
  } else if (isBig(a) || isBig(b)) {
    const [x, y] = [exactNumbersOf(a), exactNumbersOf(b)];
    for (let i = 0; i < out.length; i++) out[i] = +(orEqual ? x[i]! <= y[i]! : x[i]! < y[i]!);
  } else (orEqual ? markUpTo : markBelow)(doublesOf(a, arena), doublesOf(b, arena), out);
  return out;
}

/** Marks where two vectors are equal, as two nulls are. */
export function equalRows(a: Vector, b: Vector, arena: Arena): Uint8Array {
  const out = arena.bytes(a.length);
  if (a.kind === "list" || a.kind === "struct") {
    const table = new KeyTable(1);
    const [x, y] = [table.add([a], arena).ids, table.find([b], arena)];
    for (let i = 0; i < out.length; i++) out[i] = +(x[i] === y[i]);
  } else if (!isNumberVector(a) || isBig(a) || isBig(b)) {
    for (let i = 0; i < out.length; i++) out[i] = +(compareCells(a, i, b, i) === 0);
  } else markSame(doublesOf(a, arena), doublesOf(b, arena), out);
  for (let i = 0; (a.valid ?? b.valid) !== null && i < out.length; i++) {
    if (isNull(a, i) || isNull(b, i)) out[i] = +(isNull(a, i) && isNull(b, i));
  }
  return out;
}

/** A fixed value as a bound on values of a type. Beside an int, a whole float is that int exactly. */
function boundOf(type: ValueType, cell: Vector): Value {
  const value = valueAt(cell, 0);
  if (type.kind === "float") return typeof value === "bigint" ? Number(value) : value;
  return Number.isInteger(value) ? toInteger(BigInt(value as number)) : value;
}

function rangeTest(type: ValueType, range: Range): Test {
  const { low, high } = range;
  if (low === null || high === null || low !== low || high !== high) return NO_VALUE;
  // Closing a float's open end keeps NaN, which sorts last, out of the range.
  const closed = type.kind === "float" ? { ...range, high: high ?? Infinity } : range;
  return { matcher: () => rangeMatcher(type, closed), ranges: [closed] };
}

function ordering(name: "<" | "<=" | ">" | ">="): FunctionDefinition {
  const [isLess, excluded] = [name[0] === "<", name.length === 1];
  return {
    name,
    usage: `a ${name} b`,
    help: "False if either side is null or NaN",
    signatures: [],
    kernel: (args, { arena }) =>
      boolVector(lessThan(args[+!isLess]!, args[+isLess]!, !excluded, arena)),
    test(type, [cell]): Test {
      const bound = boundOf(type, cell!);
      return rangeTest(
        type,
        isLess ? { high: bound, highExcluded: excluded } : { low: bound, lowExcluded: excluded },
      );
    },
  };
}

function equalTest(type: ValueType, [cell]: readonly Vector[]): Test {
  const value = boundOf(type, cell!);
  if (value === null) return { matcher: () => emptyMatcher };
  const isOrdered = !Array.isArray(value) && (value === value || type.kind !== "float");
  return isOrdered ? rangeTest(type, exactly(value)) : { matcher: () => amongMatcher(cell!) };
}

function elementsTest(all: boolean): FunctionDefinition["test"] {
  return (type, [list]) => {
    const { child } = list as ListVector;
    const element = elementOf(type);
    const values = child.length > MOST_RANGES || child.kind === "list" || child.kind === "struct"
      ? [null]
      : [...new Set(valueAt(list!, 0) as Value[] | null)];
    const isPlain = values.every((value) => value !== null && value === value);
    const ranges = isPlain ? values.map(exactly) : undefined;

    function matcher(rowCount: number): Matcher {
      const one = ranges?.length === 1
        ? rangeMatcher(element, ranges[0]!)
        : element.kind === "link"
        ? linkMatcher((child as IntVector).values as Int32Array, rowCount)
        : amongMatcher(child);
      return type.kind === "array" ? elementMatcher(one, all) : one;
    }
    return { matcher, ranges };
  };
}

/** Each row against its own list. */
function elementsKernel(all: boolean): Kernel {
  return ([subject, list], { arena, length }) => {
    const { offsets, child } = list as ListVector;
    const held = new KeyTable(2);
    held.add([intVector(ownersOf(offsets, arena)), child], arena);
    const isList = subject!.kind === "list";
    const owners = isList ? ownersOf(subject!.offsets, arena) : everyRow(length);
    const ids = held.find([intVector(owners), isList ? subject!.child : subject!], arena);
    const out = arena.bytes(length).fill(0);
    for (let i = 0; i < ids.length; i++) if (ids[i]! >= 0) out[owners[i]!] = 1;
    for (let i = 0; all && i < ids.length; i++) if (ids[i]! < 0) out[owners[i]!] = 0;
    return boolVector(out);
  };
}

function membership(name: string, help: string, all: boolean): FunctionDefinition {
  const [kernel, test] = [elementsKernel(all), elementsTest(all)];
  return { name, usage: `a ${name} [b c]`, help, signatures: [], seesNulls: true, kernel, test };
}

/** The binder types these itself, since a literal takes the type of the other side. */
export const COMPARISONS: readonly FunctionDefinition[] = [
  {
    name: "=",
    usage: "a = b",
    help: "True if they are equal, or both null",
    signatures: [],
    seesNulls: true,
    kernel: ([a, b], { arena }) => boolVector(equalRows(a!, b!, arena)),
    test: equalTest,
  },
  ...(["<", "<=", ">", ">="] as const).map(ordering),
  membership("IN", "The value, or one element of an array, is among them", false),
  membership("ALLIN", "The array has an element, and all are among them", true),
  {
    name: "EMPTY",
    usage: "a = null",
    help: "The value is null, or the array is empty",
    signatures: [],
    seesNulls: true,
    test: () => ({ matcher: () => emptyMatcher }),
  },
  {
    name: "WITHIN",
    usage: "a >= low AND a <= high",
    help: "Two bounds as one test. Each is followed by whether it is left out",
    signatures: [],
    test: (type, [low, lowExcluded, high, highExcluded]) =>
      rangeTest(type, {
        low: boundOf(type, low!),
        lowExcluded: valueAt(lowExcluded!, 0) === true,
        high: boundOf(type, high!),
        highExcluded: valueAt(highExcluded!, 0) === true,
      }),
  },
];

// A key column holds one text for several members, or the folded text of a `@nocase` one. It is
// stored and indexed like any column, and its texts sort as the members do, one after the other.
// Their spelling is part of the stored format.
import { foldCase } from "../../text/case_fold.ts";
import { TextBuilder } from "../builder.ts";
import type { Member, Struct } from "../schema.ts";
import type { Range, View } from "../source.ts";
import { folded } from "../text_rules.ts";
import type { Value, ValueType } from "../types.ts";
import { valueAt, type Vector } from "../vector.ts";

/** Ends each part, and stands nowhere else. */
const END = "\x00";
/** Null's part. It is also the least character above `END`. */
const NULL = "\x01";
const TEXT = "\x02";
const ABOVE_ALL = "\x7f";
/** A number's digits are of six bits, from the character 0 up. */
const [DIGIT_BITS, BASE, ZERO] = [6, 64, 0x30];
/** A number starts with this, plus its count of digits or, if it is negative, minus. */
const NO_DIGITS = 0x50;

const floatBits = new DataView(new ArrayBuffer(8));

/** The members that a key is over, and what it is for. */
export interface Key {
  readonly columns: readonly number[];
  readonly unique: boolean;
}

/** A struct's columns, followed by a key column for each key and each indexed `@nocase` member. */
export function withKeyColumns(
  members: readonly Member[],
  keys: readonly Key[],
): Member[] {
  const ofNocase = members.flatMap((
    { type, unique = false, indexed },
    column,
  ) => "nocase" in type && (unique || indexed) ? [{ columns: [column], unique }] : []);
  return members.concat([...ofNocase, ...keys].map(({ columns, unique }) => ({
    name: "",
    type: { kind: "str" },
    keyOf: columns,
    ...unique ? { unique } : { indexed: true },
  })));
}

const keyColumnsOf = new WeakMap<Struct, readonly number[]>();

export function keyColumns(struct: Struct): readonly number[] {
  let columns = keyColumnsOf.get(struct);
  if (columns === undefined) {
    columns = struct.members.flatMap(({ keyOf }, column) => keyOf ? [column] : []);
    keyColumnsOf.set(struct, columns);
  }
  return columns;
}

/** The column in which a member's values are looked up, once they are `folded`. */
export function lookupColumn(struct: Struct, column: number): number {
  return keyColumns(struct).find((own) => {
    const { keyOf } = struct.members[own]!;
    return keyOf!.length === 1 && keyOf![0] === column;
  }) ?? column;
}

function wholeText(value: number | bigint): string {
  const isNegative = value < 0;
  const codes: number[] = [];
  const digit = (own: number): number => ZERO + (isNegative ? BASE - 1 - own : own);
  if (typeof value === "number") {
    for (let left = Math.abs(value); left > 0; left = Math.floor(left / BASE)) {
      codes.push(digit(left % BASE));
    }
  } else {
    for (
      let left = isNegative ? -value : value;
      left > 0n;
      left >>= BigInt(DIGIT_BITS)
    ) {
      codes.push(digit(Number(left % BigInt(BASE))));
    }
  }
  codes.push(NO_DIGITS + (isNegative ? -codes.length : codes.length));
  return String.fromCharCode(...codes.reverse());
}

/** A whole number that sorts as a float does, with NaN last. */
function floatRank(value: number): bigint {
  if (value !== value) return 2n ** 63n - 1n;
  floatBits.setFloat64(0, Math.abs(value));
  return floatBits.getBigInt64(0) * (value < 0 ? -1n : 1n);
}

function partBody(type: ValueType, value: Value): string {
  if (value === null) return NULL;
  if (typeof value === "string") {
    const text = "nocase" in type ? foldCase(value) : value;
    return TEXT +
      text.replaceAll(NULL, NULL + TEXT).replaceAll(END, NULL + NULL);
  }
  if (type.kind === "float") return wholeText(floatRank(Number(value)));
  return wholeText(typeof value === "bigint" ? value : Number(value));
}

/** One member's part of a key over several. */
export function keyPart(type: ValueType, value: Value): string {
  return partBody(type, value) + END;
}

/**
 * A key column's values for some rows, given those of its members. A key that starts with null is
 * null, and one with a later null ends in its row's number, so that it equals no other. A link to
 * an entity that is deleted by now is null.
 */
export function keyVector(
  view: View,
  struct: Struct,
  column: number,
  read: (column: number) => Vector,
  rowAt: (index: number) => number,
): Vector {
  const columns = struct.members[column]!.keyOf!;
  const types = columns.map((own) => struct.members[own]!.type);
  const vectors = columns.map(read);
  if (columns.length === 1) return folded(types[0]!, vectors[0]!);
  const { length } = vectors[0]!;
  const targets = types.map((type) => type.kind === "link" ? view.table(type.target) : undefined)
    .map((target) => target?.deletedCount ? target : undefined);
  const builder = new TextBuilder(length);
  for (let index = 0; index < length; index++) {
    let [key, hasNull] = ["", false];
    for (let i = 0; i < vectors.length; i++) {
      let value = valueAt(vectors[i]!, index);
      if (value !== null && targets[i]?.isDeleted(value as number)) {
        value = null;
      }
      hasNull ||= value === null;
      key += keyPart(types[i]!, value);
    }
    builder.push(
      key[0] === NULL ? null : hasNull ? key + wholeText(rowAt(index)) : key,
    );
  }
  return builder.finish();
}

/** The keys that start with some whole parts. */
export function keysStarting(parts: string): Range {
  return { low: parts, high: parts.slice(0, -1) + NULL, highExcluded: true };
}

/** The keys that start with some parts, and whose next member is in a range. */
export function keysWithin(
  parts: string,
  type: ValueType,
  range: Range,
): Range {
  /** The least text above the keys that are below a bound, or with `isPast` that are not above it. */
  const edge = (bound: Value, isPast: boolean): string => {
    if (
      typeof bound === "number" && type.kind !== "float" &&
      !Number.isSafeInteger(bound)
    ) {
      // A bound on an int may be any number.
      const whole = Math.floor(Math.max(-(2 ** 64), Math.min(bound, 2 ** 64)));
      return edge(BigInt(whole), isPast || whole !== bound);
    }
    return parts + partBody(type, bound) + (isPast ? NULL : "");
  };
  return {
    low: range.low === undefined ? parts + TEXT : edge(range.low, range.lowExcluded === true),
    high: range.high === undefined ? parts + ABOVE_ALL : edge(range.high, !range.highExcluded),
    highExcluded: true,
  };
}

/** The keys that agree with one up to the end of the part that begins at `start`. */
export function keysTiedWith(key: string, start: number): Range {
  return keysStarting(key.slice(0, key.indexOf(END, start) + 1));
}

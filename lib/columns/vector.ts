// Vectors are plain data that is never changed once built, so they can be shared between
// snapshots, sent to a worker, and mapped straight onto stored bytes.
import { toInteger } from "../text/integer.ts";
import { decodeUtf8 } from "../text/utf8.ts";
import { formatUuid, UUID_BYTES } from "../text/uuid.ts";
import { hasBit } from "./bitmap.ts";
import type { Loan } from "./memory/loan.ts";
import type { Field, Value } from "./types.ts";

interface Shape {
  readonly length: number;
  /** A bit for each row, clear where it is null; null if no row is. A null's slot is zero or empty. */
  readonly valid: Uint8Array | null;
}

/** A Float64Array holds safe integers; a BigInt64Array is for a vector with a larger one. */
export type IntArray = Int8Array | Int16Array | Int32Array | Float64Array | BigInt64Array;
export type CodeArray = Uint8Array | Uint16Array | Uint32Array;

/** Ints, dates, times, datetimes and links. */
export interface IntVector extends Shape {
  readonly kind: "int";
  readonly values: IntArray;
  /** The exact values, if one is past 64 bits. `values` then has the nearest doubles. */
  readonly wide?: readonly bigint[];
}

export interface FloatVector extends Shape {
  readonly kind: "float";
  readonly values: Float64Array;
}

export interface BoolVector extends Shape {
  readonly kind: "bool";
  readonly values: Uint8Array;
}

/** Entry e is the valid UTF-8 in `bytes` from `offsets[e]` to `offsets[e + 1]`. */
export interface TextVector extends Shape {
  readonly kind: "text";
  readonly offsets: Uint32Array;
  readonly bytes: Uint8Array;
  /** Each row's entry, for a dictionary; null if row i is entry i. */
  readonly codes: CodeArray | null;
}

/** Sixteen bytes a row in printed order, starting at a multiple of four in their buffer. */
export interface UuidVector extends Shape {
  readonly kind: "uuid";
  readonly bytes: Uint8Array;
}

/** Row i is `child` from `offsets[i]` to `offsets[i + 1]`. */
export interface ListVector extends Shape {
  readonly kind: "list";
  readonly offsets: Uint32Array;
  readonly child: Vector;
}

/** Nested entities: a vector for each field, each as long as this one. */
export interface StructVector extends Shape {
  readonly kind: "struct";
  readonly children: readonly Vector[];
}

export type NumberVector = IntVector | FloatVector | BoolVector;
export type Vector = NumberVector | TextVector | UuidVector | ListVector | StructVector;

/** Some rows, as a vector for each field. */
export interface Batch {
  readonly length: number;
  readonly columns: readonly Vector[];
  /** A reader that keeps nothing of the columns may end this once it is done with them. */
  readonly loan?: Loan;
}

/** A stream of rows, which is what every writer prints. It can be read once. */
export interface Rows {
  readonly fields: readonly Field[];
  /** The one field is printed as a list of values, not of objects: the ids of a write, a plan. */
  readonly bare?: boolean;
  readonly batches: AsyncIterable<Batch> | Iterable<Batch>;
}

export function isNull(vector: Vector, row: number): boolean {
  return vector.valid !== null && !hasBit(vector.valid, row);
}

export function isNumberVector(vector: Vector): vector is NumberVector {
  return vector.kind === "int" || vector.kind === "float" || vector.kind === "bool";
}

export function isWide(vector: Vector): vector is IntVector & { wide: readonly bigint[] } {
  return vector.kind === "int" && vector.wide !== undefined;
}

/** The entry that holds a row's text. */
export function entryOf(vector: TextVector, row: number): number {
  return vector.codes === null ? row : vector.codes[row]!;
}

/** One cell as a value. For single cells and messages; loops over many read the arrays. */
export function valueAt(vector: Vector, row: number): Value {
  if (isNull(vector, row)) return null;
  switch (vector.kind) {
    case "int": {
      const value = (vector.wide ?? vector.values)[row]!;
      return typeof value === "bigint" ? toInteger(value) : value;
    }
    case "float":
      return vector.values[row]!;
    case "bool":
      return vector.values[row] !== 0;
    case "text": {
      const entry = entryOf(vector, row);
      return decodeUtf8(vector.bytes, vector.offsets[entry]!, vector.offsets[entry + 1]!);
    }
    case "uuid":
      return formatUuid(vector.bytes, row * UUID_BYTES);
    case "list": {
      const items: Value[] = [];
      for (let i = vector.offsets[row]!; i < vector.offsets[row + 1]!; i++) {
        items.push(valueAt(vector.child, i));
      }
      return items;
    }
    case "struct":
      return vector.children.map((child) => valueAt(child, row));
  }
}

const BIGINT_BYTES = 40;

/** The bytes that a vector's arrays take. */
export function vectorBytes(vector: Vector): number {
  const nulls = vector.valid?.length ?? 0;
  switch (vector.kind) {
    case "text":
      return nulls + vector.offsets.byteLength + vector.bytes.length +
        (vector.codes?.byteLength ?? 0);
    case "uuid":
      return nulls + vector.bytes.length;
    case "list":
      return nulls + vector.offsets.byteLength + vectorBytes(vector.child);
    case "struct":
      return vector.children.reduce((sum, child) => sum + vectorBytes(child), nulls);
    default:
      return nulls + vector.values.byteLength + (isWide(vector) ? vector.length * BIGINT_BYTES : 0);
  }
}

/** The same rows, with `onBatch` told the size of each batch as it is read. */
export function watchRows(rows: Rows, onBatch: (length: number) => void): Rows {
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of rows.batches) {
      onBatch(batch.length);
      yield batch;
    }
  }
  return { ...rows, batches: batches() };
}

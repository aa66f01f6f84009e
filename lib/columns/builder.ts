import { ByteBuffer } from "../text/byte_buffer.ts";
import { ZiqError } from "../text/error.ts";
import { fitsInt64, type Integer, toInteger } from "../text/integer.ts";
import { UUID_BYTES, writeUuid } from "../text/uuid.ts";
import { clearBit, newBitmap } from "./bitmap.ts";
import { doubled } from "./memory/room.ts";
import type { Value, ValueType } from "./types.ts";
import {
  entryOf,
  type IntArray,
  type IntVector,
  isNull,
  type ListVector,
  type StructVector,
  type TextVector,
  type UuidVector,
  type Vector,
} from "./vector.ts";

/** Bytes of text, or elements of arrays, in one vector. Past this its buffer could not double again. */
export const MOST_OFFSET = 2 ** 31 - 1;

/** Thrown by a builder that is full. A caller that can work on fewer rows at a time may catch it. */
export class VectorFull extends ZiqError {
  constructor() {
    super("limit", "one member's values are more than the limit of 2 GiB that is handled at once", {
      hint: "choose fewer rows, or give nested links a limit",
    });
  }
}

/** Builds one vector row by row, and is spent by `finish`. Values must suit the type. */
export abstract class VectorBuilder {
  length = 0;
  readonly #nulls: number[] = [];

  push(value: Value): void {
    if (value === null) this.pushNull();
    else this.pushPresent(value);
  }

  pushNull(): void {
    this.#nulls.push(this.length);
    this.pushEmpty();
  }

  /** Copies one row of a vector of the same type. */
  pushRow(vector: Vector, row: number): void {
    if (isNull(vector, row)) this.pushNull();
    else this.copyPresent(vector, row);
  }

  abstract finish(): Vector;
  protected abstract pushPresent(value: NonNullable<Value>): void;
  protected abstract pushEmpty(): void;
  protected abstract copyPresent(vector: Vector, row: number): void;

  protected validity(): Uint8Array | null {
    if (this.#nulls.length === 0) return null;
    const valid = newBitmap(this.length).fill(0xff);
    for (const row of this.#nulls) clearBit(valid, row);
    return valid;
  }
}

export class NumberBuilder extends VectorBuilder {
  readonly #kind: "int" | "float" | "bool";
  #values: Float64Array;
  /** The rows whose integers a double cannot hold. */
  readonly #large: [row: number, value: bigint][] = [];

  constructor(kind: "int" | "float" | "bool", capacity = 8) {
    super();
    this.#kind = kind;
    this.#values = new Float64Array(capacity);
  }

  pushNumber(value: number): void {
    if (this.length === this.#values.length) this.#values = doubled(this.#values);
    this.#values[this.length++] = value;
  }

  protected pushPresent(value: NonNullable<Value>): void {
    if (typeof value === "bigint" && typeof toInteger(value) === "bigint") {
      this.#large.push([this.length, value]);
    }
    this.pushNumber(Number(value));
  }

  protected pushEmpty(): void {
    this.pushNumber(0);
  }

  protected copyPresent(vector: Vector, row: number): void {
    const { wide, values } = vector as IntVector;
    const value: Integer = wide === undefined ? values[row]! : wide[row]!;
    if (typeof value === "number") this.pushNumber(value);
    else this.pushPresent(value);
  }

  finish(): Vector {
    const { length } = this;
    const valid = this.validity();
    const doubles = this.#values.subarray(0, length);
    if (this.#kind === "float") return { kind: "float", length, valid, values: doubles };
    if (this.#kind === "bool") {
      return { kind: "bool", length, valid, values: new Uint8Array(doubles) };
    }
    if (this.#large.length === 0) return { kind: "int", length, valid, values: narrowest(doubles) };
    if (!this.#large.every(([, value]) => fitsInt64(value))) {
      const wide = Array.from(doubles, (value) => Number.isSafeInteger(value) ? BigInt(value) : 0n);
      for (const [row, value] of this.#large) wide[row] = value;
      return { kind: "int", length, valid, values: doubles, wide };
    }
    const values = new BigInt64Array(length);
    for (let row = 0; row < length; row++) values[row] = BigInt(doubles[row]!);
    for (const [row, value] of this.#large) values[row] = value;
    return { kind: "int", length, valid, values };
  }
}

/** Safe integers in the narrowest array that holds them all. */
export function narrowest(values: Float64Array): IntArray {
  let min = 0;
  let max = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (value < min) min = value;
    else if (value > max) max = value;
  }
  const bound = Math.max(-min, max + 1);
  if (bound <= 2 ** 7) return new Int8Array(values);
  if (bound <= 2 ** 15) return new Int16Array(values);
  return bound <= 2 ** 31 ? new Int32Array(values) : values;
}

/** The shared half of text and list builders: where each row ends. */
abstract class OffsetBuilder extends VectorBuilder {
  #offsets: Uint32Array;

  constructor(capacity: number) {
    super();
    this.#offsets = new Uint32Array(capacity + 1);
  }

  /** Ends a row whose content was appended directly. */
  abstract endRow(): void;

  protected endRowAt(offset: number): void {
    if (offset > MOST_OFFSET) throw new VectorFull();
    if (++this.length === this.#offsets.length) this.#offsets = doubled(this.#offsets);
    this.#offsets[this.length] = offset;
  }

  protected pushEmpty(): void {
    this.endRow();
  }

  protected offsets(): Uint32Array {
    return this.#offsets.subarray(0, this.length + 1);
  }
}

export class TextBuilder extends OffsetBuilder {
  /** Append valid UTF-8 here, then call `endRow`. */
  readonly buffer: ByteBuffer;

  constructor(capacity = 8) {
    super(capacity);
    this.buffer = new ByteBuffer(capacity * 8);
  }

  endRow(): void {
    this.endRowAt(this.buffer.length);
  }

  pushBytes(bytes: Uint8Array, start: number, end: number): void {
    this.buffer.append(bytes, start, end);
    this.endRow();
  }

  protected pushPresent(value: NonNullable<Value>): void {
    this.buffer.text(value as string);
    this.endRow();
  }

  protected copyPresent(vector: Vector, row: number): void {
    const { bytes, offsets } = vector as TextVector;
    const entry = entryOf(vector as TextVector, row);
    this.pushBytes(bytes, offsets[entry]!, offsets[entry + 1]!);
  }

  finish(): TextVector {
    const { length } = this;
    const bytes = this.buffer.view();
    const offsets = this.offsets();
    return { kind: "text", length, valid: this.validity(), offsets, bytes, codes: null };
  }
}

export class ListBuilder extends OffsetBuilder {
  /** Push the elements here, then call `endRow`. */
  readonly child: VectorBuilder;

  constructor(child: VectorBuilder, capacity = 8) {
    super(capacity);
    this.child = child;
  }

  endRow(): void {
    this.endRowAt(this.child.length);
  }

  protected pushPresent(value: NonNullable<Value>): void {
    for (const item of value as readonly Value[]) this.child.push(item);
    this.endRow();
  }

  protected copyPresent(vector: Vector, row: number): void {
    const { offsets, child } = vector as ListVector;
    for (let i = offsets[row]!; i < offsets[row + 1]!; i++) this.child.pushRow(child, i);
    this.endRow();
  }

  finish(): ListVector {
    const { length } = this;
    const child = this.child.finish();
    return { kind: "list", length, valid: this.validity(), offsets: this.offsets(), child };
  }
}

export class UuidBuilder extends VectorBuilder {
  readonly #buffer: ByteBuffer;

  constructor(capacity = 8) {
    super();
    this.#buffer = new ByteBuffer(capacity * UUID_BYTES);
  }

  pushBytes(bytes: Uint8Array, start: number): void {
    this.#buffer.append(bytes, start, start + UUID_BYTES);
    this.length++;
  }

  protected pushPresent(value: NonNullable<Value>): void {
    writeUuid(value as string, this.#buffer.reserve(UUID_BYTES), this.#buffer.length);
    this.pushEmpty();
  }

  protected pushEmpty(): void {
    this.#buffer.reserve(UUID_BYTES);
    this.#buffer.length += UUID_BYTES;
    this.length++;
  }

  protected copyPresent(vector: Vector, row: number): void {
    this.pushBytes((vector as UuidVector).bytes, row * UUID_BYTES);
  }

  finish(): UuidVector {
    const bytes = this.#buffer.view();
    return { kind: "uuid", length: this.length, valid: this.validity(), bytes };
  }
}

class StructBuilder extends VectorBuilder {
  readonly #children: readonly VectorBuilder[];

  constructor(children: readonly VectorBuilder[]) {
    super();
    this.#children = children;
  }

  protected pushPresent(value: NonNullable<Value>): void {
    this.#children.forEach((child, i) => child.push((value as readonly Value[])[i]!));
    this.length++;
  }

  protected pushEmpty(): void {
    for (const child of this.#children) child.pushNull();
    this.length++;
  }

  protected copyPresent(vector: Vector, row: number): void {
    this.#children.forEach((child, i) => child.pushRow((vector as StructVector).children[i]!, row));
    this.length++;
  }

  finish(): StructVector {
    const children = this.#children.map((child) => child.finish());
    return { kind: "struct", length: this.length, valid: this.validity(), children };
  }
}

/** A builder for a type, with room for `capacity` rows before it has to grow. */
export function builderFor(type: ValueType, capacity = 8): VectorBuilder {
  switch (type.kind) {
    case "float":
    case "bool":
      return new NumberBuilder(type.kind, capacity);
    case "str":
    case "json":
      return new TextBuilder(capacity);
    case "uuid":
      return new UuidBuilder(capacity);
    case "array":
      return new ListBuilder(builderFor(type.element, capacity), capacity);
    case "struct":
      return new StructBuilder(type.fields.map((field) => builderFor(field.type, capacity)));
    default:
      return new NumberBuilder("int", capacity);
  }
}

export function vectorOf(type: ValueType, values: readonly Value[]): Vector {
  const builder = builderFor(type, values.length);
  for (const value of values) builder.push(value);
  return builder.finish();
}

/** One value, `length` times. */
export function repeated(type: ValueType, value: Value, length: number): Vector {
  const builder = builderFor(type, length);
  for (let row = 0; row < length; row++) builder.push(value);
  return builder.finish();
}

/** Some rows of a vector, in the order given. */
export function takeRows(type: ValueType, vector: Vector, rows: Int32Array): Vector {
  const builder = builderFor(type, rows.length);
  for (let i = 0; i < rows.length; i++) builder.pushRow(vector, rows[i]!);
  return builder.finish();
}

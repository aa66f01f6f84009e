import { UUID_BYTES } from "../../text/uuid.ts";
import { HEAP, type NumberArray } from "../memory/arena.ts";
import { grownLength } from "../memory/room.ts";
import { clearBit } from "../bitmap.ts";
import { VectorFull, vectorOf } from "../builder.ts";
import { exactNumbersOf } from "../numbers.ts";
import { everyRow } from "../selection.ts";
import { hasSmallDictionary, takeFlatText } from "./take.ts";
import type { ValueType } from "../types.ts";
import {
  type IntVector,
  isNull,
  type NumberVector,
  type TextVector,
  type Vector,
} from "../vector.ts";

/** A typed array that is added to at its end. */
export class GrowingArray<T extends NumberArray> {
  length = 0;
  #array: T;

  /** `room` is only space: the array starts empty. */
  constructor(room: T) {
    this.#array = room;
  }

  /** The next `count` numbers, for the caller to fill. */
  extend(count: number): T {
    const end = this.length + count;
    if (end > this.#array.length) {
      if (end >= 2 ** 31) throw new VectorFull();
      const grown = HEAP.like(
        this.#array,
        Math.min(Math.max(end, grownLength(this.#array)), 2 ** 31 - 1),
      );
      grown.set(this.view() as never);
      this.#array = grown;
    }
    this.length = end;
    return this.#array.subarray(end - count, end) as T;
  }

  append(numbers: NumberArray): void {
    this.extend(numbers.length).set(numbers as never);
  }

  view(): T {
    return this.#array.subarray(0, this.length) as T;
  }
}

function appendShifted(to: GrowingArray<Uint32Array>, numbers: NumberArray, by: number): void {
  const added = to.extend(numbers.length);
  added.set(numbers as Uint32Array);
  if (by !== 0) { for (let i = 0; i < added.length; i++) added[i]! += by; }
}

/** Copies of many vectors, one after another. It can be read while it grows. */
export class GrowingVector {
  length = 0;
  readonly #type: ValueType;
  readonly #children: readonly GrowingVector[];
  #valid: GrowingArray<Uint8Array> | undefined;
  /** Numbers, or the bytes of texts and UUIDs. */
  #values: GrowingArray<NumberArray> | undefined;
  #wide: bigint[] | undefined;
  readonly #offsets = new GrowingArray(new Uint32Array(8));
  #codes: GrowingArray<Uint32Array> | undefined;
  /** The dictionary that came last, and where its entries were put. */
  #dictionary: [offsets: Uint32Array, first: number] | undefined;

  constructor(type: ValueType) {
    this.#type = type;
    this.#children = type.kind === "array"
      ? [new GrowingVector(type.element)]
      : type.kind === "struct"
      ? type.fields.map((field) => new GrowingVector(field.type))
      : [];
    this.#offsets.extend(1);
  }

  append(vector: Vector): void {
    this.#appendValidity(vector);
    switch (vector.kind) {
      case "text":
        this.#appendText(vector);
        break;
      case "uuid":
        this.#bytes.append(vector.bytes.subarray(0, vector.length * UUID_BYTES));
        break;
      case "list":
        appendShifted(this.#offsets, vector.offsets.subarray(1), this.#children[0]!.length);
        this.#children[0]!.append(vector.child);
        break;
      case "struct":
        this.#children.forEach((child, i) => child.append(vector.children[i]!));
        break;
      default:
        this.#appendNumbers(vector);
    }
    this.length += vector.length;
  }

  view(): Vector {
    const { length } = this;
    const type = this.#type;
    if (length === 0) return vectorOf(type, []);
    const shape = { length, valid: this.#valid?.view() ?? null };
    const children = this.#children.map((child) => child.view());
    const offsets = this.#offsets.view();
    switch (type.kind) {
      case "str":
      case "json": {
        const codes = this.#codes?.view() ?? null;
        return { kind: "text", ...shape, offsets, bytes: this.#bytes.view(), codes };
      }
      case "uuid":
        return { kind: "uuid", ...shape, bytes: this.#bytes.view() };
      case "array":
        return { kind: "list", ...shape, offsets, child: children[0]! };
      case "struct":
        return { kind: "struct", ...shape, children };
    }
    const kind = type.kind === "float" || type.kind === "bool" ? type.kind : "int";
    const wide = this.#wide && { wide: this.#wide };
    return { kind, ...shape, values: this.#values!.view(), ...wide } as NumberVector;
  }

  get #bytes(): GrowingArray<Uint8Array> {
    return (this.#values ??= new GrowingArray(new Uint8Array(0))) as GrowingArray<Uint8Array>;
  }

  #appendValidity(vector: Vector): void {
    if (vector.valid === null && this.#valid === undefined) return;
    const valid = this.#valid ??= new GrowingArray(new Uint8Array(0));
    valid.extend((this.length + vector.length + 7 >>> 3) - valid.length).fill(0xff);
    const bits = valid.view();
    for (let row = 0; vector.valid !== null && row < vector.length; row++) {
      if (isNull(vector, row)) clearBit(bits, this.length + row);
    }
  }

  #appendText(given: TextVector): void {
    const isKnown = given.codes !== null && given.offsets === this.#dictionary?.[0];
    const vector = given.codes === null || isKnown || hasSmallDictionary(given as Vector)
      ? given
      : takeFlatText(given, everyRow(given.length), HEAP);
    const { offsets, codes } = vector;
    let first = this.#offsets.length - 1;
    if (isKnown) first = this.#dictionary![1];
    else {
      appendShifted(this.#offsets, offsets.subarray(1), this.#bytes.length - offsets[0]!);
      this.#bytes.append(vector.bytes.subarray(offsets[0], offsets.at(-1)));
    }
    if (codes !== null) {
      this.#dictionary = [offsets, first];
      if (this.#codes === undefined) {
        this.#codes = new GrowingArray(new Uint32Array(0));
        this.#codes.append(everyRow(this.length));
      }
    }
    if (this.#codes) appendShifted(this.#codes, codes ?? everyRow(vector.length), first);
  }

  #appendNumbers(vector: NumberVector): void {
    let { values } = vector;
    const held = (this.#values ??= new GrowingArray(HEAP.like(values, 0))).view();
    const widen = (room: NumberArray, numbers: NumberArray): void =>
      (this.#values = new GrowingArray(room)).append(numbers);
    if (this.#wide !== undefined || (vector as IntVector).wide !== undefined) {
      if (this.#wide === undefined) {
        this.#wide = Array.from(held as ArrayLike<number | bigint>, BigInt);
        widen(new Float64Array(0), Float64Array.from(this.#wide, Number));
      }
      const exact = exactNumbersOf(vector);
      for (let i = 0; i < vector.length; i++) this.#wide.push(BigInt(exact[i]!));
      values = Float64Array.from(values as ArrayLike<number | bigint>, Number);
    } else if (held instanceof BigInt64Array) {
      if (!(values instanceof BigInt64Array)) values = BigInt64Array.from(values, BigInt);
    } else if (values instanceof BigInt64Array) {
      widen(new BigInt64Array(0), BigInt64Array.from(held, BigInt));
    } else if (values.BYTES_PER_ELEMENT > held.BYTES_PER_ELEMENT) widen(HEAP.like(values, 0), held);
    this.#values.append(values);
  }
}

export function concatenated(type: ValueType, vectors: readonly Vector[]): Vector {
  if (vectors.length === 1) return vectors[0]!;
  const all = new GrowingVector(type);
  for (const vector of vectors) all.append(vector);
  return all.view();
}

import { withRoom } from "../columns/room.ts";
import { everyRow } from "../columns/selection.ts";
import { specialized } from "../columns/specialize.ts";
import type { Value } from "../columns/types.ts";
import { type CodeArray, isNull, valueAt, type Vector } from "../columns/vector.ts";
import type { Scratch } from "./scratch.ts";

/** Some cells of a vector. */
export interface Cells {
  readonly vector: Vector;
  readonly selection: Int32Array;
}

const UNSEEN = -1;

/** Looks up each code from `from` on, and returns the index of the first that has no id yet. */
function lookUpCodes(
  codes: CodeArray | Int32Array,
  idOfCode: Int32Array,
  selection: Int32Array,
  from: number,
  ids: Int32Array,
): number {
  for (let i = from; i < selection.length; i++) {
    const id = idOfCode[codes[selection[i]!]!]!;
    if (id < 0) return i;
    ids[i] = id;
  }
  return selection.length;
}

/** A loop of its own: inside `lookUpCodes` the same counting stalls some processors threefold. */
function countIds(ids: Int32Array, sizes: Int32Array): void {
  for (let i = 0; i < ids.length; i++) {
    const id = ids[i]!;
    sizes[id] = sizes[id]! + 1 | 0;
  }
}

/** Small numbers that stand for a vector's values, if it has them, and how many there can be. */
function codesOf(vector: Vector): [codes: CodeArray | Int32Array, count: number] | undefined {
  let codes: CodeArray;
  let count: number;
  if (vector.kind === "text" && vector.codes !== null) {
    [codes, count] = [vector.codes, vector.offsets.length - 1];
  } else if ("values" in vector && vector.values.BYTES_PER_ELEMENT <= 2) {
    const { buffer, byteOffset, length, BYTES_PER_ELEMENT } = vector.values;
    codes = new (BYTES_PER_ELEMENT === 1 ? Uint8Array : Uint16Array)(
      buffer as ArrayBuffer,
      byteOffset,
      length,
    );
    count = 256 ** BYTES_PER_ELEMENT;
  } else return undefined;
  if (vector.valid === null) return [codes, count];
  const withNulls = new Int32Array(codes);
  for (let row = 0; row < withNulls.length; row++) if (isNull(vector, row)) withNulls[row] = count;
  return [withNulls, count + 1];
}

/** Decoding a dictionary's texts takes a third of a group-by, so small ones are kept with their vector. */
const decoded = new WeakMap<Vector, Value[]>();
const MOST_DECODED_TEXTS = 1024;
const MOST_DECODED_BYTES = 32 * 1024;

/** Where to note the value of each code of a vector. */
function valuesByCode(vector: Vector, count: number): Value[] {
  const values = decoded.get(vector) ?? new Array<Value>(count);
  const isSmall = vector.kind === "text" && count <= MOST_DECODED_TEXTS &&
    vector.bytes.length <= MOST_DECODED_BYTES;
  if (isSmall) decoded.set(vector, values);
  return values;
}

function arrayKey(items: readonly Value[]): string {
  return JSON.stringify(items.map(String));
}

/** Numbers the distinct values of one key from 0, in order of first appearance. */
class KeyIds {
  readonly #ids = new Map<unknown, number>();

  get count(): number {
    return this.#ids.size;
  }

  assign({ vector, selection }: Cells, ids: Int32Array): void {
    const coded = selection.length * 8 < vector.length ? undefined : codesOf(vector);
    if (coded === undefined || coded[1] > selection.length * 8) {
      for (let i = 0; i < selection.length; i++) {
        ids[i] = this.#idOf(valueAt(vector, selection[i]!));
      }
      return;
    }
    const [codes, count] = coded;
    const idOfCode = new Int32Array(count).fill(UNSEEN);
    const values = valuesByCode(vector, count);
    const lookUp = specialized(lookUpCodes, selection.length, codes);
    for (let i = 0; (i = lookUp(codes, idOfCode, selection, i, ids)) < selection.length;) {
      const code = codes[selection[i]!]!;
      idOfCode[code] = this.#idOf(values[code] ??= valueAt(vector, selection[i]!));
    }
  }

  #idOf(value: Value): number {
    const key = Array.isArray(value) ? arrayKey(value) : value;
    let id = this.#ids.get(key);
    if (id === undefined) this.#ids.set(key, id = this.#ids.size);
    return id;
  }
}

/** Pairs of ids below this make one small integer, which a map looks up fastest. */
const SMALL_ID = 2 ** 15;

/** Numbers the distinct combinations of one or more keys from 0, in order of first appearance. */
export class Groups {
  readonly #keys: readonly KeyIds[];
  /** For each key after the first, the combinations of it with those before it. */
  readonly #pairs: readonly KeyIds[];
  readonly #scratch: Scratch;
  #ids: Int32Array = new Int32Array(0);
  #sizes = new Int32Array(0);

  constructor(keyCount: number, scratch: Scratch) {
    this.#scratch = scratch;
    this.#keys = Array.from({ length: keyCount }, () => new KeyIds());
    this.#pairs = this.#keys.slice(1).map(() => new KeyIds());
  }

  get count(): number {
    return (this.#pairs.at(-1) ?? this.#keys[0]!).count;
  }

  /** The number of rows in each group so far. */
  get sizes(): Int32Array {
    return this.#sizes;
  }

  /** The group of each row, given its cell of each key. The result is valid until the next call. */
  assign(keys: readonly Cells[]): Int32Array {
    const { length } = keys[0]!.selection;
    if (this.#ids.length < length) this.#ids = this.#scratch.take(length);
    const ids = this.#ids.subarray(0, length);
    this.#keys[0]!.assign(keys[0]!, ids);
    this.#pairs.forEach((pairs, k) => {
      const own = new Int32Array(length);
      this.#keys[k + 1]!.assign(keys[k + 1]!, own);
      const values = new Float64Array(length);
      for (let i = 0; i < length; i++) {
        const [a, b] = [ids[i]!, own[i]!];
        values[i] = a < SMALL_ID && b < SMALL_ID ? a * SMALL_ID + b : -(a * 2 ** 26 + b);
      }
      pairs.assign({
        vector: { kind: "int", length, valid: null, values },
        selection: everyRow(length),
      }, ids);
    });
    this.#sizes = withRoom(this.#sizes, this.count);
    countIds(ids, this.#sizes);
    return ids;
  }
}

// Vectors of Arrow's arrays. Each is made for a list of rows, in which -1 is null, so that a null
// struct, a list's slices, runs and unions all come down to choosing the rows of their children.
import { type DataType, Type, UnionMode } from "@uwdata/flechette";
import { anyOf, listOf, lookUp, validityOf } from "../../codecs/declared/containers.ts";
import { convertLeaf } from "../../codecs/declared/leaves.ts";
import {
  type Findings,
  type Leaf,
  type ListShape,
  placeOf,
  type Shape,
  type StructShape,
  typeOf,
} from "../../codecs/declared/shape.ts";
import { hasBit } from "../../columns/bitmap.ts";
import { repeated } from "../../columns/builder.ts";
import { joinRuns, whole } from "../../columns/copy/splice.ts";
import { hasGaps } from "../../columns/copy/take.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Input } from "../../sources/plain/input.ts";
import { arraysOf, type ArrowArray, checkLength, misplaced } from "./arrays.ts";
import { positionsIn, rawValues } from "./leaves.ts";
import type { Dictionary } from "./messages.ts";

export function allRows(length: number): Int32Array {
  const rows = new Int32Array(length);
  for (let i = 0; i < length; i++) rows[i] = i;
  return rows;
}

function withoutNulls({ validity, length }: ArrowArray, rows: Int32Array): Int32Array {
  for (let i = 0; i < rows.length; i++) if (rows[i]! >= length) throw misplaced();
  const bits = validity?.();
  return bits === undefined ? rows : rows.map((row) => row >= 0 && hasBit(bits, row) ? row : -1);
}

/** What each row that is not null points to. */
function followed(rows: Int32Array, targets: Int32Array, limit: number): Int32Array {
  return rows.map((row) => {
    if (row >= 0 && targets[row]! >>> 0 >= limit) throw misplaced();
    return row < 0 ? -1 : targets[row]!;
  });
}

function bitsOf(type: DataType): number {
  return "bitWidth" in type ? type.bitWidth : 32;
}

function runsAt({ children: [ends] }: ArrowArray, rows: Int32Array): Int32Array {
  const positions = positionsIn(ends!.buffers[0]!(), bitsOf(ends!.type), ends!.length);
  return rows.map((row) => {
    let [low, high] = [0, positions.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (positions[middle]! > row) high = middle;
      else low = middle + 1;
    }
    return row < 0 ? -1 : low;
  });
}

/** Where a row's list starts, and its size. */
function listRanges({ type, buffers, length }: ArrowArray): (row: number) => [number, number] {
  if (type.typeId === Type.FixedSizeList) return (row) => [row * type.stride, type.stride];
  const bits = type.typeId === Type.LargeList || type.typeId === Type.LargeListView ? 64 : 32;
  if (buffers.length === 2) {
    const [starts, sizes] = buffers.map((read) => positionsIn(read(), bits, length));
    return (row) => [starts![row]!, sizes![row]!];
  }
  const offsets = positionsIn(buffers[0]!(), bits, length && length + 1);
  return (row) => [offsets[row]!, offsets[row + 1]! - offsets[row]!];
}

/** Reads batches in order, and converts each dictionary once. */
export class VectorReader {
  readonly findings: Findings = new Map();
  dictionaries: ReadonlyMap<number, Dictionary> = new Map();
  readonly #input: Input;
  readonly #entries = new Map<Shape<number>, { dictionary: Dictionary; vector: Vector }>();

  constructor(input: Input) {
    this.#input = input;
  }

  vector(shape: Shape<number>, array: ArrowArray, asked: Int32Array): Vector {
    if (shape.kind === "any") return anyOf(shape, this.vector(shape.inner, array, asked));
    const { type } = array;
    const rows = withoutNulls(array, asked);
    if (type.typeId === Type.Null) return repeated(typeOf(shape), null, rows.length);
    if (type.typeId === Type.RunEndEncoded) {
      return this.vector(shape, array.children[1]!, runsAt(array, rows));
    }
    if (type.typeId === Type.Dictionary) {
      const entries = this.#dictionary(shape, type.dictionary, this.dictionaries.get(type.id));
      const { bitWidth, signed } = type.indices;
      const codes = positionsIn(array.buffers[0]!(), bitWidth, array.length, signed);
      return lookUp(entries, followed(rows, codes, entries.length), hasGaps(rows));
    }
    if (shape.kind === "leaf") return this.#leaf(shape, array, rows);
    return shape.kind === "list"
      ? this.#list(shape, array, rows)
      : this.#struct(shape, array, rows);
  }

  #leaf(leaf: Leaf<number>, array: ArrowArray, rows: Int32Array): Vector {
    const present = hasGaps(rows) ? rows.filter((row) => row >= 0) : rows;
    const values = convertLeaf(rawValues(array, present), leaf, this.findings);
    let rank = 0;
    return present === rows
      ? values
      : lookUp(values, rows.map((row) => row < 0 ? -1 : rank++), true);
  }

  #list(shape: ListShape<number>, array: ArrowArray, rows: Int32Array): Vector {
    const rangeAt = listRanges(array);
    const starts = new Int32Array(rows.length);
    const offsets = new Uint32Array(rows.length + 1);
    for (let i = 0; i < rows.length; i++) {
      const [start, size] = rows[i]! < 0 ? [0, 0] : rangeAt(rows[i]!);
      if (start < 0 || size < 0 || start + size > array.children[0]!.length) throw misplaced();
      starts[i] = start;
      offsets[i + 1] = checkLength(offsets[i]! + size, this.#input.name);
    }
    const items = new Int32Array(offsets[rows.length]!);
    for (let i = 0, at = 0; i < rows.length; i++) {
      for (let item = starts[i]!; at < offsets[i + 1]!;) items[at++] = item++;
    }
    const child = this.vector(shape.item, array.children[0]!, items);
    return listOf(shape, { offsets, valid: validityOf(rows) }, child, this.findings);
  }

  #struct({ fields }: StructShape<number>, array: ArrowArray, rows: Int32Array): Vector {
    const { type, buffers, length } = array;
    let rowsOf = (_child: number): Int32Array => rows;
    if (type.typeId === Type.Union) {
      const tags = positionsIn(buffers[0]!(), 8, length);
      const inner = type.mode === UnionMode.Dense
        ? followed(rows, positionsIn(buffers[1]!(), 32, length), Infinity)
        : rows;
      rowsOf = (child) => inner.map((at, i) => tags[rows[i]!] === type.typeIds[child] ? at : -1);
    }
    const children = fields.map(({ shape }) =>
      this.vector(shape, array.children[placeOf(shape)]!, rowsOf(placeOf(shape)))
    );
    return { kind: "struct", length: rows.length, valid: validityOf(rows), children };
  }

  #dictionary(shape: Shape<number>, type: DataType, dictionary: Dictionary | undefined): Vector {
    if (dictionary === undefined) return repeated(typeOf(shape), null, 0);
    const known = this.#entries.get(shape);
    const pieces: Vector[] = [];
    let rest: Dictionary | undefined = dictionary;
    for (; rest !== undefined && rest !== known?.dictionary; rest = rest.before) {
      const [array] = arraysOf(this.#input, rest.batch, [type]);
      pieces.push(this.vector(shape, array!, allRows(array!.length)));
    }
    if (rest !== undefined) pieces.push(known!.vector);
    const vector = joinRuns(pieces.reverse().map(whole));
    this.#entries.set(shape, { dictionary, vector });
    return vector;
  }
}

// Makes vectors of some rows of a Parquet file. Nulls and lists are found from the leaves' levels.
import { sharedRun } from "../../columns/copy/splice.ts";
import { repeated } from "../../columns/builder.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Job } from "../../threads/mod.ts";
import { anyOf, listOf, lookUp, validityOf } from "../declared/containers.ts";
import { convertLeaf } from "../declared/leaves.ts";
import {
  type Decoded,
  type Findings,
  type Leaf,
  nodesOf,
  placeOf,
  type Shape,
  typeOf,
} from "../declared/shape.ts";
import { type Chunk, ChunkReader, type Levels } from "./chunk.ts";

/** Where a shape is among the levels of its leaves. */
export interface Place {
  /** The first of its leaves that can be read. */
  readonly leaf: number | undefined;
  /** A value starts at each level that repeats no deeper than this, and is defined to `exists`. */
  readonly repeat: number;
  readonly exists: number;
  /** Below this, the value is null. */
  readonly present: number;
}

export interface PartInput {
  readonly rows: number;
  readonly shapes: readonly Shape<Place>[];
  readonly chunks: ReadonlyMap<number, Chunk>;
}

/** The leaf that tells where a shape is null or ends: one that is read anyway, if there is one. */
export function guideOf(shape: Shape<Place>): number | undefined {
  const nodes = nodesOf(shape).filter(({ at }) => at.leaf !== undefined);
  return (nodes.find(({ kind }) => kind === "leaf") ?? nodes.at(-1))?.at.leaf;
}

/** For each of a shape's values, how many before it are not null; or -1 if it is null. */
function ranks(
  { count, repeats, defined }: Levels,
  { repeat, exists, present }: Place,
): Int32Array {
  const out = new Int32Array(count);
  let length = 0;
  for (let i = 0, rank = 0; i < count; i++) {
    const level = defined === undefined ? present : defined[i]!;
    if (level < exists || (repeats !== undefined && repeats[i]! > repeat)) continue;
    out[length++] = level < present ? -1 : rank++;
  }
  return out.subarray(0, length);
}

function listOffsets(
  { count, repeats, defined }: Levels,
  list: Place,
  length: number,
  item: Place,
) {
  const offsets = new Uint32Array(length + 1);
  for (let i = 0, row = 0, items = 0; i < count; i++) {
    const level = defined === undefined ? item.exists : defined[i]!;
    if (repeats![i]! <= list.repeat && level >= list.exists) row++;
    if (repeats![i]! <= item.repeat && level >= item.exists) items++;
    offsets[row] = items;
  }
  if (offsets[0] !== 0) throw new RangeError("a list starts in the middle");
  return offsets;
}

class Assembler {
  readonly findings: Findings = new Map();
  readonly #chunks: PartInput["chunks"];
  readonly #readers = new Map<number, ChunkReader>();

  constructor(chunks: PartInput["chunks"]) {
    this.#chunks = chunks;
  }

  vector(shape: Shape<Place>, length: number): Vector {
    if (shape.kind === "any") return anyOf(shape, this.vector(shape.inner, length));
    const guide = guideOf(shape);
    if (guide === undefined) return repeated(typeOf(shape), null, length);
    const chunk = this.#chunks.get(guide)!;
    const reader = this.#readers.get(guide) ?? new ChunkReader(chunk);
    this.#readers.set(guide, reader);
    // Only where nothing repeats may pages hold more rows than were asked for.
    const part = (rows: number): { from: number; to: number } => {
      const to = chunk.skip + length;
      if (rows === to || (rows > to && chunk.mostRepeat === 0)) return { from: chunk.skip, to };
      throw new RangeError("a column has the wrong number of rows");
    };
    if (shape.kind === "leaf") {
      const vector = this.#leaf(shape, reader);
      this.#readers.delete(guide);
      return sharedRun({ vector, ...part(vector.length) });
    }
    const all = ranks(reader, shape.at);
    const { from, to } = part(all.length);
    const valid = validityOf(all.subarray(from, to));
    if (shape.kind === "struct") {
      const children = shape.fields.map((field) => this.vector(field.shape, length));
      return { kind: "struct", length, valid, children };
    }
    const offsets = listOffsets(reader, shape.at, length, placeOf(shape.item));
    const child = this.vector(shape.item, offsets[length]!);
    return listOf(shape, { offsets, valid }, child, this.findings);
  }

  #leaf(leaf: Leaf<Place>, reader: ChunkReader): Vector {
    const { entries, positions } = reader.values((raw) => convertLeaf(raw, leaf, this.findings));
    const rows = reader.defined && ranks(reader, leaf.at);
    if (rows === undefined || rows.length === (positions ?? entries).length) {
      return positions === undefined ? entries : lookUp(entries, positions, false);
    }
    for (let i = 0; positions !== undefined && i < rows.length; i++) {
      if (rows[i]! >= 0) rows[i] = positions[rows[i]!]!;
    }
    return lookUp(entries, rows, true);
  }
}

export const DECODE_PARQUET: Job<PartInput, Decoded> = {
  name: "parquet",
  run({ rows, shapes, chunks }) {
    const assembler = new Assembler(chunks);
    const vectors = shapes.map((shape) => assembler.vector(shape, rows));
    return { vectors, findings: assembler.findings };
  },
};

// Batches in a temporary file. Each is two lengths, its shape as JSON, and then its arrays, which
// are used where they lie once they are read back.
import { HEAP, type NumberArray } from "../../columns/memory/arena.ts";
import { everyRow, rowsFrom } from "../../columns/selection.ts";
import { spelledBytes } from "../../columns/copy/spelled.ts";
import { take, takeFlatText } from "../../columns/copy/take.ts";
import type { Batch, Vector } from "../../columns/vector.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { tuning } from "../tuning.ts";
import type { Memory, SpillFile } from "./memory.ts";

const ARRAY_TYPES = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float64Array,
  BigInt64Array,
] as const;

const HEADER_BYTES = 8;
const ALIGNMENT = 8;

interface Placed {
  readonly arrayType: number;
  readonly start: number;
  readonly count: number;
}

function aligned(bytes: number): number {
  return Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
}

/** Without dictionaries, which may hold the texts of other rows. */
function spelledOut(vector: Vector): Vector {
  if (vector.kind === "list") return { ...vector, child: spelledOut(vector.child) };
  if (vector.kind === "struct") return { ...vector, children: vector.children.map(spelledOut) };
  return vector.kind === "text" ? takeFlatText(vector, everyRow(vector.length), HEAP) : vector;
}

/** Adds the rows from `from` up to `to` as one block. */
export function writeBlock(file: SpillFile, batch: Batch, from: number, to: number): void {
  const rows = rowsFrom(from, to - from);
  const columns = batch.columns.map((vector) => spelledOut(take(vector, rows)));
  const arrays: [start: number, array: NumberArray][] = [];
  let size = 0;
  const place = (_: string, value: unknown): unknown => {
    if (typeof value === "bigint") return String(value);
    const arrayType = ARRAY_TYPES.findIndex((type) => value instanceof type);
    if (arrayType < 0) return value;
    const [start, array] = [size, value as NumberArray];
    arrays.push([start, array]);
    size += aligned(array.byteLength);
    return { arrayType, start, count: array.length } satisfies Placed;
  };
  const json = JSON.stringify({ length: rows.length, columns }, place);
  const first = HEADER_BYTES + aligned(json.length);
  const block = new Uint8Array(first + size);
  new Uint32Array(block.buffer, 0, 2).set([json.length, size]);
  new TextEncoder().encodeInto(json, block.subarray(HEADER_BYTES));
  for (const [start, { buffer, byteOffset, byteLength }] of arrays) {
    block.set(new Uint8Array(buffer, byteOffset, byteLength), first + start);
  }
  file.append(block);
}

/** Writes blocks of about one size, learning how many rows that is as it goes. */
export class BlockWriter {
  readonly #memory: Memory;
  readonly #blockBytes: number;
  #blockRows = tuning.batchRows;

  constructor(memory: Memory, blockBytes = memory.blockBytes) {
    this.#memory = memory;
    this.#blockBytes = blockBytes;
  }

  /** Adds a block of the rows that start at `from`, and returns where it ends. */
  write(file: SpillFile, batch: Batch, from: number): number {
    for (;;) {
      const to = Math.min(batch.length, from + this.#blockRows);
      const bytes = batch.columns.reduce((sum, own) => sum + spelledBytes(own, from, to), 0);
      this.#blockRows = Math.ceil((to - from) * this.#blockBytes / bytes);
      if (bytes > this.#blockBytes * 2 && this.#blockRows < to - from) continue;
      writeBlock(file, batch, from, to);
      this.#memory.discard(bytes * 3);
      return to;
    }
  }
}

/** The block at `start`, and where the next one is. */
export function readBlock(file: SpillFile, start: number): [Batch, number] {
  const [shapeBytes, arrayBytes] = new Uint32Array(file.read(start, HEADER_BYTES).buffer);
  const end = start + HEADER_BYTES + aligned(shapeBytes!) + arrayBytes!;
  return [blockBetween(file, start, end), end];
}

/** A block whose end is known, which takes one read and not two. */
export function blockBetween(file: SpillFile, from: number, to: number): Batch {
  const bytes = file.read(from, to - from);
  const shapeBytes = new Uint32Array(bytes.buffer, 0, 1)[0]!;
  const first = HEADER_BYTES + aligned(shapeBytes);
  // A reviver would take several times as long, and a join reads a block for each outer row.
  const revived = (shape: Record<string, unknown>): unknown => {
    const { arrayType, start, count } = shape as unknown as Placed;
    if (arrayType !== undefined) {
      return new ARRAY_TYPES[arrayType]!(bytes.buffer, first + start, count);
    }
    for (const key in shape) {
      const value = shape[key];
      if (typeof value !== "object" || value === null) continue;
      shape[key] = key === "wide"
        ? (value as string[]).map(BigInt)
        : revived(value as Record<string, unknown>);
    }
    return shape;
  };
  return revived(JSON.parse(decodeUtf8(bytes, HEADER_BYTES, HEADER_BYTES + shapeBytes))) as Batch;
}

// New vectors from pieces of others, copied in runs rather than cell by cell.
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import { clearBit, newBitmap } from "../bitmap.ts";
import { MOST_OFFSET, VectorFull } from "../builder.ts";
import { exactNumbersOf, vectorOfBigints } from "../numbers.ts";
import {
  type IntArray,
  isNull,
  isWide,
  type ListVector,
  type NumberVector,
  type StructVector,
  type TextVector,
  type UuidVector,
  type Vector,
} from "../vector.ts";

/** The rows of a vector from `from` up to `to`. */
export interface Run<V extends Vector = Vector> {
  readonly vector: V;
  readonly from: number;
  readonly to: number;
}

export function whole<V extends Vector>(vector: V): Run<V> {
  return { vector, from: 0, to: vector.length };
}

/** Joins one or more runs of one type. */
export function joinRuns(runs: readonly Run[]): Vector {
  const first = runs[0]!.vector;
  const length = runs.reduce((sum, { from, to }) => sum + to - from, 0);
  if (runs.length === 1 && length === first.length) return first;
  const shape = { length, valid: joinValidity(runs, length) };
  switch (first.kind) {
    case "text":
      return { kind: "text", ...shape, ...joinText(runs as Run<TextVector>[], length) };
    case "uuid": {
      const buffer = new ByteBuffer(length * UUID_BYTES);
      for (const { vector, from, to } of runs as Run<UuidVector>[]) {
        buffer.append(vector.bytes, from * UUID_BYTES, to * UUID_BYTES);
      }
      return { kind: "uuid", ...shape, bytes: buffer.bytes };
    }
    case "list": {
      const lists = runs as Run<ListVector>[];
      const child = joinRuns(lists.map(({ vector: { child, offsets }, from, to }) => (
        { vector: child, from: offsets[from]!, to: offsets[to]! }
      )));
      return { kind: "list", ...shape, offsets: joinOffsets(lists, length), child };
    }
    case "struct": {
      const children = first.children.map((_, i) =>
        joinRuns(runs.map((run) => ({ ...run, vector: (run.vector as StructVector).children[i]! })))
      );
      return { kind: "struct", ...shape, children };
    }
    default: {
      if (runs.some(({ vector }) => isWide(vector))) return joinWide(runs, shape.valid);
      const values = joinNumbers(runs as Run<NumberVector>[], length);
      return { kind: first.kind, ...shape, values } as NumberVector;
    }
  }
}

/** A run as a vector that shares the memory of the whole, where its encoding allows. */
export function sharedRun(run: Run): Vector {
  const { vector, from, to } = run;
  const length = to - from;
  if (vector.valid !== null || length === vector.length) return joinRuns([run]);
  if ("values" in vector && !isWide(vector)) {
    return { ...vector, length, values: vector.values.subarray(from, to) } as Vector;
  }
  if (vector.kind === "uuid") {
    return { ...vector, length, bytes: vector.bytes.subarray(from * UUID_BYTES, to * UUID_BYTES) };
  }
  if (vector.kind !== "text") return joinRuns([run]);
  if (vector.codes !== null) return { ...vector, length, codes: vector.codes.subarray(from, to) };
  const bytes = vector.bytes.subarray(vector.offsets[from], vector.offsets[to]);
  return { ...vector, length, offsets: joinOffsets([{ vector, from, to }], length), bytes };
}

/** `base` with the rows at ascending `positions` replaced by the rows of `values`. */
export function replaceRows(
  base: Vector,
  positions: ArrayLike<number>,
  values: Vector,
  length = base.length,
): Vector {
  const runs: Run[] = [];
  let done = 0;
  for (let from = 0, to = 1; from < positions.length; from = to++) {
    while (to < positions.length && positions[to] === positions[to - 1]! + 1) to++;
    if (positions[from]! > done) runs.push({ vector: base, from: done, to: positions[from]! });
    runs.push({ vector: values, from, to });
    done = positions[to - 1]! + 1;
  }
  if (done < length) runs.push({ vector: base, from: done, to: length });
  return joinRuns(runs);
}

function joinValidity(runs: readonly Run[], length: number): Uint8Array | null {
  let valid: Uint8Array | null = null;
  let at = 0;
  for (const { vector, from, to } of runs) {
    for (let row = from; vector.valid !== null && row < to; row++) {
      if (isNull(vector, row)) clearBit(valid ??= newBitmap(length).fill(0xff), at + row - from);
    }
    at += to - from;
  }
  return valid;
}

function joinWide(runs: readonly Run[], valid: Uint8Array | null): Vector {
  const exact: bigint[] = [];
  for (const { vector, from, to } of runs) {
    const values = exactNumbersOf(vector);
    for (let row = from; row < to; row++) exact.push(BigInt(values[row]!));
  }
  return vectorOfBigints(exact, valid);
}

function joinNumbers(runs: readonly Run<NumberVector>[], length: number): IntArray | Uint8Array {
  const widest = runs.map(({ vector }) => vector.values).reduce((a, b) =>
    b instanceof BigInt64Array || b.BYTES_PER_ELEMENT > a.BYTES_PER_ELEMENT ? b : a
  );
  const values = new (widest.constructor as new (length: number) => IntArray)(length);
  let at = 0;
  for (const { vector, from, to } of runs) {
    if (values instanceof BigInt64Array && !(vector.values instanceof BigInt64Array)) {
      for (let row = from; row < to; row++) values[at + row - from] = BigInt(vector.values[row]!);
    } else (values as Float64Array).set(vector.values.subarray(from, to) as Float64Array, at);
    at += to - from;
  }
  return values;
}

function joinOffsets(runs: readonly Run<ListVector | TextVector>[], length: number): Uint32Array {
  const joined = new Uint32Array(length + 1);
  let at = 0;
  for (const { vector: { offsets }, from, to } of runs) {
    const distance = joined[at]! - offsets[from]!;
    if (offsets[to]! + distance > MOST_OFFSET) throw new VectorFull();
    for (let row = from; row < to; row++) joined[++at] = offsets[row + 1]! + distance;
  }
  return joined;
}

type TextArrays = Pick<TextVector, "offsets" | "bytes" | "codes">;

function joinEntries(runs: readonly Run<TextVector>[], count: number): TextArrays {
  const offsets = joinOffsets(runs, count);
  const buffer = new ByteBuffer(offsets[count]!);
  for (const { vector, from, to } of runs) {
    buffer.append(vector.bytes, vector.offsets[from]!, vector.offsets[to]!);
  }
  return { offsets, bytes: buffer.bytes, codes: null };
}

/** With a dictionary among the runs the result is one too, in which a text may stand twice. */
function joinText(runs: readonly Run<TextVector>[], length: number): TextArrays {
  if (runs.every(({ vector }) => vector.codes === null)) return joinEntries(runs, length);
  const entries: Run<TextVector>[] = [];
  const firstEntries = new Map<TextVector, number>();
  const codes = new Uint32Array(length);
  let count = 0;
  let at = 0;
  for (const run of runs) {
    const { vector, from, to } = run;
    if (vector.codes === null) {
      entries.push(run);
      for (let row = from; row < to; row++) codes[at++] = count++;
      continue;
    }
    if (!firstEntries.has(vector)) {
      firstEntries.set(vector, count);
      entries.push({ vector, from: 0, to: vector.offsets.length - 1 });
      count += vector.offsets.length - 1;
    }
    const first = firstEntries.get(vector)!;
    for (let row = from; row < to; row++) codes[at++] = first + vector.codes[row]!;
  }
  return {
    ...joinEntries(entries, count),
    codes: count <= 2 ** 16 ? new Uint16Array(codes) : codes,
  };
}

import { hashRows } from "../../columns/keys/hash.ts";
import { isNull, type Vector } from "../../columns/vector.ts";

function mixed(hash: number, next: number): number {
  return Math.imul(hash ^ hash >>> 15, 0x9e3779b1) + next | 0;
}

function hashesOf(vector: Vector): Int32Array {
  if (vector.kind === "struct") return keyHashes(vector.children, vector.length);
  if (vector.kind !== "list") return hashRows(vector);
  const { child, offsets } = vector;
  const items = keyHashes([child], child.length);
  return new Int32Array(vector.length).map((_, row) =>
    items.subarray(offsets[row], offsets[row + 1]).reduce(mixed, 1)
  );
}

/** A hash for each row, which is the same for rows that a `KeyTable` takes for one group. */
export function keyHashes(keys: readonly Vector[], length: number): Int32Array {
  const hashes = new Int32Array(length);
  for (const key of keys) {
    const own = hashesOf(key);
    for (let row = 0; row < length; row++) {
      hashes[row] = mixed(hashes[row]!, isNull(key, row) ? 0 : own[row]!);
    }
  }
  return hashes;
}

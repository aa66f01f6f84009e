// Compares results of any size, whose floats may differ in their last digits.
import { draw } from "./data.ts";
import type { Query } from "./suites/suite.ts";

export interface Digest {
  readonly rows: number;
  /** For each column, its cells times weights between -1 and 1 that stand for their rows. */
  readonly sums: readonly number[];
  /** For each column, the sum of its cells' squares, which says how far rounding can move `sums`. */
  readonly squares: readonly number[];
  /** Of every bit of every cell, in order. */
  readonly checksum: number;
}

const TOLERANCE = 1e-9;
const DAY_MS = 86_400_000;
const FLOAT = new Float64Array(1);
const BITS = new Int32Array(FLOAT.buffer);

/** A date is its day's number, and a text its hash. */
function numberOf(cell: unknown): number {
  if (cell instanceof Date) return cell.getTime() / DAY_MS;
  // SQL's NaN, as from a correlation of constants, is null in ZiQL.
  if (cell === null || Number.isNaN(cell)) return -Math.PI;
  if (typeof cell !== "string") return Number(cell);
  let hash = 0x811c9dc5;
  for (let i = 0; i < cell.length; i++) hash = Math.imul(hash ^ cell.charCodeAt(i), 0x01000193);
  return hash;
}

function mixed(hash: number, value: number): number {
  FLOAT[0] = value;
  return draw(draw(hash, BITS[0]!), BITS[1]!);
}

export function digestOf(result: Iterable<readonly unknown[]>, { keys, isSorted }: Query): Digest {
  const [sums, squares]: [number[], number[]] = [[], []];
  let [rows, checksum] = [0, 0];
  for (const row of result) {
    const cells = row.map(numberOf);
    const place = draw(rows++, 0);
    const identity = keys === undefined ? place : cells.slice(0, keys).reduce(mixed, 0);
    cells.forEach((cell, column) => {
      const weight = (isSorted && column < keys! ? place : identity) / 2 ** 31 -
        1;
      sums[column] = (sums[column] ?? 0) + cell * weight;
      squares[column] = (squares[column] ?? 0) + cell * cell;
    });
    checksum = cells.reduce(mixed, checksum);
  }
  return { rows, sums, squares, checksum };
}

/** How two results differ, if they do. */
export function difference(a: Digest, b: Digest): string | undefined {
  if (a.rows !== b.rows) return `${a.rows} rows against ${b.rows}`;
  if (a.sums.length !== b.sums.length) return `${a.sums.length} columns against ${b.sums.length}`;
  const column = a.sums.findIndex((sum, i) =>
    !(Math.abs(sum - b.sums[i]!) <= Math.sqrt(b.squares[i]!) * TOLERANCE)
  );
  return column < 0 ? undefined : `column ${column + 1} differs`;
}

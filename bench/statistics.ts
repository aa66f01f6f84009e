import type { Digest } from "./answers.ts";

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1]! + sorted[sorted.length - 1 >> 1]!) / 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(
    values.reduce((sum, value) => sum + Math.log(value), 0) / values.length,
  );
}

/** What a probe reports of one piece of work. */
export interface Sample {
  readonly ms: number;
  /** Equal for every contender that got the same answers. */
  readonly answer?: string;
  /** A suite's query has these in place of `answer`, one for each round that was checked. */
  readonly digests?: readonly Digest[];
  /** Why a suite's query has no time. */
  readonly error?: string;
}

export async function timed<T>(
  work: () => T | Promise<T>,
): Promise<[ms: number, result: T]> {
  const started = performance.now();
  const result = await work();
  return [performance.now() - started, result];
}

/** Rows as text that is equal across engines: values only, and floats to nine digits. */
export function answerOf(rows: readonly object[]): string {
  // The nudge keeps an average that ends in 5 from rounding either way by its last bit.
  const plain = (value: unknown): unknown =>
    typeof value === "string" ? value : Number((Number(value) * (1 + 1e-12)).toPrecision(9));
  return JSON.stringify(rows.map((row) => Object.values(row).map(plain)));
}

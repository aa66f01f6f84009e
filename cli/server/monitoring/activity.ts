// Counts and times queries, since the start and for each recent second.

export const OUTCOMES = ["read", "write", "error"] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** The upper bounds of the latency buckets, in milliseconds. */
export const BOUNDS_MS: readonly number[] = [
  ...[0.1, 1, 10, 100, 1000].flatMap((scale) => [scale, scale * 2.5, scale * 5]),
  10_000,
  Infinity,
];
const RECENT_SECONDS = 120;

export class Tally {
  read = 0;
  write = 0;
  error = 0;
  milliseconds = 0;
  slowest = 0;
  readonly buckets: Float64Array = new Float64Array(BOUNDS_MS.length);

  get count(): number {
    return this.read + this.write + this.error;
  }

  add(outcome: Outcome, milliseconds: number, bucket: number): void {
    this[outcome]++;
    this.milliseconds += milliseconds;
    this.slowest = Math.max(this.slowest, milliseconds);
    this.buckets[bucket]!++;
  }

  /** A latency that this share of the queries stayed within; null if there was none. */
  quantile(share: number): number | null {
    if (this.count === 0) return null;
    let left = this.count * share;
    const bucket = this.buckets.findIndex((count) => (left -= count) <= 0);
    return Math.min(BOUNDS_MS[bucket]!, this.slowest);
  }
}

export class Activity {
  readonly total: Tally = new Tally();
  running = 0;
  readonly #started = performance.now();
  readonly #recent = new Map<number, Tally>();

  get uptimeSeconds(): number {
    return (performance.now() - this.#started) / 1000;
  }

  record(outcome: Outcome, started: number): void {
    const now = performance.now();
    const milliseconds = now - started;
    let bucket = 0;
    while (milliseconds > BOUNDS_MS[bucket]!) bucket++;
    this.total.add(outcome, milliseconds, bucket);
    const second = Math.floor(now / 1000);
    (this.#recent.get(second) ?? this.#begin(second)).add(outcome, milliseconds, bucket);
  }

  /** A tally for each of the last seconds, ending with the one in progress. */
  recent(): Tally[] {
    const first = Math.floor(performance.now() / 1000) - RECENT_SECONDS + 1;
    return Array.from(
      { length: RECENT_SECONDS },
      (_, i) => this.#recent.get(first + i) ?? new Tally(),
    );
  }

  #begin(second: number): Tally {
    for (const old of this.#recent.keys()) {
      if (old <= second - RECENT_SECONDS) this.#recent.delete(old);
    }
    const tally = new Tally();
    this.#recent.set(second, tally);
    return tally;
  }
}

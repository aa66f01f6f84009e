// Bun lets dropped arrays grow to several times the live ones before it collects them, which would
// make a cache's limit mean little. Deno collects them promptly by itself.

const collect = (globalThis as { Bun?: { gc(now: boolean): void } }).Bun?.gc;

export const MOST_GARBAGE_BYTES = 32 * 2 ** 20;
/** A program with a large heap of its own spends at most one part in this many on these collections. */
const REST_FACTOR = 10;

let garbageBytes = 0;
let restUntil = 0;

export function collectGarbage(): void {
  const started = performance.now();
  collect?.(true);
  restUntil = started + (performance.now() - started) * REST_FACTOR;
  garbageBytes = 0;
}

/** Notes that some bytes are no longer needed, and has them collected once they add up. */
export function noteGarbage(bytes: number): void {
  if (collect === undefined || (garbageBytes += bytes) < MOST_GARBAGE_BYTES) return;
  if (performance.now() >= restUntil) collectGarbage();
}

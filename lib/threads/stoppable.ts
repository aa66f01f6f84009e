import { cancelled } from "../text/error.ts";
import { anySignal } from "./abort.ts";

/**
 * An iterator that may wait for ever for its next item. A generator would let `return` wait behind
 * that `next`; here it fires the generator's signal, and the `next` ends quietly. `start` is called
 * at once, but what it throws waits for the first `next`.
 */
export function stoppable<T>(
  start: (signal: AbortSignal) => AsyncGenerator<T, void>,
  signal?: AbortSignal,
): AsyncGenerator<T, void> {
  const leaving = new AbortController();
  const { promise, resolve } = Promise.withResolvers<AsyncGenerator<T, void>>();
  resolve(Promise.try(start, anySignal(signal, leaving.signal)!));
  promise.catch(() => {});
  const items = (async function* (): AsyncGenerator<T, void> {
    try {
      yield* await promise;
    } catch (error) {
      if (!leaving.signal.aborted) throw signal?.aborted ? cancelled(signal) : error;
    }
  })();
  const end = items.return.bind(items);
  items.return = (value) => {
    leaving.abort();
    return end(value);
  };
  return items;
}

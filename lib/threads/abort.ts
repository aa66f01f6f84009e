// Ending a wait for something that knows nothing of signals.
import { cancelled } from "../text/error.ts";

type Signal = AbortSignal | undefined;

/** A signal that fires with the first of some, any of which may be missing. */
export function anySignal(...signals: Signal[]): Signal {
  const given = signals.filter((signal) => signal !== undefined);
  return given.length > 1 ? AbortSignal.any(given) : given[0];
}

/** Calls `stop` with the error of a signal that has fired, or that fires before disposal. */
export function onAbort(signal: Signal, stop: (error: Error) => void): Disposable {
  const listener = (): void => stop(cancelled(signal!));
  if (signal?.aborted) listener();
  else signal?.addEventListener("abort", listener);
  return { [Symbol.dispose]: () => signal?.removeEventListener("abort", listener) };
}

/** Settles as `work` does, or rejects when the signal fires. The work itself goes on. */
export function unlessAborted<T>(work: Promise<T>, signal: Signal): Promise<T> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const listening = onAbort(signal, reject);
    work.then(resolve, reject).finally(() => listening[Symbol.dispose]());
  });
}

/** Resolves after some time, or rejects when the signal fires. */
export async function pause(milliseconds: number, signal: Signal): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const timer = setTimeout(resolve, milliseconds);
  await unlessAborted(promise, signal).finally(() => clearTimeout(timer));
}

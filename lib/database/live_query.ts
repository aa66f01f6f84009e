// When a query has to be run again: after a commit that replaced a table which it read.
import type { Schema } from "../columns/schema.ts";
import type { Source, Table, View } from "../columns/source.ts";
import { cancelled, ZiqError } from "../text/error.ts";
import { pause, unlessAborted } from "../threads/abort.ts";
import { chainWrites, type Script } from "../ziql/syntax/tree.ts";

/** One run's result. Two results are the same if their digests are. */
export interface Digested<T> {
  readonly result: T;
  readonly digest: string;
  /** Called in place of handing over a result that is nothing new. */
  readonly discard?: () => void;
}

/** What one run has read. Tables never change, so one that is still in place has the same rows. */
class Reads {
  #schema: Schema | undefined;
  readonly #tables = new Map<string, WeakRef<Table>>();

  /** The source, noting what is read from it. */
  through(source: Source): Source {
    return {
      timeStep: source.timeStep,
      read: () => {
        const snapshot = source.read();
        return { ...this.#noting(snapshot), [Symbol.dispose]: () => snapshot[Symbol.dispose]() };
      },
      peek: (work) => source.peek((view) => work(this.#noting(view))),
      write: (signal) => source.write(signal),
      close(): void {},
    };
  }

  areCurrent(view: View): boolean {
    return view.schema === this.#schema &&
      this.#tables.entries().every(([struct, table]) => view.table(struct) === table.deref());
  }

  #noting(view: View): View {
    this.#schema ??= view.schema;
    return {
      schema: view.schema,
      prepare: view.prepare?.bind(view),
      table: (struct) => {
        const table = view.table(struct);
        if (!this.#tables.has(struct)) this.#tables.set(struct, new WeakRef(table));
        return table;
      },
    };
  }
}

async function untilStale(source: Source, reads: Reads, signal: AbortSignal): Promise<void> {
  let wake = (): void => {};
  // Listening comes first, so that no commit falls between a look and the wait.
  using _listening = source.onCommit!(() => wake());
  while (source.peek((view) => reads.areCurrent(view))) {
    await unlessAborted(new Promise<void>((resolve) => wake = resolve), signal);
  }
}

export function checkWatchable({ statements, source }: Script): void {
  const write = statements.find((each) => each.kind === "chain" && chainWrites(each));
  if (write === undefined && statements.some(({ kind }) => kind === "chain")) return;
  throw write === undefined ? new ZiqError("invalid", "there is no query to watch") : new ZiqError(
    "invalid",
    "a query that writes cannot be watched",
    source.place(write.start, write.end),
  );
}

/**
 * The first result of `run`, and each later one that differs from the one before. It runs only when
 * asked for the next, so a slow reader skips to the latest, and an idle one holds nothing.
 */
export async function* liveResults<T>(
  source: Source,
  run: (source: Source) => Promise<Digested<T>>,
  signal: AbortSignal,
): AsyncGenerator<T, void> {
  let latest: string | undefined;
  for (;;) {
    if (signal.aborted) throw cancelled(signal);
    const [reads, started] = [new Reads(), performance.now()];
    const { result, digest, discard } = await run(reads.through(source));
    // Resting as long as the run took leaves half of the thread to a busy writer.
    const restedAt = 2 * performance.now() - started;
    if (digest === latest) discard?.();
    else yield result;
    latest = digest;
    await untilStale(source, reads, signal);
    const rest = restedAt - performance.now();
    if (rest >= 1) await pause(rest, signal);
  }
}

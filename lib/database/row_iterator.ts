// What `iterate` returns. It lets go of its snapshot as early as it can, since that pins the log.
import type { Result } from "../engine/statement/session.ts";
import { cancelled } from "../text/error.ts";
import { onAbort } from "../threads/abort.ts";
import { abandon, endWhenDropped } from "../threads/dropped.ts";
import { type Cell, objectMaker } from "./objects.ts";

export interface Reading {
  readonly results: AsyncIterable<Result>;
  /** Whether reading ahead is sure not to start another statement. */
  readonly isOneStatement: boolean;
}

type Pages = AsyncGenerator<Cell[], void>;

function pagesOf(results: AsyncIterable<Result>, signal: AbortSignal | undefined): Pages {
  const pages: Pages = (async function* (): Pages {
    using _listening = onAbort(signal, () => abandon(pages));
    for await (const { rows } of results) {
      const make = objectMaker(rows);
      for await (const batch of rows.batches) yield make(batch);
    }
  })();
  return pages;
}

async function* rowsOf<T>(
  pages: Pages,
  readsAhead: boolean,
  signal: AbortSignal | undefined,
): AsyncGenerator<T> {
  try {
    let page = await pages.next();
    // So a result of one batch has ended, and holds nothing, before its first row is seen.
    let ahead = readsAhead ? pages.next() : undefined;
    await ahead?.catch(() => {});
    for (; !page.done; page = await (ahead ?? pages.next()), ahead = undefined) {
      for (const row of page.value) {
        if (signal?.aborted) throw cancelled(signal);
        yield row as T;
      }
    }
    if (signal?.aborted) throw cancelled(signal);
  } finally {
    await pages.return();
  }
}

/** The rows of some results. `start` is called at once, but what it throws waits for the first `next`. */
export function rowIterator<T>(start: () => Reading, signal?: AbortSignal): AsyncGenerator<T> {
  try {
    const { results, isOneStatement } = start();
    const pages = pagesOf(results, signal);
    const rows = rowsOf<T>(pages, isOneStatement, signal);
    endWhenDropped(rows, pages);
    return rows;
  } catch (error) {
    // deno-lint-ignore require-yield
    return (async function* (): AsyncGenerator<T> {
      throw error;
    })();
  }
}

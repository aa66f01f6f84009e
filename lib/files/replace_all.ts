import { cancelled } from "../text/error.ts";
import { backUp } from "./backup.ts";
import { withLocks } from "./lock.ts";
import { replaceFile, Replacement } from "./replace.ts";

export interface FileChange {
  readonly path: string;
  readonly before: Uint8Array;
  readonly after: Uint8Array;
}

export interface ReplaceOptions<Change> {
  /** Keep each file's old content in its path plus `.bak`. */
  readonly backup?: boolean;
  /** It is heeded until the first file is swapped. */
  readonly signal?: AbortSignal;
  /** Runs under the file's lock, and gives the change that is due by now, if any. */
  readonly confirm: (planned: Change) => Change | undefined;
}

/** Each lock takes a descriptor. */
const MOST_LOCKS = 100;

/**
 * Replaces all of some files, or none, and returns the changes made. Every new content is on disk
 * before the first is swapped in, and if a swap fails those before it are undone.
 */
export async function replaceAll<Change extends FileChange>(
  planned: readonly Change[],
  { backup, signal, confirm }: ReplaceOptions<Change>,
): Promise<Change[]> {
  using replacements = new DisposableStack();
  const stage = (change: Change): [Change, Replacement] => {
    const replacement = replacements.use(new Replacement(change.path));
    replacement.write(change.after);
    replacement.finish();
    return [change, replacement];
  };
  const staged: [Change, Replacement][] = [];
  for (const change of planned) {
    staged.push(stage(change));
    if (signal !== undefined) await new Promise((resolve) => setImmediate(resolve));
    if (signal?.aborted) throw cancelled(signal);
  }
  const made: Change[] = [];
  const swap = (batch: readonly [Change, Replacement][]): void => {
    const due = batch.flatMap((entry) => {
      const change = confirm(entry[0]);
      return change === undefined ? [] : [change === entry[0] ? entry : stage(change)];
    });
    for (const [{ path }] of backup ? due : []) backUp(path, `${path}.bak`);
    for (const [change, replacement] of due) {
      // A commit can fail after its swap, so it counts from its start.
      made.push(change);
      replacement.commit();
    }
  };
  try {
    for (let from = 0; from < staged.length; from += MOST_LOCKS) {
      const batch = staged.slice(from, from + MOST_LOCKS);
      await withLocks(batch.map(([{ path }]) => path), () => swap(batch));
    }
    return made;
  } catch (error) {
    for (const { path, before } of made) replaceFile(path, before);
    throw error;
  }
}

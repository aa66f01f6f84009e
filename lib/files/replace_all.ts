import { backUp } from "./backup.ts";
import { replaceFile, Replacement } from "./replace.ts";

export interface FileChange {
  readonly path: string;
  readonly before: Uint8Array;
  readonly after: Uint8Array;
}

/**
 * Replaces all of some files, or none. Every new content is on disk before the first is swapped
 * in, and if a swap fails those before it are undone. With `backup`, each file is kept as `.bak`.
 */
export function replaceAll(changes: readonly FileChange[], backup: boolean): void {
  const staged: Replacement[] = [];
  let swapped = 0;
  try {
    for (const { path, after } of changes) {
      const replacement = new Replacement(path);
      staged.push(replacement);
      replacement.write(after);
      replacement.finish();
    }
    for (const { path } of backup ? changes : []) backUp(path, `${path}.bak`);
    for (const replacement of staged) {
      // A commit can fail after its swap, so it counts from its start.
      swapped++;
      replacement.commit();
    }
  } catch (error) {
    for (const { path, before } of changes.slice(0, swapped)) replaceFile(path, before);
    throw error;
  } finally {
    for (const replacement of staged) replacement[Symbol.dispose]();
  }
}

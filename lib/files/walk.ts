import { join } from "node:path";
import { compareUtf8 } from "../text/utf8.ts";
import { onFile } from "./failure.ts";
import { fs } from "./node.ts";

/**
 * The files below a directory, in name order. `enter` decides on each subdirectory by its name.
 * Links to files count as files; links to directories are not followed, so a walk cannot loop.
 */
export function* walkFiles(directory: string, enter: (name: string) => boolean): Generator<string> {
  const entries = onFile(
    "list",
    directory,
    () => fs.readdirSync(directory, { withFileTypes: true }),
  );
  for (const entry of entries.sort((a, b) => compareUtf8(a.name, b.name))) {
    const path = join(directory, entry.name);
    if (entry.isDirectory()) {
      if (enter(entry.name)) yield* walkFiles(path, enter);
    } else if (entry.isFile() || (entry.isSymbolicLink() && isFile(path))) yield path;
  }
}

export function isFile(path: string): boolean {
  try {
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}

export function isDirectory(path: string): boolean {
  try {
    return fs.statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** The bytes in all the files below a directory; 0 if there is no such directory. */
export function totalSize(directory: string): number {
  const files = isDirectory(directory) ? [...walkFiles(directory, () => true)] : [];
  return files.reduce(
    (sum, path) => sum + (fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0),
    0,
  );
}

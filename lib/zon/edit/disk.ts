// The file work behind the public API. It is imported on demand, so the rest loads in a browser.
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { realPath } from "../../files/real_path.ts";
import { backUp } from "../../files/backup.ts";
import { readBytes } from "../../files/read.ts";
import { replaceFile } from "../../files/replace.ts";
import { isFile } from "../../files/walk.ts";
import { ZiqError } from "../../text/error.ts";
import { sameBytes } from "./equality.ts";

export { readBytes };

/** Reads the files that `path` imports, refusing a link that leads out of its folder. */
export function importReader(path: string): (name: string) => Uint8Array {
  const folder = resolve(dirname(path));
  return (name) => {
    const target = realPath(join(folder, name));
    const inside = relative(realPath(folder), target);
    if (inside.split(sep)[0] === ".." || isAbsolute(inside)) {
      throw new ZiqError("invalid", "it links to a file outside the folder of the first file");
    }
    if (!isFile(target)) {
      throw new ZiqError("invalid", "there is no such file, or it is not a regular one");
    }
    return readBytes(target);
  };
}

export interface Save {
  /** What the file must still hold; null if it must not exist. Undefined overwrites anything. */
  readonly expected: Uint8Array | null | undefined;
  /** Where to keep the old content. */
  readonly backup?: string;
}

export function isSameFile(a: string, b: string): boolean {
  return resolve(a) === resolve(b) || (isFile(a) && isFile(b) && realPath(a) === realPath(b));
}

/** Replaces a file atomically, unless someone else has changed it. */
export function saveFile(path: string, content: Uint8Array, { expected, backup }: Save): void {
  const old = isFile(path) ? readBytes(path) : null;
  if (old !== null && sameBytes(old, content)) return;
  if (expected === null && old !== null) {
    throw new ZiqError("conflict", "cannot save: the file already exists", { path });
  }
  if (expected && (old === null || !sameBytes(old, expected))) {
    const reason = `cannot save: the file ${old ? "has changed" : "was removed"} since it was read`;
    throw new ZiqError("conflict", reason, { path, hint: "read it again and repeat the edit" });
  }
  if (backup !== undefined && old !== null) backUp(path, backup);
  replaceFile(path, content);
}

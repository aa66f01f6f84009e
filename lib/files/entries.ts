// A folder's entries as they are, with no link followed.
import { join, sep } from "node:path";
import { onFile } from "./failure.ts";
import { fs } from "./node.ts";
import { readSome } from "./read.ts";

export type EntryKind = "file" | "folder" | "link" | "other";

export function listEntries(folder: string): { name: string; kind: EntryKind }[] {
  const entries = onFile("list", folder, () => fs.readdirSync(folder, { withFileTypes: true }));
  return entries.map((entry) => {
    const otherwise = entry.isSymbolicLink() ? "link" : "other";
    const kind = entry.isFile() ? "file" : entry.isDirectory() ? "folder" : otherwise;
    return { name: entry.name, kind };
  });
}

export function isLink(path: string): boolean {
  return onFile("read", path, () => fs.lstatSync(path)).isSymbolicLink();
}

/** What a symbolic link holds, with `/` between names. */
export function linkTarget(path: string): string {
  return onFile("read", path, () => fs.readlinkSync(path)).replaceAll(sep, "/");
}

/** A file's content in pieces, each of which overwrites the last in `buffer`. */
export function* filePieces(path: string, buffer: Uint8Array): Generator<Uint8Array> {
  const descriptor = onFile("read", path, () => fs.openSync(path, "r"));
  try {
    for (let count; (count = onFile("read", path, () => readSome(descriptor, buffer))) > 0;) {
      yield buffer.subarray(0, count);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A new, private folder among the system's temporary files. Disposing removes it. */
export function temporaryFolder(): Disposable & { readonly path: string } {
  const parent = process.getBuiltinModule("node:os").tmpdir();
  const path = onFile("create a folder", parent, () => fs.mkdtempSync(join(parent, "ziq-")));
  return { path, [Symbol.dispose]: () => fs.rmSync(path, { recursive: true, force: true }) };
}

// Reads files for work whose result is kept, and tells later whether that result is out of date.
import { join, resolve } from "node:path";
import { ZiqError } from "../text/error.ts";
import { compareUtf8 } from "../text/utf8.ts";
import { systemCode } from "./failure.ts";
import { fs } from "./node.ts";
import { readBytes } from "./read.ts";

/** Nobody asked for these files by name, so one that cannot be read counts as missing. */
function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ZiqError || systemCode(error) !== undefined) return undefined;
    throw error;
  }
}

interface Entry {
  readonly name: string;
  readonly isDirectory: boolean;
}

/** Links are left out, so a walk cannot loop. */
function entriesOf(folder: string): Entry[] {
  return (unlessRefused(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [])
    .filter((entry) => !entry.isSymbolicLink() && !entry.name.startsWith("."))
    .map((entry) => ({ name: entry.name, isDirectory: entry.isDirectory() }))
    .sort((a, b) => compareUtf8(a.name, b.name));
}

function stampOf(path: string): string {
  const stat = unlessRefused(() => fs.statSync(path, { throwIfNoEntry: false }));
  if (stat === undefined) return "";
  return stat.isFile() ? `file ${stat.size} ${stat.mtimeMs} ${stat.ino}` : "other";
}

export class Snapshot {
  readonly #unsaved: ReadonlyMap<string, Uint8Array>;
  readonly #stamps = new Map<string, string>();
  readonly #present = new Map<string, boolean>();
  readonly #listings: (() => boolean)[] = [];

  /** `unsaved` holds, by absolute path, what an editor has in place of the disk. */
  constructor(unsaved: ReadonlyMap<string, Uint8Array> = new Map()) {
    this.#unsaved = unsaved;
  }

  exists(path: string): boolean {
    if (!this.#present.has(path)) this.#present.set(path, stampOf(path) !== "");
    return this.#present.get(path)!;
  }

  isFile(path: string): boolean {
    return this.#stamp(path).startsWith("file") || this.#unsaved.has(resolve(path));
  }

  read(path: string): Uint8Array | undefined {
    if (!this.isFile(path)) return undefined;
    return this.#unsaved.get(resolve(path)) ?? unlessRefused(() => readBytes(resolve(path)));
  }

  /** The visible files below a folder whose names have an ending, in name order. */
  list(folder: string, ending: string, enter: (folder: string) => boolean): string[] {
    const walk = (at: string): string[] =>
      entriesOf(at).flatMap(({ name, isDirectory }) => {
        const path = join(at, name);
        if (isDirectory) return enter(path) ? walk(path) : [];
        return name.endsWith(ending) ? [path] : [];
      });
    const found = walk(folder);
    this.#listings.push(() => walk(folder).join("\0") !== found.join("\0"));
    return found;
  }

  /** Whether anything that was looked at is different now. */
  hasChanged(): boolean {
    for (const [path, stamp] of this.#stamps) if (stampOf(path) !== stamp) return true;
    for (const [path, was] of this.#present) if ((stampOf(path) !== "") !== was) return true;
    return this.#listings.some((differs) => differs());
  }

  #stamp(given: string): string {
    const path = resolve(given);
    if (!this.#stamps.has(path)) this.#stamps.set(path, stampOf(path));
    return this.#stamps.get(path)!;
  }
}

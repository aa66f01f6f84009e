import { mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { onFile } from "../../lib/files/failure.ts";
import { makeDirectory, syncPath } from "../../lib/files/replace.ts";
import { isDirectory } from "../../lib/files/walk.ts";
import { randomUuid } from "../../lib/text/uuid.ts";

/** A folder that is filled under a hidden name, and appears whole at `commit` or never. */
export class NewFolder implements Disposable {
  /** Where to write meanwhile. */
  readonly draft: string;
  readonly #path: string;
  readonly #exists: boolean;

  /** `path` must be free, or an empty folder. */
  constructor(path: string) {
    this.#path = path;
    this.#exists = isDirectory(path);
    const parent = this.#exists ? path : dirname(resolve(path));
    const name = `.${basename(resolve(path)).slice(0, 48)}.${randomUuid().slice(0, 8)}.tmp`;
    this.draft = join(parent, name);
    makeDirectory(parent);
    onFile("create the directory", path, () => mkdirSync(this.draft));
  }

  commit(): void {
    onFile("write", this.#path, () => {
      // An existing folder may be a mount point, or someone's working directory.
      if (!this.#exists) renameSync(this.draft, this.#path);
      // In this order DATA, which is what makes a folder a database, comes after its schema.
      else {
        const names = readdirSync(this.draft).sort((a, b) => +(a === "DATA") - +(b === "DATA"));
        for (const name of names) renameSync(join(this.draft, name), join(this.#path, name));
      }
      syncPath(dirname(this.draft));
    });
  }

  [Symbol.dispose](): void {
    rmSync(this.draft, { recursive: true, force: true });
  }
}

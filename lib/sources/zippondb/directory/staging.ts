import type { Stats } from "node:fs";
import { dirname, join } from "node:path";
import { onFile } from "../../../files/failure.ts";
import { fs } from "../../../files/node.ts";
import { syncPath, writeAll } from "../../../files/replace.ts";
import { ZiqError } from "../../../text/error.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import { randomUuid } from "../../../text/uuid.ts";
import { applySteps, fingerprint, finishJournal } from "./journal.ts";
import { JOURNAL, WORK } from "./names.ts";

/** Changes to a directory's files that happen together or not at all. The caller holds the lock. */
export class Staging implements Disposable {
  readonly #directory: string;
  /** By target: the staged file that replaces it, or null to remove it. */
  readonly #steps = new Map<string, string | null>();
  /** Staged files to delete unless the write is committed. */
  #drafts: string[] = [];

  constructor(directory: string) {
    this.#directory = directory;
  }

  put(target: string, content: Uint8Array): void {
    this.#steps.set(target, this.#stage(target, content));
  }

  /** Removes a file, unless it is also `put`. */
  remove(target: string): void {
    if (this.#steps.has(target) || !fs.existsSync(join(this.#directory, target))) return;
    this.#checkWritable(target);
    this.#steps.set(target, null);
  }

  /** The files that `commit` replaces or removes. */
  get paths(): string[] {
    return Array.from(this.#steps.keys(), (target) => join(this.#directory, target));
  }

  commit(): void {
    const directory = this.#directory;
    const moves = [...this.#steps].map(([target, staged]) => ({ target, staged }));
    // One rename is atomic by itself.
    if (moves.length <= 1) return applySteps(directory, moves);
    const steps = moves.map((move) => ({
      ...move,
      before: fingerprint(join(directory, move.target)),
    }));
    const journal = this.#stage(JOURNAL, encodeUtf8(JSON.stringify(steps)));
    const work = join(directory, WORK);
    onFile("write", work, () => {
      syncPath(work);
      fs.renameSync(join(work, journal), join(directory, JOURNAL));
    });
    this.#drafts = [];
    try {
      onFile("write", work, () => syncPath(work));
      finishJournal(directory, steps);
    } catch (cause) {
      if (!(cause instanceof ZiqError)) throw cause;
      throw new ZiqError("io", `the write is committed but not yet in place: ${cause.reason}`, {
        path: cause.diagnostics[0].path,
        hint: "do not repeat it: ziq reads it already, and its next write here finishes the job",
        cause,
      });
    }
  }

  [Symbol.dispose](): void {
    for (const name of this.#drafts) fs.rmSync(join(this.#directory, WORK, name), { force: true });
  }

  /** Finds, while the write can still be called off, what would stop a rename afterwards. */
  #checkWritable(target: string): void {
    const path = join(this.#directory, target);
    onFile("write", path, () => {
      let folder = dirname(path);
      while (!fs.existsSync(folder)) folder = dirname(folder);
      fs.accessSync(folder, fs.constants.W_OK);
      if (fs.existsSync(path)) fs.accessSync(path, fs.constants.W_OK);
      if (fs.statSync(folder).dev === fs.statSync(join(this.#directory, WORK)).dev) return;
      const reason = "cannot write atomically: the database spans two file systems";
      throw new ZiqError("io", reason, { path: folder });
    });
  }

  #stage(target: string, content: Uint8Array): string {
    this.#checkWritable(target);
    const name = `${randomUuid()}.staged`;
    const path = join(this.#directory, target);
    this.#drafts.push(name);
    onFile("write", path, () => {
      const old = fs.statSync(path, { throwIfNoEntry: false });
      const descriptor = fs.openSync(join(this.#directory, WORK, name), "wx", old?.mode ?? 0o666);
      try {
        if (old !== undefined) inherit(descriptor, old);
        writeAll(descriptor, content);
        fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
    });
    return name;
  }
}

/** Keeps a file usable by the account that ZipponDB runs under. */
function inherit(descriptor: number, { uid, gid, mode }: Stats): void {
  try {
    fs.fchmodSync(descriptor, mode & 0o7777);
    fs.fchownSync(descriptor, uid, gid);
  } catch {
    // Only a privileged user may give a file away, and some file systems have no modes.
  }
}

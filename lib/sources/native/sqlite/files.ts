// The three files of an open database, and whether their names still lead to them.
import type { BigIntStats } from "node:fs";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { onFile, systemCode } from "../../../files/failure.ts";
import { groupHolding, hold, identityOf } from "../../../files/held.ts";
import { fs } from "../../../files/node.ts";
import { ZiqError } from "../../../text/error.ts";

/** A file of an open database has lost its name. What is written to it would never be seen again. */
export class DisplacedError extends ZiqError {
  /** Whether the database file itself is in place, so that it is its `-wal` or `-shm`. */
  readonly isCompanion: boolean;

  constructor(path: string, suffix: string) {
    const what = suffix === "" ? "the database file" : `the database's ${suffix} file`;
    const hint = "nothing more was written; open the database again, or restart its server";
    super("conflict", `${what} was replaced or removed while it was open`, { path, hint });
    this.isCompanion = suffix !== "";
  }
}

export class SqliteFiles implements Disposable {
  /** The file with every link followed. SQLite puts the other two beside that. */
  readonly real: string;
  /** What to give SQLite. */
  readonly location: string | URL;
  readonly #name: string;
  /** Absolute, so that neither a change of directory nor a name like `file:x` means another file. */
  readonly #given: string;
  /** By suffix. A database that is not in WAL mode, or is read without locks, has only its file. */
  readonly #identities = new Map<string, string>();
  #held: Disposable | undefined;

  /** Messages call it `name`. */
  constructor(path: string, name: string) {
    this.#name = name;
    this.#given = resolve(path);
    this.real = onFile("open the database", name, () => fs.realpathSync(path));
    this.location = locationOf(this.real);
    this.#note("");
    // Twice, since another thread may be closing it just now.
    if (this.#isHeldOtherwise() && this.#isHeldOtherwise()) {
      const reason =
        "this process has that file open already, under another name or with other logs";
      throw new ZiqError("conflict", reason, { path: name, hint: "close that database first" });
    }
  }

  /** Call once SQLite has read the file, and so has made the other two. */
  opened(): void {
    if (typeof this.location !== "string") return;
    this.#note("-wal");
    this.#note("-shm");
    this.#held = hold(this.#identities.values());
  }

  stats(suffix = ""): BigIntStats | undefined {
    const path = suffix === "" ? this.#given : this.real + suffix;
    return onFile("find the database", this.#name, () => {
      try {
        return fs.statSync(path, { bigint: true, throwIfNoEntry: false });
      } catch (error) {
        if (systemCode(error) === "ENOTDIR") return undefined;
        throw error;
      }
    });
  }

  displacement(): DisplacedError | undefined {
    for (const [suffix, identity] of this.#identities) {
      if (this.#identityNow(suffix) !== identity) return new DisplacedError(this.#name, suffix);
    }
  }

  /**
   * After the `-wal` or `-shm` is lost: whether another process may have written since, which this
   * one cannot see. If none has, a lost log's commits can still be copied into the file.
   */
  mayHaveOtherWrites(): boolean {
    const log = this.stats("-wal");
    if (log === undefined) return false;
    return identityOf(log) === this.#identities.get("-wal") || log.size > 0n ||
      !(this.stats()!.mtimeMs < log.birthtimeMs);
  }

  [Symbol.dispose](): void {
    this.#held?.[Symbol.dispose]();
  }

  #identityNow(suffix: string): string | undefined {
    const stats = this.stats(suffix);
    return stats && identityOf(stats);
  }

  #note(suffix: string): void {
    const identity = this.#identityNow(suffix);
    if (identity !== undefined) this.#identities.set(suffix, identity);
  }

  /** Through a hard link, SQLite would start a second log for the same file. */
  #isHeldOtherwise(): boolean {
    const group = groupHolding(this.real);
    if (group === undefined) return false;
    const shared = ["", "-wal", "-shm"].filter((each) => group.has(this.#identityNow(each) ?? ""));
    return shared.length < Math.min(group.size, 3);
  }
}

/** SQLite's locks need a file beside the database. With no log, one that nobody here can write needs none. */
function locationOf(file: string): string | URL {
  try {
    fs.accessSync(dirname(file), fs.constants.W_OK);
    return file;
  } catch {
    return fs.existsSync(`${file}-wal`) ? file : new URL(`${pathToFileURL(file)}?immutable=1`);
  }
}

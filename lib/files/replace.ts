import type { Stats } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ZiqError } from "../text/error.ts";
import { onFile, systemCode } from "./failure.ts";
import { fs } from "./node.ts";
import { pauseBriefly } from "./read.ts";
import { isDirectory } from "./walk.ts";

/** Writes every byte, however many calls that takes. */
export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) {
    try {
      at += fs.writeSync(descriptor, bytes, at, Math.min(bytes.length - at, 2 ** 30));
    } catch (error) {
      if (systemCode(error) !== "EAGAIN") throw error;
      pauseBriefly();
    }
  }
}

/** Makes a file's content, or a directory's entries, survive a power cut. */
export function syncPath(path: string): void {
  const windows = process.platform === "win32";
  // Windows cannot open a directory, and journals renames by itself.
  if (windows && fs.statSync(path).isDirectory()) return;
  const descriptor = fs.openSync(path, windows ? "r+" : "r");
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Creates a directory and its missing parents, durably. */
export function makeDirectory(path: string): void {
  if (isDirectory(path)) return;
  const parent = dirname(resolve(path));
  if (!fs.existsSync(parent)) makeDirectory(parent);
  onFile("create the directory", path, () => {
    fs.mkdirSync(path, { recursive: true });
    syncPath(parent);
  });
}

/** The file that writing to `path` should change, even through a link to a file not yet made. */
function followLinks(path: string): string {
  try {
    return fs.realpathSync(path);
  } catch (error) {
    if (systemCode(error) !== "ENOENT") throw error;
    const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? followLinks(resolve(dirname(path), fs.readlinkSync(path))) : path;
  }
}

/**
 * A file's next content, written beside it and swapped in whole by `commit`. The file keeps its
 * mode, and a symbolic link is followed. Disposing without a commit leaves the file as it was.
 */
export class Replacement implements Disposable {
  readonly #path: string;
  readonly #target: string;
  readonly #temporary: string;
  readonly #descriptor: number;
  #open = true;

  constructor(path: string) {
    this.#path = path;
    this.#target = onFile("write", path, () => followLinks(path));
    const name = `.${basename(this.#target).slice(0, 48)}.${Math.random().toString(36).slice(2)}`;
    this.#temporary = join(dirname(this.#target), `${name}.tmp`);
    this.#descriptor = onFile("write", path, () => {
      const old = fs.statSync(this.#target, { throwIfNoEntry: false });
      if (old !== undefined && !old.isFile()) {
        // The rename would put a plain file in the place of a device or a pipe.
        const kind = old.isDirectory() ? "a directory" : "not a regular file";
        throw new ZiqError("io", `cannot write: it is ${kind}`, { path });
      }
      // A rename would get round a file's own protection.
      if (old !== undefined) fs.accessSync(this.#target, fs.constants.W_OK);
      const descriptor = fs.openSync(this.#temporary, "wx", old === undefined ? 0o666 : 0o600);
      if (old !== undefined) keepOwnerAndMode(this.#temporary, old);
      return descriptor;
    });
  }

  write(bytes: Uint8Array): void {
    onFile("write", this.#path, () => writeAll(this.#descriptor, bytes));
  }

  /** Ends the writing, so that only the swap is left to fail. */
  finish(): void {
    if (!this.#open) return;
    onFile("write", this.#path, () => fs.fsyncSync(this.#descriptor));
    this.#close();
  }

  commit(): void {
    this.finish();
    onFile("write", this.#path, () => {
      fs.renameSync(this.#temporary, this.#target);
      syncPath(dirname(this.#target));
    });
  }

  [Symbol.dispose](): void {
    this.#close();
    fs.rmSync(this.#temporary, { force: true });
  }

  #close(): void {
    if (!this.#open) return;
    this.#open = false;
    fs.closeSync(this.#descriptor);
  }
}

function keepOwnerAndMode(path: string, old: Stats): void {
  try {
    fs.chownSync(path, old.uid, old.gid);
  } catch {
    // Only a privileged user may give a file away.
  }
  try {
    fs.chmodSync(path, old.mode & 0o7777);
  } catch {
    // Some file systems have no modes.
  }
}

/** Replaces a file atomically and durably. Returns false, touching nothing, if it would not change. */
export function replaceFile(path: string, content: Uint8Array): boolean {
  const same = onFile("write", path, () => {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    return old?.isFile() && old.size === content.length && fs.readFileSync(path).equals(content);
  });
  if (same) return false;
  using replacement = new Replacement(path);
  replacement.write(content);
  replacement.commit();
  return true;
}

// Replaces several stores as one: a table renumbered without its events would be silently wrong.
// Each new content is staged beside its store, then a note that lists them all is put beside each.
// Once every note is there the swap has happened, and whoever opens any of them finishes it.
import { dirname, relative, resolve } from "node:path";
import { onFile } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { readText } from "../../files/read.ts";
import { replaceFile, Replacement, syncPath } from "../../files/replace.ts";
import { ZiqError } from "../../text/error.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { versionOf } from "../format/bytes.ts";
import { beside, withLocks } from "../../files/lock.ts";
import { realPath } from "../../files/real_path.ts";

export interface Rewrite {
  readonly path: string;
  readonly content: Iterable<Uint8Array>;
  /** The version that was read, or null if there was no file. Undefined overwrites anything. */
  readonly version?: string | null;
}

export function writeWhole(path: string, content: Iterable<Uint8Array>, check?: () => void): void {
  using replacement = new Replacement(path);
  for (const chunk of content) replacement.write(chunk);
  check?.();
  replacement.commit();
}

/** Saves bytes that are about to leave a store under a new name beside it, and returns that name. */
export function keepAside(path: string, suffix: string, content: Iterable<Uint8Array>): string {
  let aside = `${path}.${suffix}`;
  for (let n = 2; fs.lstatSync(aside, { throwIfNoEntry: false }); n++) {
    aside = `${path}.${suffix}-${n}`;
  }
  writeLike(path, aside, content);
  return aside;
}

/** Writes a new file that is no more readable than the store that its bytes come from. */
function writeLike(model: string, path: string, content: Iterable<Uint8Array>): void {
  onFile("write", path, () => {
    const mode = (fs.statSync(model, { throwIfNoEntry: false })?.mode ?? 0o644) & 0o7777;
    fs.rmSync(path, { force: true });
    fs.writeFileSync(path, "", { flag: "wx", mode: 0o600 });
    try {
      writeWhole(path, content);
      fs.chmodSync(path, mode);
    } catch (error) {
      fs.rmSync(path, { force: true });
      throw error;
    }
  });
}

export function currentVersion(path: string): string | null {
  const stats = onFile("read", path, () => fs.statSync(path, { throwIfNoEntry: false }));
  return stats === undefined ? null : versionOf(stats);
}

export function checkUnchanged({ path, version }: Omit<Rewrite, "content">): void {
  if (version === undefined || version === currentVersion(path)) return;
  const hint = "nothing was written; read it again and repeat the change";
  throw new ZiqError("conflict", "the store has changed since it was read", { path, hint });
}

function conclude(members: readonly string[]): void {
  const hasHappened = members.every((member) => fs.existsSync(beside(member, "swap")));
  for (const member of members) {
    const staged = beside(member, "next");
    onFile("write", member, () => {
      if (!fs.existsSync(staged)) return;
      if (hasHappened) fs.renameSync(staged, member);
      else fs.rmSync(staged);
      syncPath(dirname(member));
    });
  }
  for (const member of members) fs.rmSync(beside(member, "swap"), { force: true });
}

/**
 * Replaces stores, all or none. The caller holds their locks, and has closed them: Windows refuses
 * a rename over an open file.
 */
export function replaceTogether(rewrites: readonly Rewrite[]): void {
  const [only] = rewrites;
  if (only === undefined) return;
  if (rewrites.length === 1) return writeWhole(only.path, only.content, () => checkUnchanged(only));
  const members = rewrites.map(({ path }) => realPath(path));
  try {
    for (const [i, { path, content }] of rewrites.entries()) {
      if (fs.existsSync(path)) onFile("write", path, () => fs.accessSync(path, fs.constants.W_OK));
      writeLike(path, beside(members[i]!, "next"), content);
    }
    rewrites.forEach(checkUnchanged);
    for (const member of members) {
      const list = members.map((other) => relative(dirname(member), other)).join("\0");
      replaceFile(beside(member, "swap"), encodeUtf8(list));
    }
  } finally {
    conclude(members);
  }
}

/** The stores of a swap that this one is in the middle of, itself included; or none. */
function unfinished(path: string): string[] {
  if (!fs.existsSync(path)) return [];
  let note: string;
  try {
    note = beside(fs.realpathSync(path), "swap");
  } catch {
    // A pipe has no real path, and no note.
    return [];
  }
  try {
    const members = readText(note).split("\0").map((member) => resolve(dirname(note), member));
    return [...new Set([fs.realpathSync(path), ...members])];
  } catch (error) {
    if (!fs.existsSync(note)) return [];
    throw error;
  }
}

/** Finishes, or undoes, a swap that a crash interrupted. */
export async function finishSwap(path: string): Promise<void> {
  const members = unfinished(path);
  if (members.length > 0) await withLocks(members, () => conclude(unfinished(path)));
}

/** Runs work as the only writer of some stores, with no swap left half done among them. */
export async function writing<T>(paths: readonly string[], work: () => T): Promise<T> {
  for (;;) {
    for (const path of paths) await finishSwap(path);
    const done = await withLocks(
      paths,
      () => paths.some((path) => unfinished(path).length > 0) ? [] : [work()],
    );
    if (done.length > 0) return done[0]!;
  }
}

// Closing any descriptor of a file drops every POSIX lock that the process has on it, SQLite's
// included. Another process then takes itself for the last user, and deletes the live log. This
// module knows which files are held so, by their inodes, whatever names lead to them.
import type { BigIntStats, PathLike } from "node:fs";
import { isAllowed } from "./permission.ts";

/** `node:fs` as it is. Everything but the container's own upkeep uses that of node.ts. */
export const unguarded: typeof import("node:fs") = process.getBuiltinModule("node:fs");

/** The identities of one open database's file, `-wal` and `-shm`. */
type Group = ReadonlySet<string>;

const DESCRIPTORS = "/proc/self/fd";
const SUFFIXES = ["", "-wal", "-shm"];

/** What this thread's copy of the module has open. */
const groups = new Set<Group>();
/** Descriptors of held files, which are closed once the files are let go. */
let lingering: number[] = [];

export function identityOf({ dev, ino }: BigIntStats): string {
  return `${dev}:${ino}`;
}

/** Undefined if there is no such file, or it cannot be looked at. Opening it will say which. */
function statsOf(file: PathLike | number): BigIntStats | undefined {
  try {
    return typeof file === "number"
      ? unguarded.fstatSync(file, { bigint: true })
      : unguarded.statSync(file, { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Whole pages, or a log's header and whole frames. This spares nearly every file a search. */
function hasDatabaseSize({ size }: BigIntStats): boolean {
  return size > 0n && (size % 4096n === 0n || size % (8192n + 24n) === 32n);
}

/** What every thread has open. Workers share no module, but on Linux they share this list. */
function groupsOfProcess(): Group[] {
  if (process.platform !== "linux" || !isAllowed({ name: "read", path: "/proc" })) return [];
  const ifListed = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch {
      return undefined;
    }
  };
  const descriptors = ifListed(() => unguarded.readdirSync(DESCRIPTORS)) ?? [];
  const links = Map.groupBy(
    descriptors.filter((n) => !lingering.includes(Number(n))).map((n) => `${DESCRIPTORS}/${n}`),
    (link) => ifListed(() => unguarded.readlinkSync(link))?.replace(/ \(deleted\)$/, "") ?? "",
  );
  return [...links.keys()]
    .filter((name) => SUFFIXES.every((suffix) => links.has(name + suffix)))
    .map((name) => SUFFIXES.flatMap((suffix) => links.get(name + suffix)!))
    .map((group) => new Set(group.flatMap((link) => statsOf(link) ?? []).map(identityOf)));
}

/** The files of the open database that a path or a descriptor belongs to, if there is one. */
export function groupHolding(file: PathLike | number): Group | undefined {
  const stats = statsOf(file);
  if (!stats?.isFile()) return undefined;
  const identity = identityOf(stats);
  const holds = (group: Group): boolean => group.has(identity);
  return [...groups].find(holds) ??
    (hasDatabaseSize(stats) ? groupsOfProcess().find(holds) : undefined);
}

export function isHeld(file: PathLike | number): boolean {
  return groupHolding(file) !== undefined;
}

/** Marks the files of a database as held, until disposal. */
export function hold(identities: Iterable<string>): Disposable {
  const group = new Set(identities);
  groups.add(group);
  return {
    [Symbol.dispose](): void {
      groups.delete(group);
      closeLingering();
    },
  };
}

function closeLingering(): void {
  const free = lingering.filter((descriptor) => !isHeld(descriptor));
  lingering = lingering.filter((descriptor) => !free.includes(descriptor));
  for (const descriptor of free) unguarded.closeSync(descriptor);
}

/** Closes a descriptor now, or if that would drop a database's locks, after the database. */
export function closeWhenFree(descriptor: number): void {
  if (isHeld(descriptor)) lingering.push(descriptor);
  else unguarded.closeSync(descriptor);
}

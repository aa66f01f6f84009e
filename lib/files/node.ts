// The one way to `node:fs`. Importing a `node:` module runs every lazy getter that it has, and so
// loads streams and much else. That costs Bun milliseconds at each start; taking it this way does not.
import type { PathLike } from "node:fs";
import { ZiqError } from "../text/error.ts";
import { closeWhenFree, isHeld, unguarded } from "./held.ts";

/** The calls that open or replace a file by its name, and how many leading arguments are such names. */
const GUARDED = {
  openSync: 1,
  readFileSync: 1,
  writeFileSync: 1,
  appendFileSync: 1,
  truncateSync: 1,
  copyFileSync: 2,
  renameSync: 2,
} as const;

function refuseIfHeld(file: PathLike | number): void {
  if (typeof file === "number" || !isHeld(file)) return;
  throw new ZiqError("conflict", "this file is part of a database that this process has open", {
    path: String(file),
    hint: "query the database or back it up instead, or close it first",
  });
}

function guarded(name: keyof typeof GUARDED): PropertyDescriptor {
  return {
    value(...args: PathLike[]): unknown {
      args.slice(0, GUARDED[name]).forEach(refuseIfHeld);
      return Reflect.apply(unguarded[name], unguarded, args);
    },
  };
}

/** `node:fs`, but it never drops the locks of a database that this process has open. */
export const fs: typeof unguarded = Object.create(unguarded, {
  ...Object.fromEntries(
    (Object.keys(GUARDED) as (keyof typeof GUARDED)[]).map((name) => [name, guarded(name)]),
  ),
  closeSync: { value: closeWhenFree },
});

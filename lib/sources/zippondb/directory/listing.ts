import type { BigIntStats } from "node:fs";
import { join } from "node:path";
import { fs } from "../../../files/node.ts";
import { readText } from "../../../files/read.ts";
import { isDirectory } from "../../../files/walk.ts";
import { ZiqError } from "../../../text/error.ts";
import { ifPresent, readJournal } from "./journal.ts";
import { DATA, dataPath, fileNumber, FULL_SCHEMA, parseDataPath, SCHEMA, WORK } from "./names.ts";

/** One version of a data file. */
export interface FileEntry {
  readonly number: number;
  readonly path: string;
  readonly size: number;
  /** Differs between any two versions, as long as the older is held open. */
  readonly identity: string;
}

/** What a directory holds, with any unfinished write counted as done. */
export interface Listing {
  readonly schemaText: string | undefined;
  readonly fullSchemaText: string | undefined;
  /** By folder, in numeric order. */
  readonly files: ReadonlyMap<string, readonly FileEntry[]>;
  /** Equal for two listings only if nothing changed between them. */
  readonly signature: string;
}

export function identityOf({ ino, size, mtimeNs }: BigIntStats): string {
  return `${ino}:${size}:${mtimeNs}`;
}

export function namesIn(folder: string): string[] {
  return ifPresent(folder, () => fs.readdirSync(folder).sort()) ?? [];
}

function textAt(path: string | undefined): string | undefined {
  try {
    return path === undefined ? undefined : readText(path);
  } catch (error) {
    if (!(error instanceof ZiqError && error.code === "not-found")) throw error;
  }
}

/** A writer may be at work meanwhile, so a listing holds only if the next one equals it. */
export function listDirectory(directory: string): Listing {
  const steps = readJournal(directory);
  const moves = new Map(steps.map(({ target, staged }) => [target, staged]));

  function locate(target: string): { path: string; status: BigIntStats } | undefined {
    const staged = moves.get(target);
    if (staged === null) return undefined;
    for (const name of staged === undefined ? [target] : [`${WORK}/${staged}`, target]) {
      const path = join(directory, name);
      const status = ifPresent(
        path,
        () => fs.statSync(path, { bigint: true, throwIfNoEntry: false }),
      );
      if (status?.isFile()) return { path, status };
    }
  }

  const numbers = new Map<string, Set<number | undefined>>();
  for (const struct of namesIn(join(directory, DATA))) {
    const folder = join(directory, DATA, struct);
    if (isDirectory(folder)) numbers.set(struct, new Set(namesIn(folder).map(fileNumber)));
  }
  for (const target of moves.keys()) {
    const { struct, number } = parseDataPath(target) ?? {};
    if (struct !== undefined) numbers.set(struct, (numbers.get(struct) ?? new Set()).add(number));
  }
  const files = new Map<string, FileEntry[]>();
  for (const [struct, found] of numbers) {
    const sorted = [...found].filter((number) => number !== undefined).sort((a, b) => a - b);
    const entries = sorted.flatMap((number) => {
      const { path, status } = locate(dataPath(struct, number)) ?? {};
      return path && status
        ? [{ number, path, size: Number(status.size), identity: identityOf(status) }]
        : [];
    });
    files.set(struct, entries);
  }
  const schemaText = textAt(locate(SCHEMA)?.path);
  const fullSchemaText = textAt(locate(FULL_SCHEMA)?.path);
  const signature = JSON.stringify([steps, schemaText, fullSchemaText, [...files]]);
  return { schemaText, fullSchemaText, files, signature };
}

// A write to several files is staged in .ziq/, and is committed once the journal that lists the
// steps is durable. The steps can be repeated, so the next writer finishes what a crash left, and
// readers look through the journal meanwhile.
import { dirname, join } from "node:path";
import { crc32 } from "../../../files/checksum.ts";
import { onFile, systemCode } from "../../../files/failure.ts";
import { fs } from "../../../files/node.ts";
import { makeDirectory, syncPath } from "../../../files/replace.ts";
import { ZiqError } from "../../../text/error.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { FULL_SCHEMA, JOURNAL, parseDataPath, SCHEMA, WORK } from "./names.ts";

export const STAGED_NAME = /^[\da-f-]+\.staged$/;

export interface Step {
  readonly target: string;
  /** The file in .ziq/ that takes the target's place; null to remove the target. */
  readonly staged: string | null;
  /** The target's `fingerprint` before the step. */
  readonly before: string | null;
}

/** Runs file work, giving undefined if the file is not there. */
export function ifPresent<T>(path: string, work: () => T): T | undefined {
  return onFile("read", path, () => {
    try {
      return work();
    } catch (error) {
      if (systemCode(error) !== "ENOENT") throw error;
    }
  });
}

export function fingerprint(path: string): string | null {
  const bytes = ifPresent(path, () => fs.readFileSync(path));
  return bytes === undefined ? null : `${bytes.length}:${crc32(bytes)}`;
}

function isStep(value: unknown): value is Step {
  const { target, staged } = Object(value);
  return typeof target === "string" &&
    (target === SCHEMA || target === FULL_SCHEMA || parseDataPath(target) !== undefined) &&
    (staged === null || (typeof staged === "string" && STAGED_NAME.test(staged)));
}

/** The steps of a committed write that is not finished; none if there is no such write. */
export function readJournal(directory: string): Step[] {
  const path = join(directory, JOURNAL);
  const bytes = fs.existsSync(path) ? ifPresent(path, () => fs.readFileSync(path)) : undefined;
  if (bytes === undefined) return [];
  try {
    const steps: unknown = JSON.parse(decodeUtf8(bytes));
    if (Array.isArray(steps) && steps.every(isStep)) return steps;
  } catch {
    // Reported below, like any other content that is not a journal.
  }
  throw new ZiqError("damaged", "the journal of an unfinished write cannot be read", {
    path,
    hint: "delete it to keep the files as they are, with that write perhaps in part",
  });
}

function isPending(directory: string, { target, staged }: Step): boolean {
  return fs.existsSync(staged === null ? join(directory, target) : join(directory, WORK, staged));
}

/** Carries out steps, durably. */
export function applySteps(directory: string, steps: readonly Omit<Step, "before">[]): void {
  const folders = new Set<string>();
  for (const step of steps) {
    const target = join(directory, step.target);
    folders.add(dirname(target));
    onFile("write", target, () => {
      if (step.staged === null) return fs.rmSync(target, { force: true });
      const staged = join(directory, WORK, step.staged);
      makeDirectory(dirname(target));
      if (fs.existsSync(staged)) fs.renameSync(staged, target);
    });
  }
  for (const folder of folders) {
    onFile("write", folder, () => {
      // Only the folder of a struct that was dropped is left with no file at all.
      if (fs.existsSync(folder) && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
      syncPath(fs.existsSync(folder) ? folder : dirname(folder));
    });
  }
}

export function finishJournal(directory: string, steps: readonly Step[]): void {
  applySteps(directory, steps);
  onFile("write", join(directory, JOURNAL), () => {
    fs.rmSync(join(directory, JOURNAL));
    syncPath(join(directory, WORK));
  });
}

/** Throws if finishing these steps would overwrite what another program has written since. */
export function checkNotOvertaken(directory: string, steps: readonly Step[]): void {
  for (const step of steps) {
    const path = join(directory, step.target);
    if (fingerprint(path) === step.before || !isPending(directory, step)) continue;
    throw new ZiqError("conflict", "an interrupted write cannot finish: this file changed since", {
      path,
      hint: `delete ${join(directory, JOURNAL)} to keep the files as they are, ` +
        "with that write in part",
    });
  }
}

/** Finishes a committed write and clears away one that was not. The caller holds the lock. */
export function recover(directory: string, close: (paths: string[]) => void): void {
  const steps = readJournal(directory);
  checkNotOvertaken(directory, steps);
  if (steps.length > 0) {
    close(steps.map(({ target }) => join(directory, target)));
    finishJournal(directory, steps);
  }
  const work = join(directory, WORK);
  onFile("write", work, () => {
    for (const name of fs.readdirSync(work)) {
      if (STAGED_NAME.test(name)) fs.rmSync(join(work, name));
    }
  });
}

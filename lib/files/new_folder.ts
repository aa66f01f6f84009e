import { basename, dirname, join, resolve } from "node:path";
import { onFile } from "./failure.ts";
import { fs } from "./node.ts";
import { makeDirectory, syncPath } from "./replace.ts";
import { isDirectory } from "./walk.ts";
import { ZiqError } from "../text/error.ts";
import { randomUuid } from "../text/uuid.ts";

export { existsSync as exists } from "node:fs";

export function isEmptyFolder(folder: string): boolean {
  return fs.readdirSync(folder).length === 0;
}

/** Moves a finished draft's entries into an existing folder, which may be a mount point or in use. */
function moveEntries(draft: string, folder: string): void {
  // DATA is what makes a folder a database, so it comes after the schema.
  const names = fs.readdirSync(draft).sort((a, b) => +(a === "DATA") - +(b === "DATA"));
  for (const name of names) fs.renameSync(join(draft, name), join(folder, name));
}

/** An error about a file in the draft, told with the path that the user would look for. */
function restated(error: unknown, draft: string, folder: string): unknown {
  if (!(error instanceof ZiqError)) return error;
  const [first] = error.diagnostics;
  if (!first.path?.startsWith(draft)) return error;
  const path = join(folder, first.path.slice(draft.length));
  return new ZiqError(error.code, first.message, { ...first, path, cause: error.cause });
}

/** Fills a folder under a hidden name, so that it appears whole or never. It must be new or empty. */
export async function buildFolder(
  folder: string,
  fill: (draft: string) => Promise<void>,
): Promise<void> {
  const exists = isDirectory(folder);
  const parent = exists ? folder : dirname(resolve(folder));
  const name = `.${basename(resolve(folder)).slice(0, 48)}.${randomUuid().slice(0, 8)}.tmp`;
  const draft = join(parent, name);
  makeDirectory(parent);
  onFile("create the directory", folder, () => fs.mkdirSync(draft));
  try {
    await fill(draft);
    onFile("write", folder, () => {
      if (exists) moveEntries(draft, folder);
      else fs.renameSync(draft, folder);
      syncPath(parent);
    });
  } catch (error) {
    throw restated(error, draft, folder);
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

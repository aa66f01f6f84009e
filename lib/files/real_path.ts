import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { onFile } from "./failure.ts";

/** The absolute path of a file, which need not exist yet, with every symbolic link followed. */
export function realPath(path: string): string {
  return onFile(
    "open",
    path,
    () => existsSync(path) ? realpathSync(path) : join(realpathSync(dirname(path)), basename(path)),
  );
}

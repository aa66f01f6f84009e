import { realpathSync } from "node:fs";
import { onFile } from "./failure.ts";

/** The absolute path of an existing file, with every symbolic link followed. */
export function realPath(path: string): string {
  return onFile("read", path, () => realpathSync(path));
}

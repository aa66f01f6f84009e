import { basename, dirname, join } from "node:path";
import { onFile } from "./failure.ts";
import { fs } from "./node.ts";

/** The absolute path of a file, which need not exist yet, with every symbolic link followed. */
export function realPath(path: string): string {
  return onFile(
    "open",
    path,
    () =>
      fs.existsSync(path)
        ? fs.realpathSync(path)
        : join(fs.realpathSync(dirname(path)), basename(path)),
  );
}

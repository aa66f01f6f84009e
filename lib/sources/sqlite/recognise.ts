import { onFile } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { isFile } from "../../files/walk.ts";
import { decodeUtf8 } from "../../text/utf8.ts";

const MAGIC = "SQLite format 3\0";

export function isSqliteFile(path: string): boolean {
  if (!isFile(path)) return false;
  const start = new Uint8Array(MAGIC.length);
  const descriptor = onFile("read", path, () => fs.openSync(path, "r"));
  try {
    onFile("read", path, () => fs.readSync(descriptor, start));
  } finally {
    fs.closeSync(descriptor);
  }
  return decodeUtf8(start) === MAGIC;
}

import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { isFile } from "../../files/walk.ts";
import { decodeUtf8, tryDecodeUtf8 } from "../../text/utf8.ts";
import { openBytes } from "../format/bytes.ts";
import { COUNT_HASH, indexOfHash, sameBytes } from "../format/framing.ts";

const SNIFFED_BYTES = 2 ** 16;

/** Whether a file is a datastor file or an s2s stream, by its name or else by its first bytes. */
export function isDatastorFile(path: string): boolean {
  if (/\.(?:events|s2s)$/i.test(path)) return true;
  // Reading a pipe would use it up.
  if (!isFile(path)) return /\.db$/i.test(path);
  using bytes = openBytes(path);
  const start = bytes.read(0, SNIFFED_BYTES);
  const hash = start.subarray(0, HASH_BYTES);
  if (sameBytes(hash, COUNT_HASH)) return true;
  if (/\.db$/i.test(path)) return !decodeUtf8(start, 0, 16).startsWith("SQLite format");
  const isBinary = hash.length === HASH_BYTES && !hash.includes(0) &&
    tryDecodeUtf8(start.subarray(0, 64)) === undefined;
  return isBinary &&
    !/\.(?:[ct]sv|txt|(?:nd)?jsonl?|zon|xlsx|parquet|arrow|sqlite|gz|zst|zip|zid)$/i.test(path) &&
    start.includes(0) && indexOfHash(start, hash, HASH_BYTES) > 0;
}

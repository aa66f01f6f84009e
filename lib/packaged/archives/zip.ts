import { Buffer } from "node:buffer";
import { type UnzipFileInfo, unzipSync } from "fflate";
import { checkExpansion } from "../../sources/plain/gzip.ts";
import { tryDecodeUtf8 } from "../../text/utf8.ts";
import type { Archive } from "../../zon/package/deps/archive.ts";
import { checkSize, type Entry } from "../../zon/package/hash/streamed.ts";

/** About how much is unpacked at a time. */
const BATCH_BYTES = 2 ** 26;

/** Zig takes a name's bytes as they are, where fflate reads unmarked ones as Latin-1. */
function nameOf({ name }: UnzipFileInfo): string {
  const reread = /^[\0-\xff]*$/.test(name) ? tryDecodeUtf8(Buffer.from(name, "latin1")) : undefined;
  return (reread ?? name).replaceAll("\\", "/");
}

/** fflate makes no more of an entry than its declared size, so those sizes bound the work. */
function listFiles({ bytes, label }: Archive): UnzipFileInfo[] {
  const files: UnzipFileInfo[] = [];
  let [packed, unpacked] = [0, 0];
  unzipSync(bytes, {
    filter(file): boolean {
      checkExpansion(bytes.length, unpacked += file.originalSize, label);
      checkSize(files.push(file), unpacked, label);
      if ((packed += file.size) > bytes.length) throw new RangeError("its entries overlap");
      return false;
    },
  });
  return files;
}

/** Like Zig, it takes a symbolic link for a file that holds the link's target. */
export function* zipEntries(archive: Archive): Generator<Entry> {
  const files = listFiles(archive);
  for (let from = 0, to = 0; from < files.length; from = to) {
    for (let size = 0; to < files.length && size < BATCH_BYTES;) size += files[to++]!.originalSize;
    let index = 0;
    const contents = unzipSync(archive.bytes, { filter: () => ++index > from && index <= to });
    for (const file of files.slice(from, to)) {
      const [name, content] = [nameOf(file), contents[file.name]];
      if (content?.length !== file.originalSize) {
        throw new RangeError("an entry has the wrong size");
      }
      yield { name, kind: name.endsWith("/") ? "folder" : "file", content: [content] };
    }
  }
}

// Since 0.16, Zig's global cache holds each package as a tar.gz that Zig itself has written. Only
// those are read here, in memory; nothing is unpacked to the disk. The reader in lib/packaged cannot
// serve: types are read synchronously, and by code that may load no npm package.
import { LIMITS } from "../../text/limits.ts";
import { decodeUtf8 } from "../../text/utf8.ts";

const BLOCK = 512;

function inflated(archive: Uint8Array): Uint8Array {
  const { gunzipSync } = process.getBuiltinModule("node:zlib");
  try {
    return gunzipSync(archive, { maxOutputLength: LIMITS.sourceBytes });
  } catch {
    return new Uint8Array();
  }
}

/** The Zig and ZON files of a cached package, by their paths in it. A damaged one has none. */
export function cachedSources(archive: Uint8Array): Map<string, Uint8Array> {
  const tar = inflated(archive);
  const text = (start: number, length: number): string =>
    decodeUtf8(tar.subarray(start, start + length)).split("\0", 1)[0]!;
  const files = new Map<string, Uint8Array>();
  let longName: string | undefined;
  for (let at = 0; at + BLOCK <= tar.length;) {
    const [size, kind, body] = [parseInt(text(at + 124, 12), 8), text(at + 156, 1), at + BLOCK];
    if (!(size >= 0)) break;
    const path = longName ?? [text(at + 345, 155), text(at, 100)].filter(Boolean).join("/");
    longName = kind === "L" ? text(body, size) : undefined;
    if (kind === "0" && /\.(?:zig|zon)$/.test(path)) {
      files.set(
        path.slice(path.indexOf("/") + 1),
        Uint8Array.from(tar.subarray(body, body + size)),
      );
    }
    at = body + Math.ceil(size / BLOCK) * BLOCK;
  }
  return files;
}

import { createTarDecoder } from "modern-tar";
import { createGunzip, createZstdDecompress } from "node:zlib";
import { checkExpansion } from "../../sources/plain/gzip.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { Archive } from "../../zon/package/deps/archive.ts";
import { checkSize, type Entry } from "../../zon/package/hash/streamed.ts";

const BLOCK_BYTES = 512;
const PIECE_BYTES = 2 ** 17;

function* pieces(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES);
}

/** A stream that reads ahead by one piece. */
function streamOf(source: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await source.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void await source.return(undefined),
  });
}

async function decompressed(
  { kind, bytes }: Archive,
): Promise<AsyncIterable<Uint8Array> | Iterable<Uint8Array>> {
  if (kind === "tar") return pieces(bytes);
  if (kind === "tar.xz") return (await import("./xz.ts")).unxz(bytes);
  const create = kind === "tar.gz" ? createGunzip : createZstdDecompress;
  return create({ chunkSize: PIECE_BYTES }).end(bytes);
}

async function* bounded(archive: Archive): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const piece of await decompressed(archive)) {
    checkExpansion(archive.bytes.length, size += piece.length, archive.label);
    checkSize(0, size, archive.label);
    yield piece;
  }
  // Zig needs no end marker, and writes none in its own cache. One cut inside an entry still fails.
  if (size > 0 && size % BLOCK_BYTES === 0) yield new Uint8Array(2 * BLOCK_BYTES);
}

export async function* tarEntries(archive: Archive): AsyncGenerator<Entry> {
  const entries = streamOf(bounded(archive)).pipeThrough(createTarDecoder({ strict: true }));
  for await (const { header: { name, type, linkname }, body } of entries) {
    if (type === "symlink") yield { name, kind: "link", content: [encodeUtf8(linkname ?? "")] };
    else {
      const kind = type === "file" ? "file" : type === "directory" ? "folder" : "other";
      yield { name, kind, content: body };
    }
  }
}

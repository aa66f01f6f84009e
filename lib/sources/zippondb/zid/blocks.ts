import { ZidBlock } from "../../../codecs/zid/block.ts";
import { rowTooLarge } from "../../../codecs/zid/encode_values.ts";
import type { ZidColumn } from "../../../codecs/zid/types.ts";
import { onFile } from "../../../files/failure.ts";
import { fs } from "../../../files/node.ts";
import { displayName, readSome, STDIN } from "../../../files/read.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { LIMITS } from "../../../text/limits.ts";

const BLOCK_BYTES = 128 * 1024;

/** Reads a .zid file, or standard input, a block at a time. Each block overwrites the last. */
export function* zidBlocks(source: string, columns: readonly ZidColumn[]): Generator<ZidBlock> {
  const path = displayName(source);
  const descriptor = source === STDIN ? 0 : onFile("read", path, () => fs.openSync(source, "r"));
  try {
    const status = fs.fstatSync(descriptor);
    const size = status.isFile() ? status.size : Infinity;
    const buffer = new ByteBuffer(BLOCK_BYTES);
    // Rows that another program appends meanwhile are left for the next reader.
    for (let offset = 0, wanted = 1, ended = false; offset < size;) {
      while (!ended && buffer.length < wanted) {
        const room = buffer.reserve(1).subarray(0, Math.min(buffer.bytes.length, size - offset));
        const count = onFile("read", path, () => readSome(descriptor, room, buffer.length));
        buffer.length += count;
        ended = count === 0;
      }
      if (buffer.length === 0) return;
      const block = new ZidBlock(buffer.view(), columns, { path, offset });
      if (block.length > 0) yield block;
      const rest = buffer.length - block.end;
      offset += block.end;
      wanted = block.nextRowBytes;
      const left = ended ? rest : size - offset;
      if (left > 0 && wanted > left) throw block.cutShort(left);
      if (wanted > LIMITS.recordBytes) throw rowTooLarge({ path, offset });
      buffer.bytes.copyWithin(0, block.end, buffer.length);
      buffer.length = rest;
    }
  } finally {
    if (source !== STDIN) fs.closeSync(descriptor);
  }
}

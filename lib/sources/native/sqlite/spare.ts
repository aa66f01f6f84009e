// The catalog's second copy, as bytes.
import { decodeUtf8, encodeUtf8 } from "../../../text/utf8.ts";
import type { LogRecord } from "../container.ts";

/**
 * SQLite overwrites a value in place if its size is the same. So, padded to this, the copy stays in
 * the file's first pages, where a cut does not reach.
 */
export const SPARE_BYTES = 65_536;
const HEADER_BYTES = 16;

export function encodeSpare({ sequence, checksum, body }: LogRecord): Uint8Array {
  const packed = process.getBuiltinModule("node:zlib").deflateRawSync(encodeUtf8(body), {
    level: 1,
  });
  const bytes = new Uint8Array(
    Math.ceil((HEADER_BYTES + packed.length) / SPARE_BYTES) * SPARE_BYTES,
  );
  const view = new DataView(bytes.buffer);
  view.setBigUint64(0, BigInt(sequence), true);
  view.setUint32(8, checksum, true);
  view.setUint32(12, packed.length, true);
  bytes.set(packed, HEADER_BYTES);
  return bytes;
}

/** Undefined if the bytes do not unpack. The record's checksum is not checked. */
export function decodeSpare(bytes: Uint8Array): LogRecord | undefined {
  try {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const packed = bytes.subarray(HEADER_BYTES, HEADER_BYTES + view.getUint32(12, true));
    return {
      sequence: Number(view.getBigUint64(0, true)),
      checksum: view.getUint32(8, true),
      body: decodeUtf8(process.getBuiltinModule("node:zlib").inflateRawSync(packed)),
    };
  } catch {
    return undefined;
  }
}

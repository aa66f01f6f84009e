import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import xz from "xz-decompress";

const CHECK_OFFSET = 7;
const SHA256 = 10, SHA256_BYTES = 32;
/** The size of a stream's header, and of its footer. */
const EDGE_BYTES = 12;

const padded = (size: number): number => Math.ceil(size / 4) * 4;

function u32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [value % 128 + 128, ...varint(Math.floor(value / 128))];
}

/** The same stream with no check after its blocks, since the library knows only the CRCs. */
function withoutSha256(bytes: Buffer): Uint8Array[] {
  const indexEnd = bytes.length - EDGE_BYTES;
  let at = indexEnd - (bytes.readUInt32LE(indexEnd + 4) + 1) * 4 + 1;
  const next = (): number => {
    for (let [value, scale] = [0, 1]; scale < 2 ** 53; scale *= 128) {
      const byte = bytes.readUInt8(at++);
      value += byte % 128 * scale;
      if (byte < 128) return value;
    }
    throw new RangeError("its index is damaged");
  };
  const count = next();
  const [blocks, records]: [Uint8Array[], number[]] = [[], [0, ...varint(count)]];
  for (let start = EDGE_BYTES; blocks.length < count;) {
    const size = next() - SHA256_BYTES;
    if (size <= 0 || start + size > at) throw new RangeError("its index is damaged");
    blocks.push(bytes.subarray(start, start + padded(size)));
    records.push(...varint(size), ...varint(next()));
    start += padded(size) + SHA256_BYTES;
  }
  const flags = Buffer.alloc(2);
  const index = Buffer.concat([Buffer.from(records)], padded(records.length));
  const tail = Buffer.concat([u32(index.length / 4), flags]);
  const header = [bytes.subarray(0, 6), flags, u32(crc32(flags))];
  return [
    ...header,
    ...blocks,
    index,
    u32(crc32(index)),
    u32(crc32(tail)),
    tail,
    bytes.subarray(-2),
  ];
}

export function unxz(bytes: Uint8Array): ReadableStream<Uint8Array> {
  const parts = bytes[CHECK_OFFSET] === SHA256
    ? withoutSha256(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))
    : [bytes];
  return new xz.XzReadableStream(new Blob(parts as Uint8Array<ArrayBuffer>[]).stream());
}

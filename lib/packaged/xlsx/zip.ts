// Walks the entries of a zip file, so that a workbook is known to be whole, and no bomb, before the
// library that reads it takes it on trust.
import { crc32 } from "node:zlib";
import { checkExpansion, inflate, STEP_BYTES } from "../../sources/plain/gzip.ts";
import { ZiqError } from "../../text/error.ts";
import { decodeUtf8 } from "../../text/utf8.ts";

const END_RECORD = 0x06054b50;
const DIRECTORY_RECORD = 0x02014b50;
/** A field of this value has its true, 64-bit value elsewhere. */
const SEE_ZIP64 = 0xffffffff;
const STORED = 0;

export interface ZipEntry {
  readonly name: string;
  readonly size: number;
  readonly method: number;
  readonly checksum: number;
  readonly packed: Uint8Array;
}

function damaged(path: string, cause?: unknown): ZiqError {
  return new ZiqError("damaged", "the workbook is damaged or cut off", { path, cause });
}

function readDirectory(bytes: Uint8Array): ZipEntry[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const u16 = (at: number): number => view.getUint16(at, true);
  const u32 = (at: number): number => view.getUint32(at, true);
  const u64 = (at: number): number => Number(view.getBigUint64(at, true));
  let end = bytes.length - 22;
  while (u32(end) !== END_RECORD) end--;
  let at = u32(end + 16) === SEE_ZIP64 ? u64(u64(end - 12) + 48) : u32(end + 16);
  const entries: ZipEntry[] = [];
  for (; u32(at) === DIRECTORY_RECORD; at += 46 + u16(at + 28) + u16(at + 30) + u16(at + 32)) {
    const nameEnd = at + 46 + u16(at + 28);
    let extra = nameEnd;
    while (extra < nameEnd + u16(at + 30) && u16(extra) !== 1) extra += 4 + u16(extra + 2);
    const wide = (field: number): number =>
      u32(at + field) === SEE_ZIP64 ? u64((extra += 8) - 4) : u32(at + field);
    const [size, packedSize, header] = [wide(24), wide(20), wide(42)];
    const start = header + 30 + u16(header + 26) + u16(header + 28);
    const name = decodeUtf8(bytes, at + 46, nameEnd);
    if (name !== decodeUtf8(bytes, header + 30, header + 30 + u16(header + 26))) {
      throw new RangeError("an entry has two names");
    }
    const packed = bytes.subarray(start, start + packedSize);
    entries.push({ name, size, method: u16(at + 10), checksum: u32(at + 16), packed });
  }
  if (entries.length < u16(end + 10) && u16(end + 10) !== 0xffff) {
    throw new RangeError("entries are missing");
  }
  return entries;
}

export function zipEntries(bytes: Uint8Array, path: string): ZipEntry[] {
  try {
    const entries = readDirectory(bytes);
    checkExpansion(bytes.length, entries.reduce((sum, { size }) => sum + size, 0), path);
    return entries;
  } catch (error) {
    throw error instanceof RangeError ? damaged(path, error) : error;
  }
}

/** An entry's content, checked against its size as it comes and against its checksum at the end. */
export async function* unzip(entry: ZipEntry, path: string): AsyncGenerator<Uint8Array> {
  function* blocks(): Generator<Uint8Array> {
    for (let at = 0; at < entry.packed.length; at += STEP_BYTES) {
      yield entry.packed.subarray(at, at + STEP_BYTES);
    }
  }
  const stored = entry.method === STORED || entry.packed.length === 0;
  let size = 0;
  let checksum = 0;
  for await (const { chunks } of stored ? [{ chunks: blocks() }] : inflate(blocks(), "zip", path)) {
    for (const chunk of chunks) {
      if ((size += chunk.length) > entry.size) throw damaged(path);
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  }
  if (checksum !== entry.checksum) throw damaged(path);
}

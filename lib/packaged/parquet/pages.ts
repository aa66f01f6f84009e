// Finds the pages of a chunk by their headers, so that some can be read without the others.
import { Encodings } from "hyparquet/src/constants.js";
import type { Codec } from "../../codecs/declared/decompress.ts";
import type { PageHeader } from "../../codecs/parquet/chunk.ts";
import { checkExpansion } from "../../sources/plain/gzip.ts";
import type { Input } from "../../sources/plain/input.ts";
import { LIMITS } from "../../text/limits.ts";
import { type ChunkInfo, natural, parseThrift, type Thrift } from "./footer.ts";

const [DATA_PAGE, DICTIONARY_PAGE, DATA_PAGE_2] = [0, 2, 3];
const USUAL_HEADER_BYTES = 256;

export interface PagePlace extends PageHeader {
  readonly start: number;
  readonly end: number;
  /** The values of the pages before it. */
  readonly first: number;
}

/** A header does not say how long it is, and may hold long statistics. */
function readHeader(input: Input, at: number): { value: Thrift; length: number } {
  for (let size = USUAL_HEADER_BYTES;; size *= 16) {
    try {
      return parseThrift(input.read(at, at + size));
    } catch (cause) {
      if (at + size < input.size && size < LIMITS.recordBytes) continue;
      throw new RangeError(`the page at byte ${at} is damaged`, { cause });
    }
  }
}

function headerOf(raw: Thrift, codec: Codec): PageHeader | undefined {
  const shared = { codec, size: natural(raw.field_2), checksum: raw.field_4, isDictionary: false };
  const named = (code: number): string => Encodings[code] ?? String(code);
  if (raw.field_1 === DICTIONARY_PAGE) {
    const count = natural(raw.field_7.field_1);
    return { ...shared, isDictionary: true, count, encoding: "PLAIN", levels: [] };
  }
  if (raw.field_1 === DATA_PAGE) {
    const page: Thrift = raw.field_5;
    const levels = [named(page.field_4), named(page.field_3)];
    return { ...shared, count: natural(page.field_1), encoding: named(page.field_2), levels };
  }
  if (raw.field_1 !== DATA_PAGE_2) return undefined;
  const page: Thrift = raw.field_8;
  return {
    ...shared,
    codec: page.field_7 === false ? "UNCOMPRESSED" : codec,
    count: natural(page.field_1),
    encoding: named(page.field_4),
    levels: [natural(page.field_6), natural(page.field_5)],
  };
}

export function findPages(input: Input, chunk: ChunkInfo): PagePlace[] {
  const pages: PagePlace[] = [];
  let unpacked = 0;
  let first = 0;
  for (let at = chunk.start; first < chunk.values;) {
    const { value, length } = readHeader(input, at);
    const start = at + length;
    at = start + natural(value.field_3);
    if (at > input.size) throw new RangeError(`the page at byte ${start} is cut off`);
    const header = headerOf(value, chunk.codec as Codec);
    if (header === undefined) continue;
    checkExpansion(input.size, unpacked += header.size, input.name);
    pages.push({ ...header, start, end: at, first });
    if (!header.isDictionary) first += header.count;
  }
  if (first > chunk.values) throw new RangeError("a column has the wrong number of rows");
  return pages;
}

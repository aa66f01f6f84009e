// The log's records: JSON that keeps every value exact, under a checksum.
import { crc32 } from "../../files/checksum.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { LogRecord } from "./container.ts";

export { parseTagged as parseBody, stringifyTagged as recordBody } from "../../json/tagged.ts";

/** Seeded with the number of what it covers, so that a whole record or blob in the wrong place fails too. */
export function checksumOf(number: number, bytes: Uint8Array): number {
  return crc32(bytes, number >>> 0);
}

export function makeRecord(sequence: number, body: string): LogRecord {
  return { sequence, checksum: checksumOf(sequence, encodeUtf8(body)), body };
}

export function isSound(record: LogRecord | undefined, sequence: number): record is LogRecord {
  return record?.sequence === sequence && typeof record.body === "string" &&
    record.checksum === makeRecord(sequence, record.body).checksum;
}

/** Which records make up the database: the catalog at `base`, then a delta for each commit up to `last`. */
export interface Head {
  readonly base: number;
  readonly last: number;
}

export function formatHead({ base, last }: Head): string {
  const text = `${base} ${last}`;
  return `${text} ${checksumOf(0, encodeUtf8(text)).toString(16).padStart(8, "0")}`;
}

export function parseHead(text: string | undefined): Head | undefined {
  const [base = NaN, last = NaN] = text?.split(" ").map(Number) ?? [];
  return formatHead({ base, last }) === text ? { base, last } : undefined;
}

// The log's records: JSON that keeps every value exact, under a checksum.
import { crc32 } from "../../../files/checksum.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import type { LogRecord } from "../container.ts";
import { FIRST_FORMAT } from "./version.ts";

export { parseTagged as parseBody, stringifyTagged as recordBody } from "../../../json/tagged.ts";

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
  readonly format: number;
}

/**
 * From format 2 on the head names the format. So an older ziq that has the database open, and
 * looked at the file's version only then, cannot read the head and stops.
 */
export function formatHead({ base, last, format }: Head): string {
  const text = format === FIRST_FORMAT ? `${base} ${last}` : `${base} ${last} ${format}`;
  return `${text} ${checksumOf(0, encodeUtf8(text)).toString(16).padStart(8, "0")}`;
}

export function parseHead(text: string | undefined): Head | undefined {
  const [base = NaN, last = NaN, format = FIRST_FORMAT] =
    text?.split(" ").slice(0, -1).map(Number) ?? [];
  const head = { base, last, format };
  return formatHead(head) === text ? head : undefined;
}

// The log's records: JSON that keeps every value exact, under a checksum.
import { crc32 } from "../../files/checksum.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { LogRecord } from "./container.ts";

/** JSON has no big integer, infinity, NaN or negative zero, so these become one-key objects. */
function replaceExact(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return { $int: String(value) };
  if (typeof value !== "number") return value;
  if (Object.is(value, -0)) return { $float: "-0" };
  return Number.isFinite(value) ? value : { $float: String(value) };
}

function reviveExact(_: string, value: unknown): unknown {
  const { $int, $float } = (value ?? {}) as { $int?: string; $float?: string };
  return $int !== undefined ? BigInt($int) : $float !== undefined ? Number($float) : value;
}

export function recordBody(content: unknown): string {
  return JSON.stringify(content, replaceExact);
}

export function parseBody(body: string): unknown {
  return JSON.parse(body, body.includes('{"$') ? reviveExact : undefined);
}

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

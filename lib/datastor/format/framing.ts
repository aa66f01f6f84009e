// What the first bytes of a store tell.
import { Buffer } from "node:buffer";
import { HASH_BYTES } from "../../codecs/s2s/fnv.ts";
import { typeHash } from "../../codecs/s2s/hash.ts";
import { unsignedAt, writeInteger } from "../../codecs/s2s/integers.ts";
import { LENGTH_BYTES } from "../../codecs/s2s/measure.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { type Integer, toInteger } from "../../text/integer.ts";
import { counted } from "../../text/printable.ts";
import { intType } from "../../zig/types/model.ts";
import type { StoreBytes } from "./bytes.ts";

export interface Framing {
  /** The row count that starts a table or tree. Events and plain streams have none. */
  readonly count: Integer | undefined;
  /** Where the first record is. */
  readonly start: number;
  /** The hash that starts each record; undefined if there is no record to take it from. */
  readonly hash: Uint8Array | undefined;
}

export const COUNT_HASH: Uint8Array = typeHash(intType(64));
const HEADER_BYTES = HASH_BYTES + LENGTH_BYTES;

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}

/** The position of a hash in some bytes, or -1. */
export function indexOfHash(bytes: Uint8Array, hash: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(hash[0]!, from); at >= 0; at = bytes.indexOf(hash[0]!, at + 1)) {
    let same = 1;
    while (same < HASH_BYTES && bytes[at + same] === hash[same]) same++;
    if (same === HASH_BYTES) return at;
  }
  return -1;
}

/** The sixteen bytes that start a table or tree. */
export function countHeader(count: number): Uint8Array {
  const out = new ByteBuffer(HEADER_BYTES);
  out.append(COUNT_HASH);
  writeInteger(out, count, LENGTH_BYTES);
  return out.view();
}

export function readFraming(bytes: StoreBytes): Framing {
  const head = bytes.read(0, HEADER_BYTES + HASH_BYTES);
  if (head.length === 0) return { count: undefined, start: 0, hash: undefined };
  const first = head.slice(0, HASH_BYTES);
  const isCounted = sameBytes(first, COUNT_HASH);
  if (head.length < (isCounted ? HEADER_BYTES : HASH_BYTES)) {
    const what = isCounted ? "its row count" : "its first type hash";
    const reason = `the file is cut off: it ends after ${
      counted(head.length, "byte")
    }, inside ${what}`;
    throw new ZiqError("damaged", reason, { path: bytes.name, offset: head.length });
  }
  if (!isCounted) return { count: undefined, start: 0, hash: first };
  const count = toInteger(unsignedAt(head, HASH_BYTES, LENGTH_BYTES));
  const hasRecord = count !== 0 && head.length === HEADER_BYTES + HASH_BYTES;
  return { count, start: HEADER_BYTES, hash: hasRecord ? head.slice(HEADER_BYTES) : undefined };
}

const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^SQLite format/, "a SQLite database"],
  // deno-lint-ignore no-control-regex
  [/^(?:\x1f\x8b\x08|\x28\xb5\x2f\xfd|PK\x03\x04|\xfd7zXZ)/, "compressed; unpack it first"],
  [/^(?:\x89PNG|\xff\xd8\xff|%PDF|.ELF|PAR1)/s, "a file of another format"],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer; fetch the real file first"],
  [/^\0{8}/, "blank at its start"],
  [/^(?:\xef\xbb\xbf)?[\t\n\r -~]{8}[\t\n\r -\xff]*$/, "text"],
  [/^\xff\xfe[\t\n\r -~]\0|^\xfe\xff\0[\t\n\r -~]/, "UTF-16 text, as a PowerShell redirect writes"],
];

/** Refuses a file that is plainly something else, since any eight bytes could be a hash. */
export function refuseOtherFormats(bytes: StoreBytes): void {
  const start = Buffer.from(bytes.read(0, 64)).toString("latin1");
  const what = OTHER_FORMATS.find(([pattern]) => pattern.test(start))?.[1];
  if (what === undefined) return;
  throw new ZiqError("invalid", `this is not a datastor file: it is ${what}`, { path: bytes.name });
}

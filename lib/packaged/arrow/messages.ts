// The messages of an Arrow file or stream, found without reading their bodies. The library parses
// their metadata; its own way in would need the whole file in memory.
import { Buffer } from "node:buffer";
import type { Schema } from "@uwdata/flechette";
// @ts-types="@uwdata/flechette/dist/types/decode/block.d.ts"
import { decodeBlocks } from "@uwdata/flechette/src/decode/block.js";
// @ts-types="@uwdata/flechette/dist/types/decode/dictionary-batch.d.ts"
import { decodeDictionaryBatch } from "@uwdata/flechette/src/decode/dictionary-batch.js";
// @ts-types="@uwdata/flechette/dist/types/decode/record-batch.d.ts"
import { decodeRecordBatch } from "@uwdata/flechette/src/decode/record-batch.js";
// @ts-types="@uwdata/flechette/dist/types/decode/schema.d.ts"
import { decodeSchema } from "@uwdata/flechette/src/decode/schema.js";
// @ts-types="@uwdata/flechette/dist/types/util/read.d.ts"
import * as flat from "@uwdata/flechette/src/util/read.js";
import type { Input } from "../../sources/plain/input.ts";
import { decodeUtf8 } from "../../text/utf8.ts";

export const MAGIC = "ARROW1";
const [SCHEMA, DICTIONARY_BATCH, RECORD_BATCH] = [1, 2, 3];

type Version = Parameters<typeof decodeSchema>[2];

/** Some rows: the sizes of their columns' arrays, and where those are in the file. */
export interface RecordBatch extends ReturnType<typeof decodeRecordBatch> {
  readonly version: number;
  readonly start: number;
  readonly end: number;
}

/** The values of a dictionary: a batch, and the dictionary that it adds to. */
export interface Dictionary {
  readonly batch: RecordBatch;
  readonly before: Dictionary | undefined;
}

export interface Contents {
  readonly schema: Schema;
  /** Each with the dictionaries that hold for it, by id. */
  readonly batches: readonly {
    batch: RecordBatch;
    dictionaries: ReadonlyMap<number, Dictionary>;
  }[];
}

interface Message {
  readonly type: number;
  readonly version: Version;
  readonly head: Uint8Array;
  /** Where its own table is in `head`. */
  readonly table: number;
  readonly start: number;
  readonly end: number;
}

function cutOff(): RangeError {
  return new RangeError("it is damaged or cut off");
}

/** The library believes the length of each list in the metadata, so reading past its end must fail. */
function bounded(bytes: Uint8Array): Uint8Array {
  let reads = 64 * bytes.length;
  return new Proxy(bytes, {
    get(target, key): unknown {
      const value = target[key as unknown as number] as unknown;
      if (value === undefined || --reads < 0) throw cutOff();
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}

/** The message at a place, or where the mark that ends a stream there ends. */
function messageAt(input: Input, at: number): Message | number {
  const prefix = input.read(at, at + 8);
  // Before version 0.15 a message started with its length.
  const skip = flat.readInt32(prefix, 0) === -1 ? 8 : 4;
  const length = flat.readInt32(prefix, skip - 4);
  const start = at + skip + length;
  if (length < 0 || start > input.size) throw cutOff();
  if (length === 0) return start;
  const head = input.read(at + skip, start);
  const get = flat.readObject(head, 0);
  const end = start + get(10, flat.readInt64, 0);
  if (!(end >= start && end <= input.size)) throw cutOff();
  const [version, type] = [get(4, flat.readInt16, 0) as Version, get(6, flat.readUint8, 0)];
  return { type, version, head, table: get(8, flat.readOffset, 0), start, end };
}

function* streamMessages(input: Input): Generator<Message> {
  for (let at = 0; at < input.size;) {
    const message = messageAt(input, at);
    if (typeof message !== "number") yield message;
    at = typeof message === "number" ? message : message.end;
  }
}

/** A file's footer has its schema, and its dictionaries hold for all of its rows. */
function fileMessages(input: Input): { schema: Schema; messages: Message[] } {
  const end = input.size - MAGIC.length - 4;
  const tail = input.read(Math.max(end, 0), input.size);
  const start = end - flat.readInt32(tail, 0);
  if (decodeUtf8(tail.subarray(4)) !== MAGIC || start < 0 || start > end) throw cutOff();
  const get = flat.readObject(bounded(input.read(start, end)), 0);
  const version = get(4, flat.readInt16, 0) as Version;
  const blocks = [...get(8, decodeBlocks, []), ...get(10, decodeBlocks, [])];
  const messages = blocks.map(({ offset }) => offset > 0 ? messageAt(input, offset) : 0);
  if (messages.some((message) => typeof message === "number")) throw cutOff();
  const schema = get(6, (bytes, at) => decodeSchema(bytes, at, version));
  return { schema, messages: messages as Message[] };
}

export function readContents(input: Input): Contents {
  const file = decodeUtf8(input.read(0, MAGIC.length)) === MAGIC ? fileMessages(input) : undefined;
  const batches: Contents["batches"][number][] = [];
  let dictionaries = new Map<number, Dictionary>();
  let first: Message | undefined;
  for (const message of file?.messages ?? streamMessages(input)) {
    const { type, version, table, start, end } = message;
    const head = bounded(message.head);
    if (type === RECORD_BATCH) {
      const batch = { ...decodeRecordBatch(head, table, version), version, start, end };
      batches.push({ batch, dictionaries });
    } else if (type === DICTIONARY_BATCH) {
      const { id, data, isDelta } = decodeDictionaryBatch(head, table, version);
      const before = isDelta ? dictionaries.get(id) : undefined;
      if (batches.at(-1)?.dictionaries === dictionaries) dictionaries = new Map(dictionaries);
      dictionaries.set(id, { batch: { ...data, version, start, end }, before });
    } else if (type !== SCHEMA) throw new RangeError("it holds something other than rows");
    else if (!Buffer.from((first ??= message).head).equals(message.head)) {
      throw new RangeError("it holds several streams, with different columns");
    }
  }
  const schema = file?.schema ??
    (first && decodeSchema(bounded(first.head), first.table, first.version));
  if (!schema) throw cutOff();
  if (schema.endianness) throw new RangeError("its numbers are big-endian");
  return { schema, batches };
}

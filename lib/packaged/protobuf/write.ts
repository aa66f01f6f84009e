// From a store's bytes straight to protobuf, in the same bytes as protoc would write.
import { isUtf8 } from "node:buffer";
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { type Reader, variantReader } from "../../codecs/s2s/choices.ts";
import type { Cursor } from "../../codecs/s2s/cursor.ts";
import { floatTextReader } from "../../codecs/s2s/decode.ts";
import { integerReader } from "../../codecs/s2s/integers.ts";
import { ERROR_BYTES } from "../../codecs/s2s/measure.ts";
import { enter, type Layout, type Slot } from "../../datastor/format/layout.ts";
import type { Integer } from "../../text/integer.ts";
import { type FloatType, type IntType, intType } from "../../zig/types/model.ts";
import { protoText } from "./proto_text.ts";
import { type Field, isMessage, type Message, recordMessage, type Scalar } from "./schema.ts";
import { wireTypeOf } from "./wire.ts";

type Write = (cursor: Cursor, out: BinaryWriter) => void;
/** Hears of each slice of bytes. */
type BytesWatcher = (scalar: Scalar, bytes: Uint8Array) => void;

/** How one value is read from the store and written, and whether it is protobuf's default. */
interface Carrier<T = unknown> {
  read(cursor: Cursor): T;
  write(value: T, out: BinaryWriter): void;
  isDefault(value: T): boolean;
}

function textCarrier(read: Reader<string>): Carrier<string> {
  return { read, write: (text, out) => out.string(text), isDefault: () => false };
}

function numberCarrier(read: Reader<Integer>, write: Carrier<Integer>["write"]): Carrier<Integer> {
  return { read, write, isDefault: (value) => value === 0 || value === 0n };
}

function integerCarrier(type: IntType): Carrier {
  const read = integerReader(type);
  if (type.bits > 64) return textCarrier((cursor) => String(read(cursor)));
  return numberCarrier(
    read,
    type.signed
      ? (value, out) =>
        value === (Number(value) | 0) ? out.sint32(value as number) : out.sint64(value)
      : (value, out) => value < 2 ** 32 ? out.uint32(value as number) : out.uint64(value),
  );
}

const single = new DataView(new ArrayBuffer(4));

/** A float goes as its bits, which keeps a NaN's payload and the sign of a zero. */
function floatCarrier(type: FloatType): Carrier {
  if (type.bits > 64) return textCarrier(floatTextReader(type));
  const read = integerReader(intType(type.bits));
  if (type.bits === 64) return numberCarrier(read, (bits, out) => out.fixed64(bits));
  const widened = (cursor: Cursor): number => {
    single.setFloat32(0, cursor.view.getFloat16(cursor.take(2), true));
    return single.getUint32(0);
  };
  return numberCarrier(type.bits === 32 ? read : widened, (bits, out) => out.fixed32(Number(bits)));
}

function carrierOf(scalar: Scalar, watch: BytesWatcher | undefined): Carrier {
  switch (scalar.is) {
    case "bool":
      return numberCarrier((cursor) => +cursor.flag(), (value, out) => out.bool(value === 1));
    case "integer":
      return integerCarrier(scalar.type);
    case "float":
      return floatCarrier(scalar.type);
    case "uuid":
      return textCarrier(scalar.key.read as Reader<string>);
    case "enum": {
      const tag = scalar.type.kind === "enum" ? scalar.type.tag : intType(ERROR_BYTES * 8);
      return numberCarrier(integerReader(tag), (value, out) => out.int32(Number(value)));
    }
    case "bytes": {
      const { type } = scalar;
      const carrier: Carrier<Uint8Array> = {
        read(cursor) {
          const start = cursor.take("length" in type ? type.length : cursor.length(1));
          return cursor.bytes.subarray(start, cursor.at);
        },
        write: (bytes, out) => (watch?.(scalar, bytes), out.bytes(bytes)),
        isDefault: (bytes) => bytes.length === 0,
      };
      return carrier;
    }
  }
}

class Writers {
  readonly #watch: BytesWatcher | undefined;

  constructor(watch?: BytesWatcher) {
    this.#watch = watch;
  }

  /** Writes a message after its length. */
  message(message: Message): Write {
    const body = this.#body(message);
    return (cursor, out) => {
      body(cursor, out.fork());
      out.join();
    };
  }

  #body({ is, fields, type }: Message): Write {
    const writers = fields.map((field) => this.#field(field));
    if (is !== "oneof") return (cursor, out) => writers.forEach((write) => write(cursor, out));
    if (type.kind !== "union") return (cursor, out) => writers[cursor.flag() ? 0 : 1]!(cursor, out);
    const byName = new Map(fields.map(({ name }, i) => [name, writers[i]!]));
    const variant = variantReader(type, ({ name }) => byName.get(name)!);
    return (cursor, out) => variant(cursor)(cursor, out);
  }

  #field({ number, of, rule, type }: Field): Write {
    const wireType = wireTypeOf(of);
    const carrier = isMessage(of) ? undefined : carrierOf(of, this.#watch);
    const bare: Write = carrier === undefined
      ? this.message(of as Message)
      : (cursor, out) => carrier.write(carrier.read(cursor), out);
    const tagged: Write = (cursor, out) => bare(cursor, out.tag(number, wireType));
    if (rule === "optional") return (cursor, out) => cursor.flag() && tagged(cursor, out);
    if (rule === "repeated") {
      const isPacked = wireType !== WireType.LengthDelimited;
      return (cursor, out) => {
        const count = "length" in type ? type.length : cursor.length(0);
        if (isPacked && count > 0) out.tag(number, WireType.LengthDelimited).fork();
        for (let i = 0; i < count; i++) (isPacked ? bare : tagged)(cursor, out);
        if (isPacked && count > 0) out.join();
      };
    }
    if (rule === "always" || carrier === undefined) return tagged;
    return (cursor, out) => {
      const value = carrier.read(cursor);
      if (!carrier.isDefault(value)) carrier.write(value, out.tag(number, wireType));
    };
  }
}

/** Records as length-delimited messages, in a chunk for each batch. */
export async function* protobufChunks(
  layout: Layout,
  records: Iterable<Slot[]> | AsyncIterable<Slot[]>,
): AsyncGenerator<Uint8Array> {
  if (layout.value === undefined) {
    for await (const _ of records);
    return;
  }
  const [write, out] = [new Writers().message(recordMessage(layout)), new BinaryWriter()];
  for await (const slots of records) {
    for (const slot of slots) write(enter(slot), out);
    yield out.finish();
  }
}

/** The .proto file for a store. A slice of bytes is a `string` unless one of `records` forbids it. */
export function protoFile(layout: Layout, records: Iterable<Slot[]>): string {
  const [record, binary, out] = [recordMessage(layout), new Set<Scalar>(), new BinaryWriter()];
  const write = new Writers((scalar, bytes) => isUtf8(bytes) || binary.add(scalar)).message(record);
  for (const slots of records) {
    for (const slot of slots) write(enter(slot), out);
    out.finish();
  }
  return protoText(record, binary);
}

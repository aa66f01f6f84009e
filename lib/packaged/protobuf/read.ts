// Reads length-delimited messages as rows to pack. A field that was not sent has protobuf's default,
// and one that the type lacks is refused, so that nothing is dropped.
import { Buffer } from "node:buffer";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { holdsNull } from "../../codecs/s2s/conversion.ts";
import { unsignedAt } from "../../codecs/s2s/integers.ts";
import { Misfit, NanBits, Numeral, within } from "../../codecs/s2s/misfit.ts";
import type { Layout } from "../../datastor/format/layout.ts";
import type { InputRow, RowInput } from "../../datastor/rewrite/row_input.ts";
import { ZiqError } from "../../text/error.ts";
import type { Place } from "../../text/place.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { EnumType, FloatType, IntType, OptionalType } from "../../zig/types/model.ts";
import {
  type Field,
  isMessage,
  type Message,
  RECORD_NUMBERS,
  recordMessage,
  type Scalar,
} from "./schema.ts";
import { entriesOf, type Entry, onWire, unpacked, wireTypeOf } from "./wire.ts";

/** Reads one value from its bytes, which are none if it was not sent. */
type Read = (bytes: Uint8Array) => unknown;

const NOTHING = new Uint8Array();
const MESSAGE = Symbol("message");

function varint(bytes: Uint8Array, kind: "uint64" | "sint64" | "int64"): bigint {
  return bytes.length === 0 ? 0n : onWire(() => BigInt(new BinaryReader(bytes)[kind]()));
}

function integerRead({ bits, signed }: IntType): Read {
  if (bits > 64) return (bytes) => new Numeral(decodeUtf8(bytes) || "0");
  return (bytes) => varint(bytes, signed ? "sint64" : "uint64");
}

function floatRead({ bits }: FloatType): Read {
  if (bits > 64) return (bytes) => decodeUtf8(bytes) || 0;
  return (bytes) => {
    if (bytes.length === 0) return 0;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const value = bits === 64 ? view.getFloat64(0, true) : view.getFloat32(0, true);
    const isExact = !Number.isNaN(value) || bits === 16;
    return isExact ? value : new NanBits(unsignedAt(bytes, 0, bytes.length));
  };
}

/** A number with no name stays a number, for the encoder to judge. */
function naming({ members }: EnumType, read: Read): Read {
  const names = new Map(members.map(({ name, value }) => [String(value), name]));
  return (bytes) => {
    const value = read(bytes);
    return names.get(value instanceof Numeral ? value.text : String(value)) ?? value;
  };
}

function scalarRead(scalar: Scalar): Read {
  switch (scalar.is) {
    case "bool":
      return (bytes) => varint(bytes, "uint64") !== 0n;
    case "integer":
      return scalar.of ? naming(scalar.of, integerRead(scalar.type)) : integerRead(scalar.type);
    case "float":
      return floatRead(scalar.type);
    case "bytes":
      return (bytes) => bytes;
    case "uuid":
      return (bytes) => decodeUtf8(bytes);
    case "enum": {
      const { type } = scalar;
      const read = (bytes: Uint8Array): bigint => BigInt.asIntN(32, varint(bytes, "int64"));
      return type.kind === "enum"
        ? naming(type, read)
        : (bytes) => type.names[Number(read(bytes))] ?? read(bytes);
    }
  }
}

function fieldRead({ name, number, of, rule, type }: Field): (entries?: Entry[]) => unknown {
  const [wireType, read] = [wireTypeOf(of), isMessage(of) ? messageRead(of) : scalarRead(of)];
  const bytesOf = (entry: Entry): Uint8Array => {
    if (entry.wireType === wireType) return entry.bytes;
    const [sent, wanted] = [WireType[entry.wireType], WireType[wireType]];
    throw new Misfit(`field ${number} has the wire type ${sent}, where ${name} takes ${wanted}`);
  };
  if (rule === "repeated") {
    const isPacked = (entry: Entry): boolean =>
      entry.wireType === WireType.LengthDelimited && wireType !== WireType.LengthDelimited;
    return (entries = []) =>
      entries.flatMap((entry) => isPacked(entry) ? unpacked(entry.bytes, wireType) : entry)
        .map((entry, index) => inside(index, () => read(bytesOf(entry))));
  }
  const isBoxed = rule === "optional" && holdsNull((type as OptionalType).child);
  return (entries) => {
    if (entries === undefined) return rule === "optional" ? null : read(NOTHING);
    // Of a scalar that is sent twice the last counts, and the parts of a message merge.
    const parts = entries.map(bytesOf);
    const value = read(isMessage(of) && parts.length > 1 ? Buffer.concat(parts) : parts.at(-1)!);
    return isBoxed ? { some: value } : value;
  };
}

function inside(step: string | number, read: () => unknown): unknown {
  try {
    return read();
  } catch (error) {
    throw within(error, step);
  }
}

function messageRead({ is, fields, type }: Message): Read {
  const readers = new Map(
    fields.map((field) => [field.number, [field, fieldRead(field)] as const]),
  );
  const isTuple = type.kind === "struct" && type.isTuple;
  return (bytes) => {
    const entries = entriesOf(bytes);
    const unknown = entries.keys().find((number) => !readers.has(number));
    if (unknown !== undefined) {
      const hint = '"ziq store proto" prints the messages of a store';
      throw new Misfit(`field ${unknown} was sent, which this type does not have`, hint);
    }
    if (is === "void") return null;
    if (is === "box") return readers.get(1)![1](entries.get(1));
    const numbers = is === "oneof" ? [...entries.keys()].slice(-1) : [...readers.keys()];
    if (is === "oneof" && numbers.length === 0) throw new Misfit("none of the variants is set");
    const members = numbers.map((number) => {
      const [{ name }, read] = readers.get(number)!;
      return [name, inside(name, () => read(entries.get(number)))] as const;
    });
    return isTuple ? members.map(([, value]) => value) : Object.fromEntries(members);
  };
}

/** A row that has the members that a message seems to, so that they tell the kind of store and key. */
function outline(message: Uint8Array): object {
  const entries = entriesOf(message);
  const members = Object.entries(RECORD_NUMBERS).flatMap(([name, number]) => {
    const [entry] = entries.get(number) ?? [];
    return entry === undefined ? [] : [[name, entry.wireType === WireType.Varint ? 0 : ""]];
  });
  return { ...Object.fromEntries(members), [MESSAGE]: message };
}

export class ProtobufRows implements RowInput {
  readonly form = "value";
  readonly isList = false;
  readonly #bytes: Uint8Array;
  readonly #path: string;

  constructor(bytes: Uint8Array, path: string) {
    this.#bytes = bytes;
    this.#path = path;
  }

  place(offset: number): Place {
    return { path: this.#path, offset };
  }

  *rows(): Generator<InputRow> {
    const reader = new BinaryReader(this.#bytes);
    while (reader.pos < reader.len) {
      const start = reader.pos;
      yield { value: this.#next(reader, start), start };
    }
  }

  decoderFor(layout: Layout): (row: unknown) => unknown {
    const read = messageRead(recordMessage(layout));
    return (row) => read((row as { [MESSAGE]: Uint8Array })[MESSAGE]);
  }

  #next(reader: BinaryReader, start: number): object {
    try {
      return outline(onWire(() => reader.bytes()));
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      const hint = "each message comes after its length as a varint";
      const reason = reader.pos > reader.len ? "the input ends inside this message" : error.reason;
      throw new ZiqError("syntax", reason, { ...this.place(start), hint });
    }
  }
}

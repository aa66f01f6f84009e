// What protobuf's bytes tell with no schema.
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { Misfit } from "../../codecs/s2s/misfit.ts";
import type { Message, Scalar } from "./schema.ts";

/** One field as it was sent. The bytes of a length-delimited one are without their length. */
export interface Entry {
  readonly wireType: WireType;
  readonly bytes: Uint8Array;
}

export function wireTypeOf(of: Scalar | Message): WireType {
  if (of.is === "bool" || of.is === "enum") return WireType.Varint;
  if ((of.is !== "integer" && of.is !== "float") || of.type.bits > 64) {
    return WireType.LengthDelimited;
  }
  if (of.is === "integer") return WireType.Varint;
  return of.type.bits === 64 ? WireType.Bit64 : WireType.Bit32;
}

/** Runs the library's reader, whose every error means that the bytes are not protobuf. */
export function onWire<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const why = error instanceof RangeError ? "a value runs past its end" : error.message;
    throw new Misfit(`this is not a protobuf message: ${why}`);
  }
}

function entryAt(reader: BinaryReader, wireType: WireType, number?: number): Entry {
  const isDelimited = wireType === WireType.LengthDelimited;
  return { wireType, bytes: isDelimited ? reader.bytes() : reader.skip(wireType, number) };
}

/** The fields of a message by number, in the order in which each was last sent. */
export function entriesOf(message: Uint8Array): Map<number, Entry[]> {
  const [reader, fields] = [new BinaryReader(message), new Map<number, Entry[]>()];
  onWire(() => {
    while (reader.pos < reader.len) {
      const [number, wireType] = reader.tag();
      const entries = fields.get(number) ?? [];
      entries.push(entryAt(reader, wireType, number));
      fields.delete(number);
      fields.set(number, entries);
    }
  });
  return fields;
}

/** The numbers in a packed list. */
export function unpacked(list: Uint8Array, wireType: WireType): Entry[] {
  const [reader, entries] = [new BinaryReader(list), [] as Entry[]];
  onWire(() => {
    while (reader.pos < reader.len) entries.push(entryAt(reader, wireType));
  });
  return entries;
}

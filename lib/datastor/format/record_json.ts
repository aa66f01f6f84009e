// Records in their JSON form.
import type { Cursor } from "../../codecs/s2s/cursor.ts";
import { hex } from "../../codecs/s2s/hash.ts";
import { type JsonWriter, jsonWriter, objectWriter } from "../../codecs/s2s/json.ts";
import { TextBuilder } from "../../columns/builder.ts";
import type { Batch, Rows } from "../../columns/vector.ts";
import type { ByteBuffer } from "../../text/byte_buffer.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { StructType, ZigField } from "../../zig/types/model.ts";
import { enter, fieldSeeker, type Layout, type Slot } from "./layout.ts";

export type RecordWriter = (slot: Slot, out: ByteBuffer) => void;

/** The table that events belong to. */
export interface Parents {
  readonly layout: Layout;
  of(event: Slot): Slot | undefined;
}

/** The runs of readable text in some bytes. */
export function readableText(bytes: Uint8Array): string {
  return decodeUtf8(bytes).match(/[^\p{C}\ufffd]{3,}/gu)?.join(" ") ?? "";
}

/** The bytes of a record from the cursor on. */
export function restOf(cursor: Cursor, slot: Slot): Uint8Array {
  return cursor.bytes.subarray(cursor.at, slot.end);
}

export function isKeyField(layout: Layout, { name }: ZigField): boolean {
  return layout.form !== "bare" && (name === "id" || name === "parent_id");
}

/** The fields of a record that are not its value. */
export function headFields(layout: Layout): readonly ZigField[] {
  if (layout.form === "bare") return [];
  return (layout.record as StructType).fields.filter(({ name }) => name !== "value");
}

function undecodedJson(payload: Uint8Array): string {
  return JSON.stringify({ undecoded: true, hex: hex(payload), text: readableText(payload) });
}

/** Moves a cursor from the start of a record to its value. */
export function valueSeeker(layout: Layout): (slot: Slot) => Cursor {
  const fields = [...headFields(layout), { name: "value", type: { kind: "void" } } as const];
  const seek = fieldSeeker({ kind: "struct", fields }, "value");
  return (slot) => {
    const cursor = enter(slot);
    seek(cursor);
    return cursor;
  };
}

export function valueWriter(layout: Layout): RecordWriter {
  const seek = valueSeeker(layout);
  if (layout.value === undefined) {
    return (slot, out) => out.text(undecodedJson(restOf(seek(slot), slot)));
  }
  const write = jsonWriter(layout.value);
  return (slot, out) => write(seek(slot), out);
}

export function recordWriter(layout: Layout): RecordWriter {
  const head = headFields(layout);
  if (head.length === 0) return valueWriter(layout);
  let current: Slot;
  const value: JsonWriter = layout.value === undefined
    ? (cursor, out) => out.text(undecodedJson(restOf(cursor, current)))
    : jsonWriter(layout.value);
  const write = objectWriter([
    ...head.map((field) =>
      [field.name, isKeyField(layout, field) ? layout.key!.json : jsonWriter(field.type)] as const
    ),
    ["value", value],
  ]);
  return (slot, out) => write(enter(current = slot), out);
}

/** Reopens the object that was just written, to add a member whose value comes next. */
export function addMember(out: ByteBuffer, name: string): void {
  out.length--;
  out.text(`,"${name}":`);
}

function withParent(write: RecordWriter, parents: Parents): RecordWriter {
  const writeParent = valueWriter(parents.layout);
  return (slot, out) => {
    write(slot, out);
    addMember(out, "parent");
    const parent = parents.of(slot);
    if (parent === undefined) out.text("null");
    else writeParent(parent, out);
    out.text("}");
  };
}

/** Rows that are each one JSON text. */
export function jsonRows(batches: Rows["batches"]): Rows {
  return { fields: [{ name: "record", type: { kind: "json" } }], bare: true, batches };
}

/** Returns a function that turns records into a batch for `jsonRows`. */
export function jsonBatcher(layout: Layout, parents?: Parents): (slots: readonly Slot[]) => Batch {
  const write = parents === undefined
    ? recordWriter(layout)
    : withParent(recordWriter(layout), parents);
  let room = 0;
  return (slots) => {
    const texts = new TextBuilder(slots.length);
    texts.buffer.reserve(room);
    for (const slot of slots) {
      write(slot, texts.buffer);
      texts.endRow();
    }
    room = Math.ceil(texts.buffer.length * 1.1);
    return { length: slots.length, columns: [texts.finish()] };
  };
}

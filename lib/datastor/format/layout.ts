// How the records of a store are laid out, and where their keys and timestamps lie.
import { type Reader, variantReader } from "../../codecs/s2s/choices.ts";
import type { Cursor } from "../../codecs/s2s/cursor.ts";
import { integerReader } from "../../codecs/s2s/integers.ts";
import { skipper } from "../../codecs/s2s/skip.ts";
import type { Integer } from "../../text/integer.ts";
import {
  type IntType,
  intType,
  type StructType,
  type ZigField,
  type ZigType,
} from "../../zig/types/model.ts";
import { KeyCodec, type KeyId } from "./keys.ts";

/** "value" is a plain s2s stream. */
export type StoreKind = "table" | "tree" | "events" | "value";
export type HeadField = "id" | "parent_id" | "timestamp";

export const HEAD_FIELDS: Readonly<Record<StoreKind, readonly HeadField[]>> = {
  table: ["id"],
  tree: ["id", "parent_id"],
  events: ["parent_id", "timestamp"],
  value: [],
};

export const TIMESTAMP: ZigType = intType(64, true);

export interface Layout {
  readonly kind: StoreKind;
  readonly key: KeyCodec | undefined;
  /**
   * Wrapped: a head, then the value. Bare: the value alone, as in a plain stream and the 2023
   * layout. Undecoded: a head, then bytes of unknown type up to the next record.
   */
  readonly form: "wrapped" | "bare" | "undecoded";
  /** The type of a message; if undecoded, of its head alone. */
  readonly record: ZigType;
  readonly value: ZigType | undefined;
}

export function headOf(kind: StoreKind, key: { readonly type: ZigType }): ZigField[] {
  return HEAD_FIELDS[kind].map((name) => ({
    name,
    type: name === "timestamp" ? TIMESTAMP : key.type,
  }));
}

export function wrappedLayout(kind: StoreKind, key: KeyCodec, value: ZigType): Layout {
  const record: StructType = {
    kind: "struct",
    fields: [...headOf(kind, key), { name: "value", type: value }],
  };
  return { kind, key, form: "wrapped", record, value };
}

export function undecodedLayout(kind: StoreKind, key?: KeyCodec, before: ZigField[] = []): Layout {
  const fields = [...before, ...key === undefined ? [] : headOf(kind, key)];
  return { kind, key, form: "undecoded", record: { kind: "struct", fields }, value: undefined };
}

/** The type of a struct's field, or of the field that every variant of a union has. */
export function fieldType(type: ZigType, name: string): ZigType | undefined {
  if (type.kind === "struct") return type.fields.find((field) => field.name === name)?.type;
  if (type.kind !== "union") return undefined;
  const found = type.fields.map((variant) => fieldType(variant.type, name));
  return found.includes(undefined) ? undefined : found[0];
}

/** The layout of messages that are a user's own type. Its fields tell its kind. */
export function bareLayout(value: ZigType, isCounted: boolean): Layout {
  const [id, parent] = [fieldType(value, "id"), fieldType(value, "parent_id")];
  const isTimed = parent !== undefined && fieldType(value, "timestamp")?.kind === "int";
  const kind = isCounted ? (id && parent ? "tree" : "table") : isTimed ? "events" : "value";
  const keyType = isCounted ? id : isTimed ? parent : undefined;
  return { kind, key: keyType && new KeyCodec(keyType), form: "bare", record: value, value };
}

/** Returns a function that moves a cursor from the start of a record to one of its fields. */
export function fieldSeeker(record: ZigType, name: string): Reader<unknown> {
  if (record.kind === "union") {
    const variant = variantReader(record, (field) => fieldSeeker(field.type, name));
    return (cursor) => variant(cursor)(cursor);
  }
  const { fields } = record as StructType;
  const before = fields.slice(0, fields.findIndex((field) => field.name === name));
  return before.length === 0 ? () => {} : skipper({ kind: "struct", fields: before });
}

/** One record, without its hash, inside a window of its file. */
export interface Slot {
  readonly cursor: Cursor;
  readonly start: number;
  readonly end: number;
  /** Where its hash is in the file. */
  readonly offset: number;
}

/** A record's cursor, put at its start. */
export function enter({ cursor, start }: Slot): Cursor {
  cursor.at = start;
  // The scan has already held this record to the limit.
  cursor.emptyItems = Infinity;
  return cursor;
}

/** Returns a function that reads one field of a record. */
export function fieldReader<T>(layout: Layout, name: string, read: Reader<T>): (slot: Slot) => T {
  const seek = fieldSeeker(layout.record, name);
  return (slot) => {
    const cursor = enter(slot);
    seek(cursor);
    return read(cursor);
  };
}

export function keyReader(layout: Layout, name: "id" | "parent_id"): (slot: Slot) => KeyId {
  return fieldReader(layout, name, (cursor) => layout.key!.identify(cursor));
}

export function timestampReader(layout: Layout): (slot: Slot) => Integer {
  const type = fieldType(layout.record, "timestamp") as IntType;
  return fieldReader(layout, "timestamp", integerReader(type));
}

// The members that a query sees in a record: nested as its Zig type says, or spread out flat.
import type { Cursor } from "../../codecs/s2s/cursor.ts";
import { hex } from "../../codecs/s2s/hash.ts";
import { shortFloatReader } from "../../codecs/s2s/json.ts";
import { isNested, isScalar, type Value, type ValueType } from "../../columns/types.ts";
import {
  fieldSeeker,
  fieldType,
  HEAD_FIELDS,
  type Layout,
  type Slot,
} from "../../datastor/format/layout.ts";
import {
  headFields,
  isKeyField,
  readableText,
  restOf,
  valueSeeker,
} from "../../datastor/format/record_json.ts";
import { LIMITS } from "../../text/limits.ts";
import type { ZigField, ZigType } from "../../zig/types/model.ts";
import type { ColumnTraits } from "../plain/column_file.ts";
import { JSON_TEXT, TEXT } from "../plain/union/common_type.ts";
import { Place } from "./places.ts";
import {
  anyDecoding,
  type Decoding,
  emptiableDecoding,
  jsonReader,
  listDecoding,
  nestedDecoding,
  scalarDecoding,
  variantsOf,
} from "./values.ts";

/** A column. */
export interface Leaf {
  readonly place: Place;
  readonly type: ValueType;
  read(cursor: Cursor, slot: Slot): Value;
}

/** A struct or a union, each of whose fields has columns of its own. */
export interface Branch {
  readonly place: Place;
  readonly fields: ReadonlyMap<string, Part>;
  readonly isUnion: boolean;
}

export type Part = Leaf | Branch;

export interface Members {
  readonly parts: ReadonlyMap<string, Part>;
  readonly traits: ReadonlyMap<string, ColumnTraits>;
  /** The hidden member that has the key of a record's parent, and is there to become a link. */
  readonly parent: string | undefined;
}

export interface Shape {
  /** Whether a struct is one member. If not, it is hidden, and its scalars are members. */
  readonly nested: boolean;
  /** The unit of the timestamps of events. */
  readonly nanosPerTick?: number;
}

const MOST_COLUMNS = LIMITS.columns / 2;

/** Parts by name. A name that is taken gets `value_` before it. */
class Named {
  readonly parts = new Map<string, Part>();
  readonly #spell: (name: string) => string;

  constructor(spell = (name: string): string => name) {
    this.#spell = spell;
  }

  add(path: readonly string[], part: Part): void {
    const join = (names: readonly string[]): string => this.#spell(names.join("_"));
    let name = join(path.length === 0 ? ["value"] : path);
    if (this.parts.has(name)) name = join(["value", ...path]);
    while (this.parts.has(name)) name += `_${this.parts.size}`;
    this.parts.set(name, part);
  }
}

function flatScalar(type: ZigType): Decoding | undefined {
  const isLong = type.kind === "float" && type.bits > 64;
  return isLong ? { type: TEXT, read: shortFloatReader(type) } : scalarDecoding(type);
}

/** A member for each scalar, and for each union's tag. What is left over is JSON text. */
function addFlat(named: Named, given: Place, path: readonly string[]): void {
  const place = given.present;
  const { type } = place;
  const hasRoom = "fields" in type && type.fields.length > 0 &&
    named.parts.size + type.fields.length < MOST_COLUMNS;
  if (!hasRoom) {
    const own = flatScalar(type) ?? listDecoding(type, flatScalar);
    return named.add(path, { place, ...own ?? { type: JSON_TEXT, read: jsonReader(type) } });
  }
  const variants = variantsOf(type);
  if (variants !== undefined) {
    const read = (cursor: Cursor): string => variants.which(cursor).name;
    named.add(path.length === 0 ? ["tag"] : path, { place, type: TEXT, read });
  }
  (variants ? place.payloads(variants) : place.fields(type.fields)).forEach((inner, i) => {
    if (variants && inner.type.kind === "void") return;
    addFlat(named, inner, [...path, type.fields[i]!.name]);
  });
}

function nestedPart(given: Place, room: { columns: number }): Part {
  const place = given.present;
  const { type } = place;
  const variants = variantsOf(type);
  const fields = variants?.fields ?? (type.kind === "struct" ? type.fields : []);
  if (fields.length === 0) return { place, ...nestedDecoding(type) };
  if (fields.length >= room.columns) return { place, ...anyDecoding(type) };
  room.columns -= fields.length;
  const places = variants ? place.payloads(variants) : place.fields(fields);
  const parts = places.map((inner, i): [string, Part] => {
    const own = variants && emptiableDecoding(inner.type);
    return [fields[i]!.name, own ? { place: inner, ...own } : nestedPart(inner, room)];
  });
  return { place, fields: new Map(parts), isUnion: variants !== undefined };
}

function addNested(named: Named, place: Place, path: readonly string[]): void {
  const part = nestedPart(place, { columns: MOST_COLUMNS - named.parts.size });
  if (path.length > 0 || "read" in part || part.isUnion) return named.add(path, part);
  for (const [name, field] of part.fields) named.add([name], field);
}

function headPlace({ record }: Layout, { name, type }: ZigField): Place {
  const seek = fieldSeeker(record, name);
  return new Place(type, (cursor) => void seek(cursor));
}

/** Returns a function that names the parts of a record in one of the two forms. */
function recordNamer(layout: Layout): (named: Named, add: typeof addFlat) => Map<string, Part> {
  const heads = headFields(layout).map((field) => [field, headPlace(layout, field)] as const);
  const seek = valueSeeker(layout);
  const value = new Place(layout.value ?? { kind: "void" }, (_, slot) => void seek(slot));
  return (named, add) => {
    for (const [field, place] of heads) {
      if (isKeyField(layout, field) && layout.key!.name === "uuid") {
        named.add([field.name], {
          place,
          type: { kind: "uuid" },
          read: layout.key!.read as Leaf["read"],
        });
      } else add(named, place, [field.name]);
    }
    if (layout.value !== undefined) add(named, value, []);
    else {
      for (const [name, show] of [["hex", hex], ["text", readableText]] as const) {
        const read: Leaf["read"] = (cursor, slot) => show(restOf(cursor, slot));
        named.add(["undecoded", name], { place: value, type: TEXT, read });
      }
    }
    return named.parts;
  };
}

function identifier(name: string): string {
  return name.replace(/[^\w]/g, "_").replace(/^(?=\d)/, "_");
}

/** The key of a record's parent, or null for the root of a tree. */
function parentKey({ kind, key }: Layout, part: Part | undefined): Leaf | undefined {
  if (part === undefined || !("read" in part) || !isScalar(part.type)) return undefined;
  if (part.type.holdsJson || key === undefined) return undefined;
  const read: Leaf["read"] = (cursor, slot) => {
    const value = part.read(cursor, slot);
    return kind === "tree" && value === key.root ? null : value;
  };
  return { ...part, read };
}

export function membersOf(layout: Layout, { nested, nanosPerTick }: Shape): Members {
  const name = recordNamer(layout);
  const whole = name(new Named(), addNested);
  const parts = nested ? whole : name(new Named(identifier), addFlat);
  const traits = new Map<string, ColumnTraits>();
  const hide = (name: string, part: Part): void => {
    parts.set(name, part);
    traits.set(name, { isHidden: true });
  };
  for (const [name, part] of nested ? [] : whole) {
    if ("read" in part && !isNested(part.type)) continue;
    const own = parts.has(name) ? `${name} (nested)` : name;
    if (own !== name) traits.set(name, { opensTo: own });
    hide(own, part);
  }
  // In the layout of 2023, each variant of a union has its own keys and timestamp.
  for (const name of layout.record.kind === "union" ? HEAD_FIELDS[layout.kind] : []) {
    const type = fieldType(layout.record, name);
    if (type === undefined || parts.has(name)) continue;
    hide(name, nestedPart(headPlace(layout, { name, type }), { columns: 0 }));
  }
  const time = layout.kind === "events" ? parts.get("timestamp") : undefined;
  if (time !== undefined && "read" in time && time.type.kind === "int") {
    parts.set("timestamp", { ...time, type: { ...time.type, nanosPerTick } });
  }
  const hasParent = HEAD_FIELDS[layout.kind].includes("parent_id");
  const key = hasParent ? parentKey(layout, parts.get("parent_id")) : undefined;
  const parent = key && ["parent", "_parent"].find((name) => !parts.has(name));
  if (parent !== undefined) hide(parent, key!);
  return { parts, traits, parent };
}

import { TextMap } from "../text/text_map.ts";
import type { Value, ValueType } from "./types.ts";

export interface Member {
  readonly name: string;
  readonly type: ValueType;
  /** What an ADD that leaves the member out stores: a value, or the moment of the write. */
  readonly default?: { readonly value: Value } | "now";
  readonly required?: boolean;
  readonly unique?: boolean;
  readonly indexed?: boolean;
  /** For a back link, which stores nothing: the member of the target that points here. */
  readonly backLink?: string;
  /** For an embedded struct. This column is a bool that is null where it is; its fields come next. */
  readonly embeds?: "struct" | "union";
  /** For a field of an embedded struct: that struct's column. */
  readonly parent?: number;
  /** It is returned only if it is named, as a file's `_file` is. */
  readonly isHidden?: boolean;
  /** For a flat form of a nested value: the hidden member that a path goes into in its place. */
  readonly opensTo?: string;
  /** Deleting this link's target, or any of an array's, deletes the entity. */
  readonly cascades?: boolean;
  /** Every UPDATE that does not set it stores the moment of the write. Its default is that too. */
  readonly updated?: boolean;
  /** Conditions, as ZiQL, that hold wherever it is not null. */
  readonly checks?: readonly string[];
  /** For a key column, which nobody declared or sees: the columns that it is made of. */
  readonly keyOf?: readonly number[];
  /** For a migration to this schema: its earlier names. */
  readonly was?: readonly string[];
  /** Likewise: the member of a link's target that the old values are keys of. */
  readonly via?: string;
}

export interface Struct {
  readonly name: string;
  /** `id` first, then the declared members, each followed by its embedded fields, then key columns. */
  readonly members: readonly Member[];
  /** Other spellings of a file's columns, such as `unit_price` for `Unit Price`. */
  readonly spellings?: ReadonlyMap<string, number>;
  /** Conditions, as ZiQL, that every entity passes. */
  readonly checks?: readonly string[];
  /** For a migration to this schema: its earlier names. */
  readonly was?: readonly string[];
}

export interface Schema {
  readonly structs: readonly Struct[];
}

export const ID_COLUMN = 0;
export const ID_MEMBER: Member = {
  name: "id",
  type: { kind: "uuid" },
  required: true,
  unique: true,
};

/** Stands in for `id` in the struct of a plain file, whose rows have no UUIDs and whose own columns may include an `id`. */
export const NO_ID_MEMBER: Member = { name: "", type: { kind: "uuid" } };

/** Up to this many names, reading them all is as quick as a map. */
const FEW_NAMES = 32;
const positions = new WeakMap<readonly object[], Map<string, number>>();

/** The position of the first item with a name, or -1. The list must never change. */
export function indexOfName(items: readonly { readonly name: string }[], name: string): number {
  if (items.length <= FEW_NAMES) return items.findIndex((item) => item.name === name);
  let known = positions.get(items);
  if (known === undefined) {
    known = new Map(items.map((item, index) => [item.name, index] as const).reverse());
    positions.set(items, known);
  }
  return known.get(name) ?? -1;
}

export function findStruct(schema: Schema, name: string): Struct | undefined {
  return schema.structs[indexOfName(schema.structs, name)];
}

const columnsByParent = new WeakMap<Struct, Map<number | undefined, Map<string, number>>>();

/** The columns of a struct's own members by name, or those of the fields of an embedded one. */
export function columnsUnder(struct: Struct, parent?: number): ReadonlyMap<string, number> {
  let known = columnsByParent.get(struct);
  if (known === undefined) {
    columnsByParent.set(struct, known = new Map());
    for (const [column, { name, parent, keyOf }] of struct.members.entries()) {
      if (keyOf !== undefined) continue;
      if (!known.has(parent)) known.set(parent, new TextMap());
      if (!known.get(parent)!.has(name)) known.get(parent)!.set(name, column);
    }
  }
  return known.get(parent) ?? new Map();
}

/** The column of a member, or of a field of the embedded struct at `parent`; or -1. */
export function findColumn(struct: Struct, name: string, parent?: number): number {
  return columnsUnder(struct, parent).get(name) ??
    (parent === undefined ? struct.spellings?.get(name) : undefined) ?? -1;
}

/** Whether a column is kept in order for lookups. A `@nocase` member's key column is, in its place. */
export function hasIndex({ indexed, unique, cascades, type }: Member): boolean {
  return !!(indexed || unique || (cascades && type.kind === "link")) && !("nocase" in type);
}

/** Whether a column's own values are what may not repeat. */
export function holdsUnique({ unique, type }: Member): boolean {
  return unique === true && !("nocase" in type);
}

/** The column that a path goes into, for the member at `column`. */
export function nestedColumn(struct: Struct, column: number): number {
  const { opensTo } = struct.members[column]!;
  return opensTo === undefined ? column : findColumn(struct, opensTo);
}

/** The names that a user would write: not those of the nested forms that other members open to. */
export function memberNames(struct: Struct): string[] {
  const opened = new Set(struct.members.map(({ opensTo }) => opensTo));
  return [...columnsUnder(struct).keys()].filter((name) => name !== "" && !opened.has(name));
}

import type { MemberType, Value } from "./types.ts";

export interface Member {
  readonly name: string;
  readonly type: MemberType;
  /** What an ADD that leaves the member out stores: a value, or the moment of the write. */
  readonly default?: { readonly value: Value } | "now";
  readonly required?: boolean;
  readonly unique?: boolean;
  readonly indexed?: boolean;
  /** For a back link, which stores nothing: the member of the target that points here. */
  readonly backLink?: string;
}

export interface Struct {
  readonly name: string;
  /** `id` first, then the declared members. A member's position here is its column number. */
  readonly members: readonly Member[];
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

/** A member's column number, or -1. */
export function findColumn(struct: Struct, name: string): number {
  return indexOfName(struct.members, name);
}

/** Whether a member is kept in order for lookups. */
export function hasIndex(member: Member): boolean {
  return member.indexed === true || member.unique === true;
}

// An embedded struct is stored as a column that says where it is present, followed by the columns of
// its fields. So storage, indexes and scans know only plain columns, and this module gives the
// view that a user declared. An array of structs is one column.
import { columnsUnder, type Member, type Struct } from "./schema.ts";
import type { ValueType } from "./types.ts";
import { isNull, type StructVector, type Vector } from "./vector.ts";

/** A member as a schema has it, with a struct type and its fields if it is embedded. */
export interface Declared extends Omit<Member, "embeds" | "parent"> {
  /** If missing, the fields are plain. */
  readonly fields?: readonly Declared[];
}

export interface Placed extends Declared {
  readonly column: number;
  readonly fields?: readonly Placed[];
}

/** The columns of some members, `id` included. */
export function columnsOf(declared: readonly Declared[]): Member[] {
  const columns: Member[] = [];
  const add = (own: Declared, parent?: number): void => {
    const { fields, column: _, ...rest } = own as Placed;
    const member = parent === undefined ? rest : { ...rest, parent };
    const { type } = member;
    if (type.kind !== "struct") return void columns.push(member);
    const embeds = type.isUnion ? "union" : "struct";
    const present = member.default && { default: { value: true } };
    const head = columns.push({ ...member, type: { kind: "bool" }, embeds, ...present }) -
      1;
    for (const field of fields ?? type.fields) add(field, head);
  };
  for (const member of declared) add(member);
  return columns;
}

const placed = new WeakMap<Struct, Placed[]>();

/** The member or field at a column. An embedded struct's `default` only says that it has one. */
export function declaredAt(struct: Struct, column: number): Placed {
  let known = placed.get(struct);
  if (known === undefined) placed.set(struct, known = []);
  if (known[column] !== undefined) return known[column];
  const { embeds, parent: _, ...member } = struct.members[column]!;
  if (embeds === undefined) return known[column] = { ...member, column };
  const fields = declaredMembers(struct, column);
  const type = {
    kind: "struct",
    fields: fields.map(({ name, type }) => ({ name, type })),
    ...embeds === "union" && { isUnion: true as const },
  } as const;
  return known[column] = { ...member, type, fields, column };
}

/** A struct's own members, `id` first, or the fields of the embedded struct at `parent`. */
export function declaredMembers(struct: Struct, parent?: number): Placed[] {
  return Array.from(
    columnsUnder(struct, parent).values(),
    (column) => declaredAt(struct, column),
  );
}

/** The names that lead to a column. */
export function pathOf(struct: Struct, column: number): string[] {
  const { name, parent, keyOf } = struct.members[column]!;
  if (keyOf?.length === 1) return pathOf(struct, keyOf[0]!);
  if (keyOf !== undefined) {
    return [
      `(${keyOf.map((own) => pathOf(struct, own).join(".")).join(", ")})`,
    ];
  }
  return parent === undefined ? [name] : [...pathOf(struct, parent), name];
}

/** Values of a member as its columns, in order. A null struct's fields must be null or empty. */
export function splitEmbedded(type: ValueType, vector: Vector): Vector[] {
  if (type.kind !== "struct") return [vector];
  const { length, valid, children } = vector as StructVector;
  const values = new Uint8Array(length);
  for (let row = 0; row < length; row++) values[row] = +!isNull(vector, row);
  return [
    { kind: "bool", length, valid, values },
    ...type.fields.flatMap((field, i) => splitEmbedded(field.type, children[i]!)),
  ];
}

/** `splitEmbedded` for a database, where an array is never null. */
export function storedColumns(type: ValueType, vector: Vector): Vector[] {
  return splitEmbedded(type, vector)
    .map((own) => own.kind === "list" && own.valid !== null ? { ...own, valid: null } : own);
}

/** The inverse of `splitEmbedded`. */
export function joinEmbedded(
  { column, fields }: Placed,
  read: (column: number) => Vector,
): Vector {
  const own = read(column);
  if (fields === undefined) return own;
  const children = fields.map((field) => joinEmbedded(field, read));
  return { kind: "struct", length: own.length, valid: own.valid, children };
}

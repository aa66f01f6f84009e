// ZipponDB reads only its own schema syntax. Defaults, constraints and back links go in a second
// file, which counts only while it still describes the same rows as the first.
import { join } from "node:path";
import type { ZidColumn } from "../../../codecs/zid/types.ts";
import { ID_COLUMN, type Member, type Schema, type Struct } from "../../../columns/schema.ts";
import {
  elementOf,
  isBytes,
  isExtended,
  isNested,
  type ScalarKind,
  typeName,
} from "../../../columns/types.ts";
import { placed, ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import type { Listing } from "./listing.ts";
import { FULL_SCHEMA, isFolderName, SCHEMA } from "./names.ts";

/** The schema language, which lives above this layer. */
export interface SchemaSyntax {
  readonly parseSchema: (text: string) => Schema;
  readonly printSchema: (schema: Schema) => string;
}

const LARGEST_SCHEMA_BYTES = 10 * 1024 - 1;
const IDENTIFIER = /^[A-Za-z_]\w*$/;
const TYPE_WORD = /^(?:int|float|str|bool|date|time|datetime)$/;

/** The column numbers of the members that a row stores, which is all but back links. */
export function storedColumns({ members }: Struct): number[] {
  return members.flatMap(({ backLink }, column) => backLink === undefined ? [column] : []);
}

export function zidColumn(struct: Struct, column: number): ZidColumn {
  const { name, type } = struct.members[column]!;
  const { kind } = elementOf(type);
  const isArray = type.kind === "array";
  return {
    name: `${struct.name}.${name}`,
    kind: kind === "link" ? "uuid" : kind as ScalarKind,
    isArray,
  };
}

function declaredMembers(struct: Struct): Member[] {
  return storedColumns(struct).filter((c) => c !== ID_COLUMN).map((c) => struct.members[c]!);
}

/** ZipponDB takes a type's name for the type wherever it stands, so `date` becomes `date_`. */
function plainName({ members }: Struct, name: string): string {
  if (!TYPE_WORD.test(name)) return name;
  let plain = `${name}_`;
  while (members.some((member) => member.name === plain)) plain += "_";
  return plain;
}

function plainText({ structs }: Schema): string {
  return structs.map((struct) => {
    const lines = declaredMembers(struct)
      .map(({ name, type }) => `  ${plainName(struct, name)}: ${typeName(type)},\n`);
    return `${struct.name} (\n${lines.join("")})\n`;
  }).join("\n");
}

/** Why ZipponDB could not read a schema even in its own syntax, if there is a reason. */
export function schemaObstacle(schema: Schema): string | undefined {
  const spelling = "ZipponDB's names are ASCII letters, digits and _, and start with no digit";
  for (const struct of schema.structs) {
    const { name } = struct;
    if (!IDENTIFIER.test(name)) return `cannot name a struct ${quoted(name)}: ${spelling}`;
    if (TYPE_WORD.test(name)) return `cannot name a struct ${name}: that is a type in ZipponDB`;
    const members = declaredMembers(struct);
    if (members.length === 0) return `${name} stores no member, and ZipponDB needs one`;
    const key = members.find(({ keyOf }) => keyOf !== undefined);
    if (key !== undefined) {
      const names = key.keyOf!.map((column) => struct.members[column]!.name);
      const word = key.unique ? "@unique" : "@index";
      return names.length === 1
        ? `${name}.${names[0]} is @nocase with ${word}, whose keys ZipponDB's files cannot hold`
        : `${name} has ${word}(${names.join(", ")}), whose keys ZipponDB's files cannot hold`;
    }
    for (const member of members) {
      if (!IDENTIFIER.test(member.name)) {
        return `cannot name a member of ${name} ${quoted(member.name)}: ${spelling}`;
      }
      if (member.embeds !== undefined || isNested(member.type)) {
        return `${name}.${member.name} is nested, and ZipponDB has only plain values, links and arrays of them`;
      }
      const element = elementOf(member.type);
      if (element.kind === "uuid" || isExtended(element)) {
        return `${name}.${member.name} is ${isBytes(element) ? "" : "a "}${
          typeName(element)
        }, a type that ZipponDB does not have`;
      }
    }
  }
  const { length } = plainText(schema);
  if (length <= LARGEST_SCHEMA_BYTES) return undefined;
  return `the schema takes ${length} bytes, and ZipponDB reads at most 10 KiB of it`;
}

/** Whether a text that ziq has parsed keeps to the part of the syntax that ZipponDB has. */
export function isPlainSyntax(text: string): boolean {
  const rest = text.replace(/\s+/g, "").replace(/(?<=[(,])\w+:(?:\[\])?(?!string,)\w+,/g, "");
  return text.length <= LARGEST_SCHEMA_BYTES && /^(?:\w+\(\))*$/.test(rest);
}

/**
 * The text of each schema file; the full one is undefined if the plain one says everything. With a
 * `hint`, a schema that ZipponDB cannot read is refused; without, it is written for ziq alone.
 */
export function schemaFiles(
  schema: Schema,
  { parseSchema, printSchema }: SchemaSyntax,
  hint?: string,
): { plain: string; full: string | undefined } {
  const obstacle = schemaObstacle(schema);
  if (obstacle !== undefined) {
    if (hint === undefined) return { plain: printSchema(schema), full: undefined };
    throw new ZiqError("constraint", obstacle, { hint });
  }
  const plain = plainText(schema);
  const full = printSchema(schema);
  return { plain, full: full === printSchema(parseSchema(plain)) ? undefined : full };
}

/** A directory's schema, and whether its full schema had to be set aside. */
export function readSchema(
  directory: string,
  { schemaText, fullSchemaText }: Partial<Listing>,
  parseSchema: SchemaSyntax["parseSchema"],
): { schema: Schema; isFullStale: boolean } {
  const parse = (text: string | undefined, name: string): Schema | undefined => {
    try {
      return text?.trim() ? parseSchema(text) : undefined;
    } catch (error) {
      throw placed(error, { path: join(directory, name) });
    }
  };
  const plain = parse(schemaText, SCHEMA) ?? { structs: [] };
  const odd = plain.structs.find(({ name }) => !isFolderName(name));
  if (odd !== undefined) {
    const reason = `the struct name ${quoted(odd.name)} cannot be the name of a folder`;
    throw new ZiqError("invalid", reason, { path: join(directory, SCHEMA) });
  }
  const full = parse(fullSchemaText, FULL_SCHEMA) ?? plain;
  const isFullStale = plainText(full) !== plainText(plain);
  return { schema: isFullStale ? plain : full, isFullStale };
}

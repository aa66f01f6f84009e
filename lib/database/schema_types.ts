import { type Declared, declaredMembers } from "../columns/embedded.ts";
import type { Schema } from "../columns/schema.ts";
import { type ScalarKind, targetOf } from "../columns/types.ts";

const SCALARS: Readonly<Record<ScalarKind, string>> = {
  int: "number | bigint",
  float: "number",
  bool: "boolean",
  str: "string",
  uuid: "string",
  date: "string",
  time: "string",
  datetime: "string",
};

const IDENTIFIER = /^[A-Za-z_]\w*$/;

/** Words that cannot name a TypeScript interface. Each is all lower-case letters. */
const RESERVED = new RegExp(
  "^(any|await|bigint|boolean|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|" +
    "export|extends|false|finally|for|function|if|implements|import|in|instanceof|interface|let|never|new|" +
    "null|number|object|package|private|protected|public|return|static|string|super|switch|symbol|this|" +
    "throw|true|try|typeof|undefined|unknown|var|void|while|with|yield)$",
);

/** A distinct identifier for each struct, its own name wherever that is one. */
function identifiers({ structs }: Schema): Map<string, string> {
  const isUsable = (name: string): boolean => IDENTIFIER.test(name) && !RESERVED.test(name);
  const taken = new Set(structs.map(({ name }) => name));
  return new Map(structs.map(({ name }) => {
    if (isUsable(name)) return [name, name];
    let identifier = name.replace(/\W|^(?=\d)/g, "_");
    while (taken.has(identifier) || !isUsable(identifier)) identifier += "_";
    taken.add(identifier);
    return [name, identifier];
  }));
}

/** What an `any` may hold. It is spelled out, so that the file needs no import and no other name. */
const ANY = "boolean | number | bigint | string | unknown[] | { [field: string]: unknown }";

type Names = ReadonlyMap<string, string>;

function typeOf({ type, fields }: Pick<Declared, "type" | "fields">, names: Names): string {
  switch (type.kind) {
    case "link":
      return names.get(type.target)!;
    case "decimal":
      return "string";
    case "json":
      return ANY;
    case "struct":
      return `{ ${(fields ?? type.fields).map((field) => property(field, names)).join("; ")} }`;
    case "array": {
      const one = typeOf({ type: type.element }, names);
      return type.element.kind === "int" || type.element.kind === "json"
        ? `(${one})[]`
        : `${one}[]`;
    }
    default:
      return type.isBytes ? "Uint8Array" : SCALARS[type.kind];
  }
}

function property(member: Declared, names: Names): string {
  const { name, type, required } = member;
  const key = IDENTIFIER.test(name) ? name : JSON.stringify(name);
  const orNull = type.kind === "array" || required ? "" : " | null";
  return `${key}${targetOf(type) === undefined ? "" : "?"}: ${typeOf(member, names)}${orNull}`;
}

/** TypeScript for the rows that the library returns. A link is optional, since it comes only when named. */
export function schemaTypes(schema: Schema): string {
  const names = identifiers(schema);
  return schema.structs.map((struct) =>
    `export interface ${names.get(struct.name)} {\n${
      declaredMembers(struct).map((member) => `  ${property(member, names)};\n`).join("")
    }}\n`
  ).join("\n");
}

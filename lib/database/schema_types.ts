import type { Member, Schema } from "../columns/schema.ts";
import { elementOf, type ScalarKind } from "../columns/types.ts";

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

function property({ name, type, required }: Member, names: ReadonlyMap<string, string>): string {
  const element = elementOf(type);
  const one = element.kind === "link" ? names.get(element.target)! : SCALARS[element.kind];
  const whole = type.kind === "array"
    ? (one.includes("|") ? `(${one})[]` : `${one}[]`)
    : required
    ? one
    : `${one} | null`;
  const key = IDENTIFIER.test(name) ? name : JSON.stringify(name);
  return `  ${key}${element.kind === "link" ? "?" : ""}: ${whole};\n`;
}

/** TypeScript for the rows that the library returns. A link is optional, since it comes only when named. */
export function schemaTypes(schema: Schema): string {
  const names = identifiers(schema);
  return schema.structs.map(({ name, members }) =>
    `export interface ${names.get(name)} {\n${
      members.map((member) => property(member, names)).join("")
    }}\n`
  ).join("\n");
}

// Spelling TypeScript, so that a user's text never becomes code.
import type { Schema } from "../../columns/schema.ts";

const IDENTIFIER = /^[A-Za-z_]\w*$/;
const LINE_WIDTH = 60;

/** Words that cannot name a TypeScript interface or function. */
const RESERVED = new RegExp(
  "^(any|arguments|await|bigint|boolean|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|" +
    "eval|export|extends|false|finally|for|function|globalThis|if|implements|import|in|instanceof|interface|let|never|new|" +
    "null|number|object|package|private|protected|public|return|static|string|super|switch|symbol|this|" +
    "throw|true|try|typeof|undefined|unknown|var|void|while|with|yield)$",
);

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name) && !RESERVED.test(name);
}

/** Characters that end a line or cannot be seen are escaped. */
function visible(text: string): string {
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (own) => `\\u{${own.codePointAt(0)!.toString(16)}}`);
}

export function stringLiteral(text: string): string {
  return visible(JSON.stringify(text));
}

export function propertyKey(name: string): string {
  return IDENTIFIER.test(name) ? name : stringLiteral(name);
}

export function docComment(lines: readonly string[]): string {
  const safe = lines.map((line) => visible(line).replaceAll("*/", "*\\/"));
  if (safe.length < 2) return safe.map((line) => `/** ${line} */\n`).join("");
  return `/**\n${safe.map((line) => `${` * ${line}`.trimEnd()}\n`).join("")} */\n`;
}

/** Braces with a line for each property. */
export function block(properties: readonly string[]): string {
  return `{\n${properties.map((own) => `  ${own.replaceAll("\n", "\n  ")};\n`).join("")}}`;
}

export function objectType(properties: readonly string[]): string {
  const line = `{ ${properties.join("; ")} }`;
  return line.length > LINE_WIDTH ? block(properties) : line;
}

export function arrayType(alternatives: readonly string[]): string {
  const isBare = alternatives.length === 1 && !alternatives[0]!.startsWith("readonly ");
  return isBare ? `${alternatives[0]}[]` : `(${alternatives.join(" | ")})[]`;
}

/** The names of one file. A struct keeps its own wherever that is an identifier. */
export class Names {
  readonly #taken: Set<string>;
  readonly #structs: ReadonlyMap<string, string>;

  constructor({ structs }: Schema, functions: readonly string[] = []) {
    this.#taken = new Set(structs.map(({ name }) => name));
    this.#structs = new Map(
      structs.map(({ name }) => [name, isIdentifier(name) ? name : this.fresh(name)]),
    );
    for (const name of functions) this.#taken.add(name);
  }

  /** An identifier like `name` that nothing else has. */
  fresh(name: string): string {
    let identifier = name.replace(/\W|^(?=\d)/g, "_");
    while (this.#taken.has(identifier) || !isIdentifier(identifier)) identifier += "_";
    this.#taken.add(identifier);
    return identifier;
  }

  struct(name: string): string {
    return this.#structs.get(name)!;
  }

  /** A built-in, which a struct or a query of the same name would hide. */
  global(name: string): string {
    return this.#taken.has(name) ? `globalThis.${name}` : name;
  }
}

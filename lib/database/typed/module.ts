// A TypeScript module with a function for each named query. It imports nothing.
import type { Schema } from "../../columns/schema.ts";
import { errorAt } from "../../plan/spelling.ts";
import type { Input } from "../../plan/tree.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { noteIn } from "../../ziql/bind/scope/frame.ts";
import { bindOpen } from "../../ziql/bind/open_parameters.ts";
import { chainWrites } from "../../ziql/syntax/tree.ts";
import { plainShape } from "./call_shapes.ts";
import { GivenTypes } from "./given.ts";
import type { NamedQuery } from "./named_queries.ts";
import { type TypedParameter, typedParameters } from "./parameters.ts";
import { resultShape } from "./result_shape.ts";
import type { Shape } from "./shape.ts";
import { properties, structTypes } from "./structs.ts";
import { block, docComment, Names, propertyKey, stringLiteral } from "./typescript.ts";

type OnNote = (note: Diagnostic) => void;

const HEADER = `// Made by "ziq schema types". Change the schema or the queries, and make it again.
// deno-fmt-ignore-file
// deno-lint-ignore-file
`;

function inputShape(parameters: readonly TypedParameter[], { name, type }: Input): Shape {
  const parameter = parameters.find((own) => `$${own.name}` === name);
  const shape = plainShape(type, parameter?.isNullable === true);
  return { ...shape, values: parameter?.values };
}

/** The parameters as the database wants them, with null for each that is left out. */
function passed(parameters: readonly TypedParameter[]): string {
  if (parameters.length === 0) return "{}";
  const filled = parameters.filter(({ isOptional }) => isOptional).map(({ name }) => {
    const key = `[${stringLiteral(name)}]`;
    return `, ${key}: parameters${key} ?? null`;
  });
  return `{ ...parameters${filled.join("")} }`;
}

class Module {
  readonly #schema: Schema;
  readonly #names: Names;
  readonly #given: GivenTypes;
  readonly #options: string;
  readonly #runner: string;
  readonly #watcher: string;

  constructor(schema: Schema, functions: readonly string[]) {
    this.#schema = schema;
    const names = this.#names = new Names(schema, functions);
    this.#given = new GivenTypes(schema, names);
    this.#options = names.fresh("Options");
    this.#runner = names.fresh("Runner");
    this.#watcher = names.fresh("Watcher");
  }

  /** What does not depend on the queries. */
  common(): string[] {
    const names = this.#names;
    const call =
      `(script: string, parameters: { [name: string]: unknown }, options?: ${this.#options})`;
    return [
      structTypes(this.#schema, names),
      ...this.#given.declarations(),
      `export type ${this.#options} = { readonly signal?: ${names.global("AbortSignal")} };\n`,
      `/** A database, a transaction or a connection. */
export interface ${this.#runner} ${block([`run${call}: ${names.global("Promise")}<unknown[]>`])}\n`,
      `/** A database or a connection. */
export interface ${this.#watcher} ${block([`watch${call}: ${this.#live("unknown")}`])}\n`,
      ...this.#insert(),
    ];
  }

  #live(row: string): string {
    return `${this.#names.global("AsyncIterableIterator")}<${row}[]>`;
  }

  #insert(): string[] {
    const names = this.#names;
    const rows = this.#schema.structs
      .map((struct) => `${propertyKey(struct.name)}: ${this.#given.newRow(struct)}`);
    const [all, key] = [names.fresh("NewRows"), names.fresh("Name")];
    const iterable = (row: string): string =>
      `${names.global("Iterable")}<${row}> | ${names.global("AsyncIterable")}<${row}>`;
    const count = `${names.global("Promise")}<number>`;
    return [
      `export interface ${all} ${block(rows)}\n`,
      `/** Adds many entities, all or none, to a database or in a transaction. */
export function ${names.fresh("insert")}<${key} extends keyof ${all}>(
  db: { insert(struct: string, rows: ${iterable("object")}, options?: ${this.#options}): ${count} },
  struct: ${key},
  rows: ${iterable(`${all}[${key}]`)},
  options?: ${this.#options},
): ${count} {
  return db.insert(struct, rows, options);
}\n`,
    ];
  }

  query(query: NamedQuery, onNote?: OnNote): string[] {
    const names = this.#names;
    const { name, source, statements } = query;
    const chains = statements.filter((statement) => statement.kind === "chain");
    const { plans, uses, notes } = bindOpen(this.#schema, source, chains);
    for (const note of notes) onNote?.(noteIn(source, note));
    const parameters = typedParameters(query, uses, this.#given);
    const shape = chains.at(-1)!.explain
      ? undefined
      : resultShape(this.#schema, plans.at(-1)!, (input) => inputShape(parameters, input));

    const declarations: string[] = [];
    const declared = (suffix: string, members: readonly string[]): string => {
      const own = names.fresh(name[0]!.toUpperCase() + name.slice(1) + suffix);
      declarations.push(`export interface ${own} ${block(members)}\n`);
      return own;
    };
    const given = parameters.length === 0 ? "{ [name: string]: never }" : declared(
      "Parameters",
      parameters.map(({ name, type, isNullable, isOptional }) =>
        `${propertyKey(name)}${isOptional ? "?" : ""}: ${type}${isNullable ? " | null" : ""}`
      ),
    );
    const row = shape === undefined ? "string" : declared("Row", properties(shape, names));
    const text = names.fresh(`${name}Text`);
    const lines = query.text.split(/(?<=\n)/).map(stringLiteral).join(" +\n  ");
    const fallback = parameters.every(({ isOptional }) => isOptional) ? " = {}" : "";
    const calling = (db: string, method: string, result: string): string =>
      `(db: ${db}, parameters: ${given}${fallback}, options?: ${this.#options}): ${result} {
  return db.${method}(${text}, ${passed(parameters)}, options) as ${result};
}`;
    const run = calling(this.#runner, "run", `${names.global("Promise")}<${row}[]>`);
    const watch = calling(this.#watcher, "watch", this.#live(row));
    const isLive = statements.length === 1 && shape !== undefined && !chainWrites(chains[0]!);
    return [
      ...declarations,
      `const ${text} = ${lines};\n`,
      `${docComment(query.comments)}export function ${name}${run}\n`,
      ...isLive ? [`${name}.watch = function ${watch};\n`] : [],
    ];
  }
}

export function queriesModule(
  schema: Schema,
  queries: readonly NamedQuery[],
  onNote?: OnNote,
): string {
  const seen = new Set<string>();
  for (const { name, source, heading } of queries) {
    if (seen.has(name)) throw errorAt("invalid", source, `two queries are named ${name}`, heading);
    seen.add(name);
  }
  const module = new Module(schema, [...seen]);
  return [HEADER, ...module.common(), ...queries.flatMap((query) => module.query(query, onNote))]
    .join(
      "\n",
    );
}

// TypeScript for the values that a program gives: parameters, new rows and patches.
import { type Declared, declaredMembers } from "../../columns/embedded.ts";
import type { Schema, Struct } from "../../columns/schema.ts";
import type { ValueType } from "../../columns/types.ts";
import { valuesOf } from "./shape.ts";
import {
  arrayType,
  block,
  type Names,
  objectType,
  propertyKey,
  stringLiteral,
} from "./typescript.ts";

export class GivenTypes {
  readonly #schema: Schema;
  readonly #names: Names;
  readonly #newRows = new Map<string, string>();
  readonly #entity: string;
  readonly #moment: string;
  /** An embedded struct's type does not say which of its fields are required. */
  readonly #embedded = new Map<ValueType, readonly Declared[]>();

  constructor(schema: Schema, names: Names) {
    this.#schema = schema;
    this.#names = names;
    this.#entity = names.fresh("Entity");
    this.#moment = names.fresh("Moment");
    const note = ({ type, fields }: Declared): void => {
      if (fields !== undefined) this.#embedded.set(type, fields);
      fields?.forEach(note);
    };
    for (const struct of schema.structs) {
      declaredMembers(struct).forEach(note);
      this.#newRows.set(struct.name, names.fresh(`New${names.struct(struct.name)}`));
    }
  }

  /** The declarations that the other methods' types rely on. */
  declarations(): string[] {
    const [date, symbol] = ["Date", "Symbol"].map((name) => this.#names.global(name));
    return [
      `/** A row with its id, which stands for that id. */
export type ${this.#entity} = { readonly id: string };\n`,
      `/** A Date or a Temporal value, which stands for its ISO text. */
export type ${this.#moment} = ${date} | { readonly [${symbol}.toStringTag]: \`Temporal.\${string}\` };\n`,
      ...this.#schema.structs.map((struct) => {
        const members = ["id?: string", ...this.#properties(writable(struct), true)];
        return `export interface ${this.newRow(struct)} ${block(members)}\n`;
      }),
    ];
  }

  /** The types of what may be given for a value that is not null. */
  alternatives(type: ValueType): string[] {
    switch (type.kind) {
      case "int":
        return ["number", "bigint"];
      case "float":
        return ["number"];
      case "decimal":
        return ["string", "number", "bigint"];
      case "bool":
        return ["boolean"];
      case "str":
        if (type.isBytes) return [this.#names.global("Uint8Array")];
        return valuesOf(type)?.map(stringLiteral) ?? ["string"];
      case "uuid":
      case "link":
        return ["string", this.#entity];
      case "json":
        return ["boolean", "number", "bigint", "string", "object"];
      case "struct":
        return [objectType(this.#properties(this.#embedded.get(type) ?? type.fields, true))];
      case "array":
        return [`readonly ${arrayType(this.alternatives(type.element))}`];
      default:
        return ["string", this.#moment];
    }
  }

  /** The name of the type of a new entity. */
  newRow({ name }: Struct): string {
    return this.#newRows.get(name)!;
  }

  /** The type of a change to an entity. */
  patch(struct: Struct): string {
    return objectType(this.#properties(writable(struct), false));
  }

  #properties(members: readonly Declared[], isNew: boolean): string[] {
    return members.map(({ name, type, required, default: fallback }) => {
      const mark = isNew && required && fallback === undefined ? "" : "?";
      const orNull = required || type.kind === "array" ? [] : ["null"];
      return `${propertyKey(name)}${mark}: ${[...this.alternatives(type), ...orNull].join(" | ")}`;
    });
  }
}

function writable(struct: Struct): Declared[] {
  return declaredMembers(struct).slice(1).filter(({ backLink }) => backLink === undefined);
}

// The text of a .proto file. Zig's names may be any text, so each is respelled and made unique.
import type { EnumType, ErrorSetType } from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";
import { type Field, isMessage, type Message, RECORD_NAME, type Scalar } from "./schema.ts";

type Declared = Message | Extract<Scalar, { is: "enum" }>;

/** A name made of a long path is cut to its end. */
const MOST_WORDS = 6;

function wordsOf(name: string): string[] {
  return name.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_").match(/[A-Za-z\d]+/g) ?? [];
}

/** The names of one scope. protoc takes those that differ only in case or underscores for the same. */
class Scope {
  readonly #counts = new Map<string, number>();

  claim(name: string): string {
    const key = name.replaceAll("_", "").toLowerCase();
    const count = (this.#counts.get(key) ?? 0) + 1;
    this.#counts.set(key, count);
    return count === 1 ? name : this.claim(`${name}_${count}`);
  }
}

function membersOf(type: EnumType | ErrorSetType): readonly { name: string; value: bigint }[] {
  return type.kind === "enum"
    ? type.members
    : type.names.map((name, index) => ({ name, value: BigInt(index) }));
}

class Printer {
  readonly #scope = new Scope();
  /** In order of first use. */
  readonly #names = new Map<Declared, string>();
  readonly #binary: ReadonlySet<Scalar>;

  constructor(binary: ReadonlySet<Scalar>) {
    this.#binary = binary;
  }

  print(record: Message): string[] {
    this.#nameOf(record);
    const blocks: string[] = [];
    for (const [declared, name] of this.#names) {
      const lines = isMessage(declared)
        ? this.#fields(declared)
        : this.#members(declared.type, name);
      const body = lines.map((line) => `\n  ${line}`).join("") + (lines.length > 0 ? "\n" : "");
      blocks.push(`${isMessage(declared) ? "message" : "enum"} ${name} {${body}}`);
    }
    return blocks;
  }

  #nameOf(declared: Declared): string {
    if (!this.#names.has(declared)) {
      const name = wordsOf(declared.name).slice(-MOST_WORDS)
        .map((word) => word[0]!.toUpperCase() + word.slice(1)).join("");
      this.#names.set(declared, this.#scope.claim(name.replace(/^(?![A-Z])/, "Type")));
    }
    return this.#names.get(declared)!;
  }

  /** The type, and what a reader must know of it beyond that. */
  #typeOf(of: Scalar | Message): [type: string, note?: string] {
    switch (of.is) {
      case "bool":
        return ["bool"];
      case "integer": {
        const { bits, signed, name } = of.type;
        if (bits > 64) return ["string", `${name}, in decimal`];
        return [`${signed ? "s" : "u"}int${bits > 32 ? 64 : 32}`, bits % 32 === 0 ? "" : name];
      }
      case "float": {
        const { bits, name } = of.type;
        if (bits > 64) return ["string", `${name}, in decimal`];
        return [bits === 64 ? "double" : "float", bits === 16 ? name : ""];
      }
      case "bytes":
        if (of.type.kind !== "pointer") return ["bytes", spell(of.type)];
        return [this.#binary.has(of) ? "bytes" : "string"];
      case "uuid":
        return ["string", "a UUID"];
      default:
        return [this.#nameOf(of)];
    }
  }

  #line({ name, number, of, rule, type }: Field, scope: Scope, isVariant: boolean): string {
    const [spelled, note] = this.#typeOf(of);
    const isOptional = rule === "optional" || (rule === "always" && !isVariant && !isMessage(of));
    const label = isOptional ? "optional " : rule === "repeated" ? "repeated " : "";
    const own = scope.claim(name.replace(/\W/g, "_").replace(/^(?![A-Za-z])/, "f"));
    const notes = [note, rule === "repeated" && "length" in type && `exactly ${type.length}`];
    const comment = notes.filter(Boolean).join("; ");
    return `${label}${spelled} ${own} = ${number};${comment && ` // ${comment}`}`;
  }

  #fields({ is, fields }: Message): string[] {
    const scope = new Scope();
    const lines = fields.map((field) => this.#line(field, scope, is === "oneof"));
    if (is !== "oneof" || lines.length === 0) return lines;
    return [`oneof ${scope.claim("variant")} {`, ...lines.map((line) => `  ${line}`), "}"];
  }

  /** Members share the scope of the file, and the first must be zero. */
  #members(type: EnumType | ErrorSetType, enumName: string): string[] {
    const members = membersOf(type);
    const zero = members.find(({ value }) => value === 0n) ?? { name: "unspecified", value: 0n };
    return [zero, ...members.filter((member) => member !== zero)].map(({ name, value }) => {
      const own = wordsOf(name);
      const words = [...wordsOf(enumName), ...own.length > 0 ? own : ["member"]];
      return `${this.#scope.claim(words.join("_").toUpperCase())} = ${value};`;
    });
  }
}

/** `binary` holds the slices of bytes that are not always UTF-8, which a `string` must be. */
export function protoText(record: Message, binary: ReadonlySet<Scalar>): string {
  const head =
    `// Each record is one ${RECORD_NAME}, after its length as a varint.\nsyntax = "proto3";`;
  return `${[head, ...new Printer(binary).print(record)].join("\n\n")}\n`;
}

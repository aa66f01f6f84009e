// Builds structs, enums and unions. Each is made empty and filled later, which is what lets a type
// refer to itself, and keeps a long chain of types off the call stack.
import { Token } from "../tokenizer.ts";
import { attempt, type Span, Unresolved, type ZigFile } from "./file.ts";
import { containerBrace, fieldsIn, type FieldSyntax } from "./members.ts";
import {
  type EnumMember,
  type EnumType,
  inferredTag,
  type IntType,
  type StructType,
  type UnionType,
  type UnknownType,
  type ZigField,
  type ZigType,
} from "./model.ts";
import { declaredAt } from "./origins.ts";
import { isConstant, Scope, type Value } from "./scope.ts";

/** What a container needs from the evaluator. */
export interface Evaluation {
  value(span: Span, scope: Scope): Value;
  integer(span: Span, scope: Scope): bigint;
  /** It gives an unknown type rather than fail. */
  type(span: Span, scope: Scope): ZigType;
}

type Blank = { -readonly [Key in "kind" | "name" | "layout"]?: string };

const NO_MEMBERS: readonly EnumMember[] = [];

export function unknownType(spelling: string, { reason, place }: Unresolved): UnknownType {
  return { kind: "unknown", spelling, reason, place };
}

export class Containers {
  readonly #evaluation: Evaluation;
  readonly #scopes = new Map<ZigType, Scope>();
  readonly #unfilled = new Map<ZigType, () => void>();

  constructor(evaluation: Evaluation) {
    this.#evaluation = evaluation;
  }

  /** The declarations inside a container. */
  scopeOf(type: ZigType): Scope | undefined {
    return this.#scopes.get(type);
  }

  /** A file is a struct. */
  ofFile(file: ZigFile, name: string): ZigType {
    return this.#make({ kind: "struct", name }, file, file.whole);
  }

  /** The container whose keyword is at `at`. */
  at(at: number, outer: Scope): ZigType {
    const { file } = outer;
    let type = outer.containers.get(at);
    if (type !== undefined) return type;
    const blank: Blank = { kind: file.tokens.text(at) };
    const layout = ["packed", "extern"].find((word) => file.is(at - 1, word));
    if (layout !== undefined) blank.layout = layout;
    const tag = file.is(at + 1, "(") ? file.inside(at + 1) : undefined;
    type = this.#make(blank, file, file.inside(containerBrace(file, at)!), outer, tag);
    outer.containers.set(at, declaredAt(type, file, layout === undefined ? at : at - 1));
    return type;
  }

  /** Gives a container the name of the first declaration or call that yields it. */
  christen(type: ZigType, name: string): void {
    if (this.#scopes.has(type)) (type as Blank).name ??= name;
  }

  fill(type: ZigType): ZigType {
    const work = this.#unfilled.get(type);
    this.#unfilled.delete(type);
    work?.();
    return type;
  }

  fillAll(): void {
    for (const type of this.#unfilled.keys()) this.fill(type);
  }

  #make(blank: Blank, file: ZigFile, body: Span, outer?: Scope, tag?: Span): ZigType {
    // Others see it before it is filled, so it is a whole type from the start.
    const empty = blank.kind === "enum"
      ? { members: NO_MEMBERS, tag: inferredTag(0), exhaustive: true }
      : { fields: [] };
    const type = Object.assign(blank, empty);
    const scope = new Scope(file, body, outer, type as ZigType);
    this.#scopes.set(type as ZigType, scope);
    this.#unfilled.set(type as ZigType, () => {
      const content = attempt(() => this.#content(blank, fieldsIn(file, body), scope, tag));
      if (!(content instanceof Unresolved)) return void Object.assign(type, content);
      for (const key of Object.keys(empty)) Reflect.deleteProperty(type, key);
      Object.assign(type, unknownType(blank.name ?? blank.kind!, content));
    });
    return type as ZigType;
  }

  #content(
    { kind, layout }: Blank,
    fields: readonly FieldSyntax[],
    scope: Scope,
    tag: Span | undefined,
  ): Partial<StructType> | Partial<EnumType> | Partial<UnionType> {
    const { file, span } = scope;
    if (kind === "opaque") throw file.unresolved("an opaque type holds no data", span.from - 2);
    if (kind === "enum") return this.#enum(fields, scope, tag);
    if (kind === "struct") {
      const isTuple = fields.length > 0 && fields[0]!.name === undefined;
      const made = fields.map((field, index) =>
        placed(this.#field(field, index, scope), file, field)
      );
      return isTuple ? { fields: made, isTuple } : { fields: made };
    }
    const variants = fields.map((field) => {
      const type: ZigType = field.name === undefined
        ? { kind: "void" }
        : this.#evaluation.type(field.type, scope);
      return placed({ name: memberName(file, field), type }, file, field);
    });
    if (tag === undefined || layout !== undefined) return { fields: variants };
    if (file.is(tag.from, "enum") && containerBrace(file, tag.from) === undefined) {
      const integer = tag.to > tag.from + 1 ? file.inside(tag.from + 1) : undefined;
      return { fields: variants, tag: this.#enum(fields, scope, integer) };
    }
    const named = this.fill(this.#evaluation.type(tag, scope));
    if (named.kind === "enum" && named.members !== NO_MEMBERS) {
      return { fields: variants, tag: named };
    }
    throw file.unresolved("the tag of this union is not a known enum", tag.from);
  }

  #field(field: FieldSyntax, index: number, scope: Scope): ZigField {
    const name = field.name === undefined ? String(index) : scope.file.name(field.name);
    const type = this.#evaluation.type(field.type, scope);
    const span = field.value;
    if (span === undefined) return { name, type };
    const value = attempt(() => this.#evaluation.value(span, scope));
    return {
      name,
      type,
      defaultText: scope.file.text(span),
      ...!(value instanceof Unresolved) && isConstant(value) && { defaultValue: value },
      ...field.isComptime && { isComptime: true },
    };
  }

  #enum(fields: readonly FieldSyntax[], scope: Scope, integer: Span | undefined): EnumType {
    const { file } = scope;
    const named = fields.filter((field) => !file.is(field.name ?? field.type.from, "_"));
    const members: EnumMember[] = [];
    for (const field of named) {
      const value = field.value === undefined
        ? (members.at(-1)?.value ?? -1n) + 1n
        : this.#evaluation.integer(field.value, scope);
      members.push(placed({ name: memberName(file, field), value }, file, field));
    }
    const tag = integer === undefined ? inferredTag(named.length) : this.#integer(integer, scope);
    return { kind: "enum", tag, members, exhaustive: named.length === fields.length };
  }

  #integer(span: Span, scope: Scope): IntType {
    const type = this.#evaluation.type(span, scope);
    if (type.kind === "int") return type;
    throw scope.file.unresolved("the tag of this enum is not a known integer type", span.from);
  }
}

function placed<T extends ZigField | EnumMember>(made: T, file: ZigFile, syntax: FieldSyntax): T {
  return declaredAt(made, file, syntax.name ?? syntax.type.from);
}

function memberName(file: ZigFile, { name, type }: FieldSyntax): string {
  const at = name ?? type.from;
  const isName = file.kind(at) === Token.Identifier && (name !== undefined || type.to === at + 1);
  if (!isName) throw file.unresolved("expected the name of a member", at);
  return file.name(at);
}

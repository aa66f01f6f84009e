// Evaluates as much of Zig's compile-time language as type declarations use.
import { LIMITS } from "../../text/limits.ts";
import { quoted } from "../../text/printable.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { Token } from "../tokenizer.ts";
import { Budget, type Job } from "./budget.ts";
import { BUILTINS, type Inputs, standardConstant } from "./builtins.ts";
import { Containers, unknownType } from "./containers.ts";
import { chosenProng, Returned, runBlock } from "./control.ts";
import { attempt, OutOfSteps, type Span, Unresolved, type ZigFile } from "./file.ts";
import { Calls } from "./calls.ts";
import { literalValue } from "./literal_value.ts";
import { type Constant, primitiveType, type ZigType } from "./model.ts";
import { applyBinary, applyUnary, errorSetOf } from "./operators.ts";
import { isConstant, isTagged, type Scope, type Value } from "./scope.ts";
import { type Expression, Parser, TOO_DEEP } from "./syntax.ts";
import { typeOf } from "./type_of.ts";

const WORDS = new Map<string, Value>([["true", true], ["false", false], ["null", null]]);
const DATALESS = /^(?:any(?:error|opaque|type|frame)|type|noreturn|comptime_(?:int|float))$/;
const REFLECTION = /^@(?:Type|Enum|Struct|Union|Tuple|Pointer)$/;
const STD: Value = { is: "foreign", path: "std" };

/** Gives what `@import(specifier)` means in a file. */
export type ImportFile = (specifier: string, from: ZigFile) => Value;

export class Evaluator {
  readonly containers: Containers = new Containers(this);
  readonly calls: Calls = new Calls(this);
  readonly budget: Budget = new Budget();
  depth = 0;
  job: Job = { steps: 0 };
  readonly #importFile: ImportFile;

  constructor(importFile: ImportFile) {
    this.#importFile = importFile;
  }

  value(span: Span, scope: Scope): Value {
    return this.run(new Parser(scope.file, span, this.depth).whole(), scope);
  }

  integer(span: Span, scope: Scope): bigint {
    const value = this.value(span, scope);
    if (typeof value === "bigint") return value;
    throw mismatch(value, "an integer", scope.file, span.from);
  }

  type(span: Span, scope: Scope): ZigType {
    const type = attempt(() => asType(this.value(span, scope), scope.file, span.from));
    return type instanceof Unresolved
      ? unknownType(scope.file.text(span).slice(0, 80), type)
      : type;
  }

  /** The value of a name that a scope itself declares. */
  declared(scope: Scope, name: string): Value | undefined {
    return scope.own(name, (syntax) => {
      const value = this.lazyValue(syntax.value, scope);
      if (isTagged(value, "type")) this.containers.christen(value.type, name);
      if (syntax.type === undefined || !isTagged(value, "name")) return value;
      const type = this.containers.fill(this.type(syntax.type, scope));
      return type.kind === "enum" ? { ...value, of: type } : value;
    });
  }

  run(expression: Expression, scope: Scope): Value {
    return this.#fetched(this.#lazily(expression, scope), scope, expression.at);
  }

  /** Like `value`, but a part of `std` is left as its path, and its source is not read. */
  lazyValue(span: Span, scope: Scope): Value {
    return this.#lazily(new Parser(scope.file, span, this.depth).whole(), scope);
  }

  nested<T>(scope: Scope, at: number, work: () => T): T {
    this.#descend(scope, at);
    try {
      return work();
    } finally {
      this.depth--;
    }
  }

  #descend({ file, job }: Scope, at: number): void {
    if (this.depth >= LIMITS.nesting) throw file.unresolved(TOO_DEEP, at);
    if (this.depth === 0) this.job = job ?? { steps: 0 };
    if (!this.budget.spend(this.job)) throw new OutOfSteps("this takes too many steps", file, at);
    this.depth++;
  }

  #lazily(expression: Expression, scope: Scope): Value {
    const { file } = scope;
    // Not through `nested`: the stack must hold the deepest nesting.
    this.#descend(scope, expression.at);
    try {
      const value = this.#step(expression, scope);
      if (value !== undefined) return value;
      const word = quoted(file.tokens.text(expression.at));
      throw file.unresolved(`cannot work out the value of ${word} here`, expression.at);
    } finally {
      this.depth--;
    }
  }

  /** A part of `std` as the installed Zig declares it. Anything else is returned as it is. */
  #fetched(value: Value, scope: Scope, at: number): Value {
    if (!isTagged(value, "foreign") || !value.path.startsWith("std.")) return value;
    if (BUILTINS.has(value.path)) return value;
    return this.nested(scope, at, () => {
      let found = this.#importFile("std", scope.file);
      if (isTagged(found, "foreign")) return { ...value, why: found.why };
      for (const name of value.path.split(".").slice(1)) {
        const member = this.#member(found, name, new Set());
        if (member === undefined) return { ...value, why: "the installed Zig does not have it" };
        found = member;
      }
      return this.#fetched(found, scope, at);
    });
  }

  #step(node: Expression, scope: Scope): Value | undefined {
    const { file } = scope;
    switch (node.is) {
      case "name":
        return this.#lookUp(node.at, scope);
      case "literal":
        return literalValue(file, node.at);
      case "dotted":
        return { is: "name", name: node.name };
      case "group":
        return this.value(node.inner, scope);
      case "unary":
        if (node.operator !== "?") return applyUnary(node.operator, this.run(node.operand, scope));
        return { is: "type", type: { kind: "optional", child: this.#child(node.operand, scope) } };
      case "binary":
        return this.#binary(node, scope);
      case "pointer": {
        const child = this.#child(node.child, scope);
        return { is: "type", type: { kind: "pointer", ...node.traits, child } };
      }
      case "array": {
        const { sentinel } = node;
        const [length, child] = [this.#length(node.length, scope), this.#child(node.child, scope)];
        return { is: "type", type: { kind: "array", length, child, ...sentinel && { sentinel } } };
      }
      case "container":
        return { is: "type", type: this.containers.at(node.at, scope) };
      case "errorSet": {
        const names = file.split(file.inside(node.at + 1)).map(({ from }) => file.name(from));
        return { is: "type", type: errorSetOf(names) };
      }
      case "member":
        return this.#member(this.#lazily(node.of, scope), node.name, new Set());
      case "call":
        return this.#call(this.run(node.of, scope), node.inputs, node.at, scope);
      case "builtin":
        return this.#builtin(node.at, node.inputs, scope);
      case "init":
        return this.#aggregate(node.items, scope);
      case "if": {
        const condition = this.value(node.condition, scope);
        if (typeof condition !== "boolean") return undefined;
        const branch = condition ? node.yes : node.no;
        return branch === undefined ? null : this.run(branch, scope);
      }
      case "switch": {
        const prong = chosenProng(this, this.value(node.subject, scope), node.prongs, scope);
        return prong && this.value(prong, scope);
      }
      case "block":
        return runBlock(this, node.at, scope);
      case "return":
        throw new Returned(this.run(node.value, scope), file, node.at);
    }
  }

  /** The type inside another, which may be unknown without making the outer one so. */
  #child(node: Expression, scope: Scope): ZigType {
    const type = attempt(() => asType(this.run(node, scope), scope.file, node.at));
    return type instanceof Unresolved ? unknownType(scope.file.tokens.text(node.at), type) : type;
  }

  #length(span: Span, scope: Scope): number {
    const length = this.integer(span, scope);
    if (length >= 0n && length <= Number.MAX_SAFE_INTEGER) return Number(length);
    throw scope.file.unresolved("this length is out of range", span.from);
  }

  #lookUp(at: number, scope: Scope): Value {
    const { file } = scope;
    const name = file.name(at);
    if (file.is(at, name)) {
      const type = primitiveType(name);
      if (type !== undefined) return { is: "type", type };
      if (WORDS.has(name)) return WORDS.get(name)!;
      if (DATALESS.test(name)) throw file.unresolved(`${name} has no stored form`, at);
    }
    for (let outer: Scope | undefined = scope; outer !== undefined; outer = outer.parent) {
      const value = this.declared(outer, name);
      if (value !== undefined) return value;
    }
    throw file.unresolved(`no constant named ${quoted(name)} is in scope`, at);
  }

  #binary(node: Extract<Expression, { is: "binary" }>, scope: Scope): Value | undefined {
    const { operator } = node;
    if (operator === "!") {
      const [errors, child] = [this.#child(node.left, scope), this.#child(node.right, scope)];
      if (errors.kind !== "errorSet" && errors.kind !== "unknown") return undefined;
      return { is: "type", type: { kind: "errorUnion", errors, child } };
    }
    const left = this.run(node.left, scope);
    if (operator === "orelse") return left ?? this.run(node.right, scope);
    if (operator === "and" || operator === "or") {
      if (typeof left !== "boolean") return undefined;
      return left === (operator === "or") ? left : this.run(node.right, scope);
    }
    return applyBinary(operator, left, this.run(node.right, scope));
  }

  #member(of: Value, name: string, entered: Set<Scope>): Value | undefined {
    if (isTagged(of, "foreign")) {
      const path = `${of.path}.${name}`;
      return standardConstant(path) ?? { ...of, path };
    }
    if (isTagged(of, "record")) return of.fields.get(name);
    const items = of instanceof Uint8Array ? of : isTagged(of, "list") ? of.items : undefined;
    if (items !== undefined) return name === "len" ? BigInt(items.length) : undefined;
    if (!isTagged(of, "type")) return undefined;
    if (of.type.kind === "errorSet") return { is: "name", name };
    const scope = this.containers.scopeOf(of.type);
    if (scope === undefined || entered.has(scope)) return undefined;
    let value = this.declared(scope, name);
    for (const mixin of scope.mixins) {
      value ??= this.#member(this.value(mixin, scope), name, entered.add(scope));
    }
    if (value !== undefined || of.type.kind === "struct") return value;
    const filled = this.containers.fill(of.type);
    const tag = filled.kind === "union" ? filled.tag : filled;
    const isMember = tag?.kind === "enum" && tag.members.some((member) => member.name === name);
    return isMember ? { is: "name", name, of: tag } : undefined;
  }

  #inputs(spans: readonly Span[], at: number, scope: Scope): Inputs {
    const span = (index: number): Span => {
      if (spans[index] !== undefined) return spans[index];
      throw scope.file.unresolved("this call lacks an argument", at);
    };
    return {
      count: spans.length,
      value: (index) => this.value(span(index), scope),
      text: (index) => scope.file.text(span(index)),
      integer: (index) => this.integer(span(index), scope),
      length: (index) => this.#length(span(index), scope),
      scope: (index) => this.containers.scopeOf(this.type(span(index), scope)),
      typeOf: (index) => typeOf(this, span(index), scope),
      type: (index) => this.containers.fill(this.type(span(index), scope)),
    };
  }

  #call(callee: Value, spans: readonly Span[], at: number, scope: Scope): Value | undefined {
    if (isTagged(callee, "function")) {
      // These are written with reflection, which is not evaluated.
      const { file, parent } = callee.scope;
      const known = parent === undefined &&
        BUILTINS.get(`${file.source.standardName}.${file.name(callee.syntax.at)}`);
      if (known) return known(this.#inputs(spans, at, scope));
      return this.calls.call(callee, spans.map((span) => this.value(span, scope)));
    }
    if (!isTagged(callee, "foreign")) return undefined;
    const builtin = BUILTINS.get(callee.path);
    return builtin === undefined ? callee : builtin(this.#inputs(spans, at, scope));
  }

  #builtin(at: number, spans: readonly Span[], scope: Scope): Value | undefined {
    const name = scope.file.tokens.text(at);
    const inputs = this.#inputs(spans, at, scope);
    if (name === "@This") return scope.self && { is: "type", type: scope.self };
    if (REFLECTION.test(name)) {
      throw scope.file.unresolved(`it is made by ${name}, and such code is not run`, at);
    }
    if (name !== "@import") return BUILTINS.get(name)?.(inputs);
    const bytes = inputs.value(0);
    if (!(bytes instanceof Uint8Array)) return undefined;
    const path = decodeUtf8(bytes);
    return path === "std" ? STD : this.#importFile(path, scope.file);
  }

  #aggregate(items: readonly Span[], scope: Scope): Value {
    const { file } = scope;
    const constant = (span: Span): Constant => {
      const value = this.value(span, scope);
      if (isConstant(value)) return value;
      throw mismatch(value, "plain data", file, span.from);
    };
    const first = items[0]?.from ?? -1;
    if (!file.is(first, ".") || file.kind(first + 2) !== Token.Equal) {
      return { is: "list", items: items.map(constant) };
    }
    const fields = new Map<string, Constant>();
    for (const { from, to } of items) {
      fields.set(file.name(from + 1), constant({ from: from + 3, to }));
    }
    return { is: "record", fields };
  }
}

function mismatch(value: Value, wanted: string, file: ZigFile, at: number): Unresolved {
  if (!isTagged(value, "foreign")) return file.unresolved(`expected ${wanted} here`, at);
  const why = value.why === undefined ? "" : `: ${value.why}`;
  return file.unresolved(`${value.path} is declared outside the files that were read${why}`, at);
}

function asType(value: Value, file: ZigFile, at: number): ZigType {
  if (isTagged(value, "type")) return value.type;
  throw mismatch(value, "a type", file, at);
}

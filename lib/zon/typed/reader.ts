import type { Diagnostic } from "../../text/diagnostic.ts";
import { toInteger } from "../../text/integer.ts";
import { counted } from "../../text/printable.ts";
import { nearest } from "../../text/suggest.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { quoteName } from "../../zig/quote.ts";
import {
  type ArrayType,
  type FloatType,
  intRange,
  type IntType,
  isByte,
  isText,
  type PointerType,
  type StructType,
  type UnionType,
  type ZigField,
  type ZigType,
  ZON_NODE,
} from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";
import { wholeNumber } from "../edit/equality.ts";
import { evaluate, type Functions } from "../evaluate.ts";
import { Findings, type Fix } from "../syntax/findings.ts";
import { parseTree } from "../syntax/parser.ts";
import { showPath, type Step } from "../path.ts";
import { stringifyZon } from "../stringify.ts";
import { Holds, Kind, type Node, ROOT, type Tree } from "../syntax/tree.ts";
import { placeholderFor } from "./placeholder.ts";
import { defaultOf, memberNamed, narrow, structOf, takesString, textOf } from "./values.ts";
import { ZonChar, type ZonValue } from "../value.ts";

export interface TypedOptions {
  readonly ignoreUnknownFields?: boolean;
  readonly functions?: Functions;
  /** Leave missing fields out, when only the findings are wanted. */
  readonly skipsDefaults?: boolean;
  /** Any field may be left out, as when a value is updated, but for those in a slice. */
  readonly isPartial?: boolean;
  /** Read as `@import` does, which also takes what exists only at compile time. */
  readonly isImport?: boolean;
}

const MOST_LISTED = 12;
/** A shorter name is near to too many others for a fix to be sure. */
const SURE_NAME = 3;
/** How a value of each type that takes no quotes is plainly written. */
const PLAIN: Readonly<Record<string, RegExp>> = {
  bool: /^(?:true|false)$/,
  int: /^(?:0|-?[1-9]\d*)$/,
  float: /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/,
};

const isNumeric = (tree: Tree, node: Node): boolean =>
  tree.kind(node) === Kind.Number || tree.kind(node) === Kind.Char;
/** What each type that has no stored form takes. */
const COMPTIME_ONLY = new Map<string, (tree: Tree, node: Node) => boolean>([
  [
    "comptime_int",
    (tree, node) =>
      tree.kind(node) === Kind.Char ||
      (isNumeric(tree, node) && wholeNumber(tree, node) !== undefined),
  ],
  ["comptime_float", (tree, node) => isNumeric(tree, node) || /inf|nan/.test(tree.describe(node))],
  ["@EnumLiteral()", (tree, node) => tree.kind(node) === Kind.Enum],
  ["@Type(.enum_literal)", (tree, node) => tree.kind(node) === Kind.Enum],
]);

function choices(members: readonly { name: string }[]): string {
  const names = members.map(({ name }) => name);
  const listed = names.slice(0, MOST_LISTED).map((name) => `.${quoteName(name)}`).join(", ");
  return `it has ${listed || "none"}${names.length > MOST_LISTED ? ", …" : ""}`;
}

/** Reads a linked tree as `std.zon` reads it into a type, but goes on after a mismatch. */
export class TypedReader {
  readonly #options: TypedOptions;
  readonly #findingsByTree = new Map<Tree, Findings>();
  readonly #steps: Step[] = [];
  readonly #unchecked = new Set<ZigType>();
  readonly #shared: Findings | undefined;
  #tree: Tree;
  #slices = 0;

  /** What is wrong in `tree` itself goes to `shared`, if given, and not to `diagnostics`. */
  constructor(tree: Tree, options: TypedOptions, shared?: Findings) {
    this.#tree = tree;
    this.#options = options;
    this.#shared = shared;
    if (shared !== undefined) this.#findingsByTree.set(tree, shared);
  }

  /** Whether every value that was read had a known type. */
  get isWhole(): boolean {
    return this.#unchecked.size === 0;
  }

  diagnostics(): Diagnostic[] {
    return [...this.#findingsByTree.values()]
      .flatMap((findings) => findings === this.#shared ? [] : findings.diagnostics());
  }

  /** Reads one field of the outermost struct. */
  readField(name: string, node: Node, type: ZigType): ZonValue {
    this.#steps.push(name);
    const value = this.read(node, type);
    this.#steps.pop();
    return value;
  }

  /** The typed value. It means nothing if there are errors. */
  read(node: Node, declared: ZigType): ZonValue {
    const tree = this.#tree;
    if (this.#findingsByTree.get(tree)?.overflowed) return null;
    if (tree.kind(node) === Kind.Import) return this.#readIn(tree.imports.get(node)!, declared);
    if (tree.kind(node) === Kind.FunctionCall) {
      const result = stringifyZon(evaluate(tree, node, this.#options.functions));
      const path = `${tree.path ?? "text"} (the result of ${tree.name(node)})`;
      return this.#readIn(parseTree(result, { path }), declared);
    }
    let type = declared;
    while (type.kind === "optional" || (type.kind === "pointer" && type.size === "one")) {
      if (type.kind === "optional" && tree.tokens.is(node, "null")) return null;
      type = type.child;
    }
    const value = this.#readAs(node, type);
    if (value !== undefined) return value;
    const why = `expected ${spell(declared)}, found ${tree.describe(node)}`;
    return this.#fail(node, why, this.#hint(node, type), this.#unquoted(node, type));
  }

  #readIn(tree: Tree, type: ZigType): ZonValue {
    const outer = this.#tree;
    this.#tree = tree;
    const value = this.read(ROOT, type);
    this.#tree = outer;
    return value;
  }

  /** Undefined if the value is of the wrong sort altogether. */
  #readAs(node: Node, type: ZigType): ZonValue | undefined {
    const tree = this.#tree;
    switch (type.kind) {
      case "bool":
        return tree.tokens.is(node, "true") || (tree.tokens.is(node, "false") ? false : undefined);
      case "int":
        return this.#integer(node, type);
      case "float":
        return this.#float(node, type);
      case "enum":
        if (tree.kind(node) !== Kind.Enum) return undefined;
        return this.#member(node + 1, type, type.members, "value")?.name ?? "";
      case "array":
      case "vector":
        return tree.hasItems(node) ? this.#items(node, type) : undefined;
      case "struct":
        if (!(type.isTuple ? tree.hasItems(node) : tree.hasFields(node))) return undefined;
        return this.#fields(node, type);
      case "union":
        return this.#union(node, type);
      case "unknown":
        if (this.#options.isImport && COMPTIME_ONLY.has(type.spelling)) {
          return COMPTIME_ONLY.get(type.spelling)!(tree, node) ? evaluate(tree, node) : undefined;
        }
        if (type === ZON_NODE && !this.#options.isImport) {
          return evaluate(tree, node, this.#options.functions);
        }
        if (!this.#unchecked.has(type)) {
          const message = `${showPath(this.#steps)}: not checked against ${type.spelling}`;
          this.#findings().warnAtToken(node, message, type.reason);
        }
        this.#unchecked.add(type);
        return evaluate(tree, node, this.#options.functions);
      default:
        if (type.kind !== "pointer" || type.size !== "slice") {
          return this.#fail(node, `std.zon cannot read a value of the type ${spell(type)}`);
        }
        if (tree.isString(node)) return takesString(type) ? evaluate(tree, node) : undefined;
        return tree.hasItems(node) ? this.#items(node, type) : undefined;
    }
  }

  /** The fix for a value that is right but for its quotes. */
  #unquoted(node: Node, type: ZigType): Fix | undefined {
    if (this.#tree.kind(node) !== Kind.String) return undefined;
    const text = decodeUtf8(this.#tree.stringBytes(node));
    const isTag = type.kind === "enum"
      ? memberNamed(type.members, text) !== undefined
      : type.kind === "union" && memberNamed(type.fields, text)?.type.kind === "void";
    if (isTag) return this.#findings().rewrite(`.${quoteName(text)}`, node);
    return PLAIN[type.kind]?.test(text) ? this.#findings().rewrite(text, node) : undefined;
  }

  #hint(node: Node, type: ZigType): string | undefined {
    const tree = this.#tree;
    if (tree.tokens.is(node, "null")) return "only an optional type takes null";
    if (type.kind === "enum") return choices(type.members);
    if (type.kind === "union") return `write .{ .variant = value }; ${choices(type.fields)}`;
    if (!tree.isString(node)) return undefined;
    if ("child" in type && isByte(type.child)) return "std.zon reads strings only into []const u8";
    return type.kind in PLAIN ? "remove the quotes" : undefined;
  }

  #integer(node: Node, type: IntType): ZonValue | undefined {
    const tree = this.#tree;
    const isChar = tree.kind(node) === Kind.Char;
    if (!isChar && tree.kind(node) !== Kind.Number) return undefined;
    const value = isChar
      ? BigInt((evaluate(tree, node) as ZonChar).codePoint)
      : wholeNumber(tree, node);
    const [min, max] = intRange(type);
    if (value !== undefined && value >= min && value <= max) return toInteger(value);
    const digits = tree.tokens.text(tree.last(node));
    const shown = (tree.last(node) > node ? "-" : "") +
      (digits.length > 60 ? `${digits.slice(0, 60)}…` : digits);
    if (value === undefined) {
      return this.#fail(node, `${type.name} holds whole numbers, not ${shown}`);
    }
    const range = type.bits > 128 ? `${type.bits} bits` : `${min} to ${max}`;
    return this.#fail(node, `${shown} is out of range: ${type.name} holds ${range}`);
  }

  #float(node: Node, type: FloatType): ZonValue | undefined {
    const kind = this.#tree.kind(node);
    if (kind !== Kind.Number && kind !== Kind.Char && kind !== Kind.Word) return undefined;
    const given = evaluate(this.#tree, node);
    if (given === null || typeof given === "boolean") return undefined;
    const value = narrow(given instanceof ZonChar ? given.codePoint : Number(given), type.bits);
    if (kind !== Kind.Word && type.bits <= 64 && !Number.isFinite(value)) {
      const message = `${
        showPath(this.#steps)
      }: too large for ${type.name}, so it becomes infinite`;
      this.#findings().warnAtToken(node, message);
    }
    return value;
  }

  // The methods that recurse use plain loops and few calls: the stack must hold the deepest nesting.
  #items(node: Node, type: ArrayType | PointerType): ZonValue {
    const items = this.#tree.children(node);
    if ("length" in type && items.length !== type.length) {
      const message = `${spell(type)} takes ${counted(type.length, "item")}, not ${items.length}`;
      this.#fail(items[type.length] ?? node, message);
    }
    const values: ZonValue[] = [];
    if (type.kind === "pointer") this.#slices++;
    for (let index = 0; index < items.length; index++) {
      this.#steps.push(index);
      values.push(this.read(items[index]!, type.child));
      this.#steps.pop();
    }
    if (type.kind === "pointer") this.#slices--;
    return isText(type) ? textOf(Uint8Array.from(values, Number)) : values;
  }

  /** The value given for each field of a type, by name in a struct and otherwise in order. */
  #given(node: Node, type: StructType): (Node | undefined)[] {
    if (this.#tree.kind(node) === Kind.Struct) {
      const given = this.#tree.fields(node);
      for (const [name, child] of given) {
        if (this.#options.ignoreUnknownFields && !memberNamed(type.fields, name)) continue;
        this.#member(child - 2, type, type.fields, "field", given);
      }
      return type.fields.map(({ name }) => given.get(name));
    }
    const items = this.#tree.children(node);
    const extra = items[type.fields.length];
    if (extra !== undefined) {
      const most = counted(type.fields.length, "item");
      this.#fail(extra, `${spell(type)} takes at most ${most}, not ${items.length}`);
    }
    return items;
  }

  #fields(node: Node, type: StructType): ZonValue {
    const given = this.#given(node, type);
    const values: [string, ZonValue][] = [];
    for (let index = 0; index < type.fields.length; index++) {
      const field = type.fields[index]!;
      const child = given[index];
      this.#steps.push(type.isTuple ? index : field.name);
      if (child !== undefined && field.isComptime && !this.#options.isImport) {
        this.#fail(child, "a comptime field cannot be set");
      }
      const value = child === undefined ? this.#absent(node, field) : this.read(child, field.type);
      if (value !== undefined) values.push([field.name, value]);
      this.#steps.pop();
    }
    return type.isTuple ? values.map(([, value]) => value) : structOf(values);
  }

  #absent(container: Node, field: ZigField): ZonValue | undefined {
    if (field.defaultText !== undefined) {
      return this.#options.skipsDefaults ? undefined : defaultOf(field);
    }
    if (this.#options.isPartial && this.#slices === 0) return undefined;
    const message = `${showPath(this.#steps)}: missing, and it has no default`;
    const hint = `add it, with a value of the type ${spell(field.type)}`;
    const change = { set: [...this.#steps], zon: placeholderFor(field.type) };
    const fix = this.#tree.hasFields(container) && typeof this.#steps.at(-1) === "string"
      ? { title: `add .${quoteName(field.name)} = ${change.zon}`, change, isGuess: true }
      : undefined;
    this.#findings().atToken(this.#tree.opener(container), message, hint, fix);
  }

  #union(node: Node, type: UnionType): ZonValue | undefined {
    const tree = this.#tree;
    const kind = tree.kind(node);
    const given = kind === Kind.Struct || kind === Kind.EnumCall ? tree.children(node) : [];
    const fits = kind === Kind.Enum
      ? type.tag !== undefined
      : kind === Kind.EnumCall || given.length === 1;
    if (kind === Kind.Struct && !fits) {
      return this.#fail(given[1]!, `${spell(type)} is a union, so it takes only one field`);
    }
    if (!fits) return undefined;
    const variant = this.#member(
      kind === Kind.Struct ? node + 3 : node + 1,
      type,
      type.fields,
      "variant",
    );
    if (variant === undefined) return {};
    const name = `.${quoteName(variant.name)}`;
    const payload = variant.type;
    if (payload.kind === "void") {
      if (given.length > 0) {
        const fix = this.#findings().rewrite(name, node, tree.last(node));
        const isGuess = tree.kind(given[0]!) !== Kind.Empty ||
          (tree.holds[node]! & Holds.Comment) !== 0;
        this.#fail(given[0]!, `${name} takes no value`, `write just ${name}`, { ...fix, isGuess });
      }
      return structOf([[variant.name, null]]);
    }
    const spreads = kind === Kind.EnumCall && payload.kind === "struct" &&
      !(given.length === 1 && tree.kind(given[0]!) <= Kind.Tuple);
    if (!spreads && given.length !== 1) {
      const hint = `write .{ ${name} = value }`;
      return this.#fail(node, `${name} takes one value of the type ${spell(payload)}`, hint);
    }
    this.#steps.push(variant.name);
    const value = spreads ? this.#fields(node, payload) : this.read(given[0]!, payload);
    this.#steps.pop();
    return structOf([[variant.name, value]]);
  }

  /** The member that a name token means, or a finding. */
  #member<T extends { name: string }>(
    token: number,
    type: ZigType,
    members: readonly T[],
    noun: string,
    siblings?: ReadonlyMap<string, Node>,
  ): T | undefined {
    const name = this.#tree.name(token);
    const member = memberNamed(members, name);
    if (member !== undefined || this.#findings().overflowed) return member;
    const steps = noun === "field" ? [...this.#steps, name] : this.#steps;
    const message = `${showPath(steps)}: ${spell(type)} has no ${noun} ${showPath([name])}`;
    const meant = nearest(name, members.map((other) => other.name));
    const hint = meant === undefined ? choices(members) : `did you mean .${quoteName(meant)}?`;
    const fix = meant !== undefined && !siblings?.has(meant)
      ? {
        ...this.#findings().rewrite(`.${quoteName(meant)}`, token - 1, token),
        isGuess: name.length < SURE_NAME,
      }
      : siblings &&
        { title: `remove ${showPath([name])}`, change: { remove: steps }, isGuess: true };
    this.#findings().atToken(token, message, hint, fix);
  }

  /** Reports a mismatch, and gives a stand-in so that it is not reported again. */
  #fail(node: Node, why: string, hint?: string, fix?: Fix): ZonValue {
    this.#findings().atNode(node, `${showPath(this.#steps)}: ${why}`, hint, fix);
    return 0;
  }

  #findings(): Findings {
    let findings = this.#findingsByTree.get(this.#tree);
    if (findings === undefined) {
      this.#findingsByTree.set(this.#tree, findings = new Findings(this.#tree));
    }
    return findings;
  }
}

/** Everything that keeps a linked tree from being a value of a type. */
export function mismatches(tree: Tree, type: ZigType, options: TypedOptions): Diagnostic[] {
  const reader = new TypedReader(tree, { ...options, skipsDefaults: true });
  reader.read(ROOT, type);
  return reader.diagnostics();
}

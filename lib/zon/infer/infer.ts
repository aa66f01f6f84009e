// The Zig type that some ZON values all fit, worked out from all the values at one path together.
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { TextMap } from "../../text/text_map.ts";
import { quoteName, quoteString } from "../../zig/quote.ts";
import { primitiveType, ZON_NODE } from "../../zig/types/model.ts";
import { evaluate, isInteger } from "../evaluate.ts";
import type { ZonParseOptions } from "../options.ts";
import { parseLinked } from "../parse.ts";
import { showPath } from "../path.ts";
import { inlineImports } from "../syntax/imports.ts";
import { Kind, ROOT } from "../syntax/tree.ts";
import { checkName } from "../value.ts";
import { numberType, type Value } from "./numbers.ts";

/** ZON text, and how to read it. */
export interface ZonSample extends Omit<ZonParseOptions, "functions"> {
  /** The text. */
  readonly source: string | Uint8Array;
}

/** A type that some ZON fits. */
export interface InferredType {
  /** Its declaration, as `zig fmt` lays it out. */
  readonly text: string;
  /**
   * A warning and a note for each value that no one type fits. It is declared as a
   * `std.zig.Zoir.Node.Index`, into which `std.zon.parse` reads anything, and `@import` nothing.
   */
  readonly diagnostics: readonly Diagnostic[];
}

/** Two values that no type holds both of. */
interface Clash {
  readonly path: string;
  readonly values: readonly [Value, Value];
}

/** Without `text`, the values themselves clash. Otherwise only fields inside them may. */
interface Result {
  readonly text?: string;
  readonly clashes: readonly Clash[];
}

type Sort = "null" | "bool" | "number" | "string" | "empty" | "tuple" | "struct" | "enum";

const ANY = ZON_NODE.spelling.replace("std", `@import(${quoteString("std")})`);
const INDENT = "    ";
/** How many times each value may be looked at in search of a tuple's type, on average. */
const MOST_PASSES = 16;
const MOST_TUPLE_FIELDS = 64;
const OTHER_PRIMITIVES =
  /^(?:_|type|any(?:opaque|error|frame)|noreturn|comptime_(?:int|float)|true|false|null|undefined)$/;

function sortOf({ tree, node }: Value): Sort {
  switch (tree.kind(node)) {
    case Kind.Empty:
      return "empty";
    case Kind.Struct:
      return "struct";
    case Kind.Tuple:
      return "tuple";
    case Kind.Enum:
    case Kind.EnumCall:
      return "enum";
    case Kind.String:
    case Kind.Multiline:
    case Kind.FunctionCall:
      return "string";
    default: {
      const word = tree.describe(node);
      return word === "null" ? "null" : word === "true" || word === "false" ? "bool" : "number";
    }
  }
}

function childrenOf({ tree, node }: Value): Value[] {
  return tree.children(node).map((child) => ({ tree, node: child }));
}

function isByteValue({ tree, node }: Value): boolean {
  const value = isInteger(tree, node) && evaluate(tree, node);
  return typeof value === "number" && value >= 0 && value < 256;
}

function grouped(pairs: readonly [name: string, value: Value][]): Map<string, Value[]> {
  const groups = new TextMap<string, Value[]>();
  for (const [name, value] of pairs) {
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(value);
  }
  return groups;
}

function fieldsOf(struct: Value): [name: string, value: Value][] {
  return childrenOf(struct).map((child) => [child.tree.fieldName(child.node), child]);
}

function container(keyword: string, lines: readonly string[], margin: string): string {
  const inside = lines.map((line) => `\n${margin}${INDENT}${line}`).join("");
  return `${keyword} {${lines.length === 0 ? "" : `${inside}\n${margin}`}}`;
}

function clash(path: string, a: Value, b: Value): Result {
  return { clashes: [{ path, values: [a, b] }] };
}

class Inference {
  #patience: number;

  constructor(tokens: number) {
    this.#patience = MOST_PASSES * tokens;
  }

  /** `margin` is the indent of the line that the type starts on. */
  typeOf(values: readonly Value[], path: string, margin: string, mayLack = false): Result {
    this.#patience -= values.length;
    const sorts = Map.groupBy(values, sortOf);
    const isOptional = sorts.delete("null") || mayLack;
    const { text, clashes } = this.#present(sorts, path, margin);
    return { text: text && (isOptional ? `?${text}` : text), clashes };
  }

  #present(sorts: ReadonlyMap<Sort, Value[]>, path: string, margin: string): Result {
    const of = (...wanted: Sort[]): Value[] => wanted.flatMap((sort) => sorts.get(sort) ?? []);
    const onlyOf = (...wanted: Sort[]): boolean =>
      [...sorts.keys()].every((sort) => wanted.includes(sort));
    if (onlyOf("struct", "empty")) return this.#struct(of("struct", "empty"), path, margin);
    if (onlyOf("tuple", "empty")) return this.#list(of("tuple", "empty"), path, margin);
    if (onlyOf("enum", "struct")) return this.#tagged(of("enum"), of("struct"), path, margin);
    if (onlyOf("bool")) return { text: "bool", clashes: [] };
    if (onlyOf("number")) return { text: numberType(of("number")), clashes: [] };
    if (onlyOf("string", "tuple", "empty") && of("tuple").flatMap(childrenOf).every(isByteValue)) {
      return { text: "[]const u8", clashes: [] };
    }
    const examples = [...sorts].filter(([sort]) => sort !== "empty" || sorts.size === 2);
    return clash(path, examples[0]![1][0]!, examples[1]![1][0]!);
  }

  #struct(structs: readonly Value[], path: string, margin: string): Result {
    const results = [...grouped(structs.flatMap(fieldsOf))].map(([name, values]) => {
      const mayLack = values.length < structs.length;
      const inner = path + showPath([name]);
      const { text, clashes } = this.typeOf(values, inner, margin + INDENT, mayLack);
      const type = text ?? (mayLack ? `?${ANY}` : ANY);
      return { line: `${quoteName(name)}: ${type}${mayLack ? " = null" : ""},`, clashes };
    });
    const text = container("struct", results.map(({ line }) => line), margin);
    return { text, clashes: results.flatMap(({ clashes }) => clashes) };
  }

  /** A slice, or else a tuple type if every list is as long and that fits better. */
  #list(tuples: readonly Value[], path: string, margin: string): Result {
    const lists = tuples.map(childrenOf);
    const item = this.typeOf(lists.flat(), `${path}[*]`, margin);
    const slice = { ...item, text: `[]const ${item.text ?? ANY}` };
    const { length } = lists[0]!;
    const mayBeTuple = length > 1 && length <= MOST_TUPLE_FIELDS &&
      lists.every((list) => list.length === length);
    if (item.clashes.length === 0 || !mayBeTuple || this.#patience < 0) return slice;
    const fields = lists[0]!.map((_, index) =>
      this.typeOf(lists.map((list) => list[index]!), `${path}[${index}]`, margin + INDENT)
    );
    const clashes = fields.flatMap((field) => field.clashes);
    const isBetter = fields.every(({ text }) => text !== undefined) &&
      (item.text === undefined || clashes.length === 0);
    if (!isBetter) return slice;
    return { text: container("struct", fields.map(({ text }) => `${text},`), margin), clashes };
  }

  /** An enum, or a union if some of the values carry a payload. */
  #tagged(
    literals: readonly Value[],
    structs: readonly Value[],
    path: string,
    margin: string,
  ): Result {
    const nameOf = ({ tree, node }: Value): string => tree.name(node + 1);
    const calls = literals.filter(({ tree, node }) => tree.kind(node) === Kind.EnumCall);
    const unfit = [...structs, ...calls].find((each) => childrenOf(each).length !== 1);
    if (unfit !== undefined) return clash(path, literals[0]!, unfit);
    const tags = grouped(
      literals.filter(({ tree, node }) => tree.kind(node) === Kind.Enum).map((
        each,
      ) => [nameOf(each), each]),
    );
    const payloads = grouped([
      ...structs.flatMap(fieldsOf),
      ...calls.map((call): [string, Value] => [nameOf(call), childrenOf(call)[0]!]),
    ]);
    // A bare `_` would make an enum non-exhaustive.
    const lines = [...tags.keys()]
      .map((name) => name === "_" && payloads.size === 0 ? '@"_",' : `${quoteName(name)},`);
    const inside: Result[] = [];
    for (const [name, values] of payloads) {
      if (tags.has(name)) return clash(path, tags.get(name)![0]!, values[0]!);
      const payload = this.typeOf(values, path + showPath([name]), margin + INDENT);
      lines.push(`${quoteName(name)}: ${payload.text ?? ANY},`);
      inside.push(payload);
    }
    const text = container(payloads.size === 0 ? "enum" : "union(enum)", lines, margin);
    return { text, clashes: inside.flatMap(({ clashes }) => clashes) };
  }
}

function explained({ path, values: [a, b] }: Clash): [Diagnostic, Diagnostic] {
  const [first, second] = [a, b].map(({ tree, node }) => tree.describe(node));
  const subject = path === "" ? "the top-level value" : path;
  return [
    {
      ...b.tree.place(b.node),
      severity: "warning",
      message: `no one type fits ${subject}: it is ${second} here, and ${first} elsewhere`,
    },
    { ...a.tree.place(a.node), severity: "note", message: `it is ${first} here` },
  ];
}

/**
 * Declares a Zig type that `std.zon` reads each of some ZON texts into. A field that some lack is
 * optional. It throws if no type fits the top-level values.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { inferZigType } from "../mod.ts";
 *
 * const { text } = inferZigType([".{ .a = 1 }", ".{ .a = -1, .b = true }"], { name: "Pair" });
 * assert.equal(text, "pub const Pair = struct {\n    a: i32,\n    b: ?bool = null,\n};\n");
 * ```
 */
export function inferZigType(
  samples: readonly (string | ZonSample)[],
  { name = "Root" }: { readonly name?: string } = {},
): InferredType {
  if (samples.length === 0) throw new ZiqError("invalid", "a type needs at least one sample");
  if (primitiveType(checkName(name)) !== undefined || OTHER_PRIMITIVES.test(name)) {
    throw new ZiqError(
      "invalid",
      `a type cannot be called ${name}, which is one of Zig's own names`,
    );
  }
  const roots = samples.map((sample) => {
    const { source, ...options } = typeof sample === "string" ? { source: sample } : sample;
    return { tree: inlineImports(parseLinked(source, options)), node: ROOT };
  });
  const tokens = roots.reduce((sum, { tree }) => sum + tree.tokens.count, 0);
  const { text, clashes } = new Inference(tokens).typeOf(roots, "", "");
  if (text === undefined) {
    const [first, note] = explained(clashes[0]!);
    const hint = samples.length > 1 ? "leave out the files of another kind" : undefined;
    throw new ZiqError("invalid", first.message, { ...first, hint, more: [note] });
  }
  return {
    text: `pub const ${quoteName(name)} = ${text};\n`,
    diagnostics: clashes.flatMap(explained),
  };
}

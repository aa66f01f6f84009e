// Recognises the calls by which a program declares a store, such as `datastor.Table(Cat)`.
import { decodeUtf8 } from "../../text/utf8.ts";
import { Token } from "../tokenizer.ts";
import type { Evaluator } from "./evaluate.ts";
import { attempt, type Span, type ZigFile } from "./file.ts";
import { intType, primitiveType, sliceOf, type ZigType } from "./model.ts";
import { isTagged, type Scope } from "./scope.ts";

export interface StoreDeclaration {
  /** "value" is a plain s2s stream. */
  readonly kind: "table" | "tree" | "events" | "value";
  readonly key: ZigType | undefined;
  readonly value: ZigType;
  /** The constant or variable that it is assigned to. */
  readonly alias: string | undefined;
  /** The file names that are passed to it, or that a comment beside it gives. */
  readonly files: string[];
}

const SERIAL = primitiveType("usize")!;
const KEYS = new Map([["serial", SERIAL], ["uuid", intType(128)], ["string", sliceOf(intType(8))]]);

/** For each function, the kind of store that each argument is the value type of. */
const CALLS = new Map<string, readonly (StoreDeclaration["kind"] | undefined)[]>(Object.entries({
  Table: ["table"],
  TableWithKey: ["table"],
  Tree: ["tree"],
  TreeWithKey: ["tree"],
  Events: [undefined, "events"],
  TableWithTimeseries: ["table", "events"],
  serialize: [undefined, "value"],
  deserialize: [undefined, "value"],
  deserializeAlloc: [undefined, "value"],
}));

/** How far a call is searched for the start of its statement, and for its file names. */
const REACH = 64;

function fileNames(text: string): string[] {
  return text.split(/[\s/\\"'`(),;:]+/).map((word) => word.replace(/\.$/, "")).filter(Boolean);
}

/** The last part of each path among the arguments of the call whose bracket is at `open`. */
export function filesPassed(evaluator: Evaluator, open: number, scope: Scope): string[] {
  const { file } = scope;
  const { from, to } = file.inside(open);
  const inputs = file.split({ from, to: Math.min(to, from + REACH) });
  for (let at = from; at < Math.min(to, from + REACH); at++) {
    if (file.kind(at) === Token.String) inputs.push({ from: at, to: at + 1 });
  }
  return inputs.flatMap((input) => {
    const value = attempt(() => evaluator.value(input, scope));
    return value instanceof Uint8Array ? [decodeUtf8(value).split(/[/\\]/).at(-1)!] : [];
  });
}

/** The comment lines right above a statement, and the comment at the end of its last line. */
function commentsAround(file: ZigFile, { from, to }: Span): string {
  const { source, starts, ends } = file.tokens;
  while (file.kind(from - 1) === Token.DocComment) from--;
  const above = decodeUtf8(source, from === 0 ? 0 : ends[from - 1]!, starts[from]!);
  while (file.kind(from) === Token.DocComment) from++;
  const documented = decodeUtf8(source, ends[from - 1] ?? 0, starts[from]!);
  const beside = decodeUtf8(source, ends[to - 1]!, starts[to] ?? source.length).split("\n")[0];
  const doc = file.kind(from - 1) === Token.DocComment
    ? file.tokens.text(from - 1) + documented
    : "";
  return `${above.split("\n").slice(1).join(" ")} ${doc} ${beside}`;
}

function statementAround(file: ZigFile, at: number, end: number): Span {
  const edges = [Token.Semicolon, Token.OpenBrace, Token.CloseBrace, Token.Comma, Token.DocComment];
  let from = at;
  while (from > Math.max(0, at - REACH) && !edges.includes(file.kind(from - 1))) from--;
  const last = file.seek(end, Math.min(end + REACH, file.whole.to), ...edges);
  return { from, to: Math.min(last + 1, file.whole.to) };
}

/** The stores that the call of the function named at `at` declares, if it is one of datastor's. */
export function storesAt(evaluator: Evaluator, at: number, scope: Scope): StoreDeclaration[] {
  const { file } = scope;
  const kinds = CALLS.get(file.tokens.text(at));
  if (kinds === undefined || file.is(at - 1, "fn")) return [];
  const inputs = file.split(file.inside(at + 1));
  if (inputs.length < kinds.length) return [];
  const end = file.after(at + 1);
  const statement = statementAround(file, at, end);
  const first = file.is(statement.from, "pub") ? statement.from + 1 : statement.from;
  const isDeclared = file.is(first, "const") || file.is(first, "var");
  const alias = file.name(isDeclared ? first + 1 : first);
  const files = fileNames(commentsAround(file, statement)).filter((word) =>
    /\.[a-z]\w+$/.test(word)
  );
  if (file.is(end, ".") && file.is(end + 2, "(")) {
    files.push(...filesPassed(evaluator, end + 2, scope));
  }

  let key: ZigType | undefined = SERIAL;
  if (file.is(at, "Events")) key = evaluator.type(inputs[0]!, scope);
  else if (file.tokens.text(at).endsWith("WithKey") && inputs[1] !== undefined) {
    const choice = attempt(() => evaluator.value(inputs[1]!, scope));
    key = isTagged(choice, "name") ? KEYS.get(choice.name) : undefined;
  }
  return kinds.flatMap((kind, index) =>
    kind === undefined
      ? []
      : [{ kind, key, value: evaluator.type(inputs[index]!, scope), alias, files }]
  );
}

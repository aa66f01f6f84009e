// The type of an expression whose value may be known only at run time.
import { Token } from "../tokenizer.ts";
import type { Containers, Evaluation } from "./containers.ts";
import { attempt, type Span, Unresolved } from "./file.ts";
import { parametersOf } from "./members.ts";
import type { ZigType } from "./model.ts";
import { isTagged, Scope, type Tagged, type Value } from "./scope.ts";
import { type Expression, Parser } from "./syntax.ts";

/** What typing needs from the evaluator. */
export interface Typing extends Evaluation {
  readonly containers: Containers;
  readonly depth: number;
  run(expression: Expression, scope: Scope): Value;
  declared(scope: Scope, name: string): Value | undefined;
  /** Runs work as one more step, one level deeper. */
  nested<T>(scope: Scope, at: number, work: () => T): T;
}

/** A function, and how many of its parameters come before the arguments that are written. */
export interface Callee {
  readonly callee: Tagged<"function">;
  readonly skipped: 0 | 1;
}

/** What a type holds, behind any pointers, optionals and error unions. */
export function pointee(type: ZigType): ZigType {
  while (
    type.kind === "optional" || type.kind === "errorUnion" ||
    (type.kind === "pointer" && type.size === "one")
  ) type = type.child;
  return type;
}

/** The scope of a function's parameters. Those arguments that can be worked out have values. */
export function frameOf(
  typing: Typing,
  { callee: { syntax, scope }, skipped }: Callee,
  inputs: readonly Span[] = [],
  caller = scope,
): Scope {
  const frame = new Scope(scope.file, { from: 0, to: 0 }, scope);
  for (const [index, { at, type }] of parametersOf(scope.file, syntax).entries()) {
    const [name, input] = [scope.file.name(at), inputs[index - skipped]];
    frame.variables.set(name, { at, type, value: undefined });
    const value = input && attempt(() => typing.value(input, caller));
    if (value !== undefined && !(value instanceof Unresolved)) frame.values.set(name, value);
  }
  return frame;
}

/** What a function returns if it does not fail. */
export function resultOf(typing: Typing, { syntax }: Tagged<"function">, frame: Scope): ZigType {
  const { file } = frame;
  let from = syntax.parameters.to + 1;
  for (let at = from; at < syntax.body; at = file.after(at)) {
    if (file.is(at, "!")) from = at + 1;
    else if (file.is(at, "callconv")) from = file.after(at + 1);
  }
  return typing.type({ from, to: syntax.body }, frame);
}

export function functionIn(
  typing: Typing,
  type: ZigType,
  name: string,
): Callee["callee"] | undefined {
  const scope = typing.containers.scopeOf(pointee(type));
  const value = scope && attempt(() => typing.declared(scope, name));
  return isTagged(value, "function") ? value : undefined;
}

/** The function or method that an expression names. */
export function calleeOf(typing: Typing, node: Expression, scope: Scope): Callee | undefined {
  const value = attempt(() => typing.run(node, scope));
  if (isTagged(value, "function")) return { callee: value, skipped: 0 };
  if (node.is !== "member") return undefined;
  const receiver = typeOfNode(typing, node.of, scope);
  const callee = receiver && functionIn(typing, receiver, node.name);
  return callee && { callee, skipped: 1 };
}

function typeOfName(typing: Typing, name: string, scope: Scope): ZigType | undefined {
  const syntax = scope.variables.get(name) ?? scope.declarations.get(name);
  if (syntax === undefined || !("value" in syntax)) return undefined;
  if (syntax.type !== undefined) return typing.type(syntax.type, scope);
  return syntax.value && typeOf(typing, syntax.value, scope);
}

function typeOfMember(
  typing: Typing,
  of: Expression,
  name: string,
  scope: Scope,
): ZigType | undefined {
  const owner = attempt(() => typing.run(of, scope));
  if (isTagged(owner, "type")) {
    const inner = typing.containers.scopeOf(owner.type);
    return inner && typeOfName(typing, name, inner);
  }
  const outer = typeOfNode(typing, of, scope);
  const type = outer && typing.containers.fill(pointee(outer));
  return type && "fields" in type ? type.fields.find((f) => f.name === name)?.type : undefined;
}

function typeOfNode(typing: Typing, node: Expression, scope: Scope): ZigType | undefined {
  return typing.nested(scope, node.at, () => {
    switch (node.is) {
      case "name": {
        const name = scope.file.name(node.at);
        let outer: Scope | undefined = scope;
        while (outer && !outer.variables.has(name) && !outer.declarations.has(name)) {
          outer = outer.parent;
        }
        return outer && typeOfName(typing, name, outer);
      }
      case "group":
        return typeOf(typing, node.inner, scope);
      case "member":
        return typeOfMember(typing, node.of, node.name, scope);
      case "call": {
        const found = calleeOf(typing, node.of, scope);
        return found && resultOf(typing, found.callee, frameOf(typing, found, node.inputs, scope));
      }
      case "builtin":
        return scope.file.is(node.at, "@as") && node.inputs[0] !== undefined
          ? typing.type(node.inputs[0], scope)
          : undefined;
      case "init":
        return node.type && typing.type(node.type, scope);
    }
  });
}

export function typeOf(typing: Typing, { from, to }: Span, scope: Scope): ZigType | undefined {
  const { file } = scope;
  if (file.is(from, "try")) from++;
  const end = file.seek(from, to, Token.Keyword);
  const span = { from, to: file.is(end, "catch") ? end : to };
  const type = attempt(() =>
    typeOfNode(typing, new Parser(file, span, typing.depth).whole(), scope)
  );
  return type instanceof Unresolved ? undefined : type;
}

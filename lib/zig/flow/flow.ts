// Follows a ZON file through a program, to the types that it is read as.
import { Token } from "../tokenizer.ts";
import { attempt, type Span, Unresolved } from "../types/file.ts";
import { parametersOf, type ParameterSyntax } from "../types/members.ts";
import { sliceOf, type ZigType } from "../types/model.ts";
import type { Evaluator } from "../types/evaluate.ts";
import { isTagged, type Scope } from "../types/scope.ts";
import { Parser } from "../types/syntax.ts";
import {
  type Callee,
  calleeOf,
  frameOf,
  functionIn,
  pointee,
  resultOf,
  typeOf,
} from "../types/type_of.ts";
import { chainStart, type Destination, destinationOf, initializedType } from "./destination.ts";
import { Instances } from "./instances.ts";
import { type FilesWith, Scopes, type Site } from "./scopes.ts";

/** One way in which a program reads a file. */
export interface Reading {
  readonly type: ZigType;
  readonly ignoreUnknownFields?: boolean;
  /** It updates a value that exists, so any field may be left out. */
  readonly isPartial?: boolean;
  /** The compiler reads it, and not `std.zon`. */
  readonly isImport?: boolean;
}

/** A site, and the call that was followed to reach it. */
interface Step extends Site {
  readonly caller?: Step;
}

/** Expressions followed from one mention of a file. Calls may recur, so there must be a bound. */
const MOST_STEPS = 200;
const PARSES = /^std\.zon\.parse\.(from|updateFrom)(?:Slice|Zoir)(?:Alloc|NoAlloc)?$/;
const TEXT_FIELDS = ["source", "ast"];
/** The functions of `std` that lead from a path to its file's text, or copy either. */
const CARRIES = /^(?:read|open|dupe|alloc(?:Rem|Print)|toOwned|written$|interface$|items$)/;

export class Flow {
  readonly #evaluator: Evaluator;
  readonly #scopes: Scopes;
  #steps = 0;

  constructor(evaluator: Evaluator, filesWith: FilesWith) {
    this.#evaluator = evaluator;
    this.#scopes = new Scopes(evaluator, filesWith);
  }

  /** The types that the value of an expression, such as an `@import`, is given. */
  ofValue({ span, scope }: Site): Reading[] {
    return this.#begin(span, scope, (step) => this.#expected(step)).map((type) => ({
      type,
      isImport: true,
    }));
  }

  /** The calls of `std.zon.parse` that get a text, or the text of the file that it names. */
  ofText({ span, scope }: Site): Reading[] {
    return this.#begin(span, scope, (step) => this.#parses(step));
  }

  /** Each text that an expression may be at compile time, with the scope in which it is so. */
  textsOf({ span, scope: near }: Site): { text: Uint8Array; scope: Scope }[] {
    return new Instances(this.#evaluator, this.#scopes).at(span.from, near).flatMap((scope) => {
      const text = attempt(() => this.#evaluator.value(span, scope));
      return text instanceof Uint8Array ? { text, scope } : [];
    });
  }

  #begin<T>(span: Span, near: Scope, follow: (step: Step) => T[]): T[] {
    this.#steps = 0;
    const found = follow({ span, scope: this.#scopes.at(span.from, near) });
    this.#evaluator.containers.fillAll();
    return found;
  }

  #destination({ span, scope }: Step): Destination | undefined {
    return ++this.#steps > MOST_STEPS ? undefined : destinationOf(scope.file, span);
  }

  #uses(name: number, { scope, caller }: Step): Step[] {
    const { file } = scope;
    const owner = this.#scopes.at(name, scope);
    const isCapture = !file.is(name - 1, "const") && !file.is(name - 1, "var");
    const last = file.seek(name, owner.span.to, Token.OpenBrace, Token.Semicolon);
    const within = isCapture ? { from: name, to: file.after(last) } : owner.span;
    return [...this.#scopes.uses(file.name(name), owner, within)].map((use) => ({
      ...use,
      caller,
    }));
  }

  /** The whole of the call or initializer whose bracket is at `open`. */
  #whole(open: number, step: Step): Step {
    const { file } = step.scope;
    const from = file.is(open, "(") ? chainStart(file, open) : initializedType(file, open).from;
    return { ...step, span: { from, to: file.after(open) } };
  }

  #callee(open: number, call: Step): Callee | undefined {
    const { span: { from }, scope } = call;
    const { file } = scope;
    if (file.is(from, ".")) {
      const [type] = from + 2 === open ? this.#expected(call) : [];
      const callee = type && functionIn(this.#evaluator, type, file.name(from + 1));
      return callee && { callee, skipped: 0 };
    }
    const found = attempt(() =>
      calleeOf(this.#evaluator, new Parser(file, { from, to: open }, 0).whole(), scope)
    );
    return found instanceof Unresolved ? undefined : found;
  }

  /** The parameter that an argument goes to, and the function's scope in this call. */
  #parameter(
    found: Callee,
    open: number,
    index: number,
    { scope }: Step,
  ): (ParameterSyntax & { body: Scope }) | undefined {
    const { callee, skipped } = found;
    const parameter = parametersOf(callee.scope.file, callee.syntax)[index + skipped];
    const frame = frameOf(this.#evaluator, found, scope.file.split(scope.file.inside(open)), scope);
    return parameter && { ...parameter, body: this.#scopes.body(callee, frame) };
  }

  /** A value that is not given a type where it is written keeps one of its own, so it ends there. */
  #expected(step: Step): ZigType[] {
    const { scope } = step;
    const to = this.#destination(step);
    switch (to?.is) {
      case "declared":
        return to.type === undefined ? [] : [this.#evaluator.type(to.type, scope)];
      case "assigned":
        return [typeOf(this.#evaluator, to.target, scope) ?? []].flat();
      case "field":
      case "item":
        return this.#initialized(to.open, step).flatMap((outer) => this.#part(outer, to) ?? []);
      case "argument":
        return this.#expectedArgument(to.open, to.index, step);
      case "returned": {
        const around = this.#scopes.functionAround(scope);
        return around ? [resultOf(this.#evaluator, around.callee, around.body)] : [];
      }
      case "outer":
        return this.#expected({ ...step, span: to.span });
      default:
        return [];
    }
  }

  #initialized(open: number, step: Step): ZigType[] {
    const { scope } = step;
    const { from, to } = initializedType(scope.file, open);
    if (from === to) return this.#expected(this.#whole(open, step));
    if (!scope.file.is(from + 1, "_")) return [this.#evaluator.type({ from, to }, scope)];
    return [sliceOf(this.#evaluator.type({ from: scope.file.after(from), to }, scope))];
  }

  #part(outer: ZigType, to: Destination & { is: "field" | "item" }): ZigType | undefined {
    const type = this.#evaluator.containers.fill(pointee(outer));
    if (type.kind === "unknown") return type;
    if ("child" in type) return to.is === "item" ? type.child : undefined;
    const name = to.is === "field" ? to.name : String(to.index);
    return "fields" in type ? type.fields.find((field) => field.name === name)?.type : undefined;
  }

  #expectedArgument(open: number, index: number, step: Step): ZigType[] {
    const { scope, scope: { file } } = step;
    if (file.is(open - 1, "@as")) {
      return index === 1 ? [this.#evaluator.type(file.split(file.inside(open))[0]!, scope)] : [];
    }
    const call = this.#whole(open, step);
    const found = this.#callee(open, call);
    if (found === undefined) return this.#unknownCallee(open, call);
    const parameter = this.#parameter(found, open, index, call);
    if (parameter === undefined || parameter.body.file.is(parameter.type.from, "anytype")) {
      return [];
    }
    return [this.#evaluator.type(parameter.type, parameter.body)];
  }

  /** A function of a module that is not at hand has a parameter whose type is unknown. */
  #unknownCallee(open: number, { span: { from }, scope }: Step): ZigType[] {
    const callee = attempt(() => this.#evaluator.lazyValue({ from, to: open }, scope));
    if (!isTagged(callee, "foreign") || callee.path.startsWith("std.")) return [];
    return [
      {
        ...this.#evaluator.type({ from, to: open }, scope),
        spelling: `a parameter of ${callee.path}`,
      } as ZigType,
    ];
  }

  /** Takes in the slicing and the calls of `std` after an expression, which give the same text. */
  #carried(step: Step): Step {
    const { file } = step.scope;
    let { to } = step.span;
    for (;;) {
      const isSlice = file.is(to, "[") &&
        !(file.kind(to + 1) === Token.Number && file.is(to + 2, "]"));
      if (isSlice || file.is(to, ".*")) to = file.after(to);
      else if (file.is(to, ".") && (file.is(to + 1, "?") || CARRIES.test(file.name(to + 1)))) {
        to = file.is(to + 2, "(") ? file.after(to + 2) : to + 2;
      } else return { ...step, span: { from: step.span.from, to } };
    }
  }

  #parses(given: Step): Reading[] {
    const step = this.#carried(given);
    const to = this.#destination(step);
    const onward = (steps: Step[]): Reading[] => steps.flatMap((next) => this.#parses(next));
    switch (to?.is) {
      case "declared":
      case "captured":
        return to.name === undefined ? [] : onward(this.#uses(to.name, step));
      case "field":
      case "item":
        return to.is === "item" || TEXT_FIELDS.includes(to.name)
          ? onward([this.#whole(to.open, step)])
          : [];
      case "argument":
        return this.#parsesArgument(to.open, to.index, this.#whole(to.open, step));
      case "returned":
        return step.caller === undefined ? [] : onward([step.caller]);
      case "outer":
        return onward([{ ...step, span: to.span }]);
      default:
        return [];
    }
  }

  #parsesArgument(open: number, index: number, call: Step): Reading[] {
    const { span: { from }, scope, scope: { file } } = call;
    // A test of bad input is meant to fail.
    if (file.is(file.enclosing(from) - 1, "expectError")) return [];
    const callee = attempt(() => this.#evaluator.lazyValue({ from, to: open }, scope));
    const path = isTagged(callee, "foreign") ? callee.path : "";
    const parse = PARSES.exec(path);
    if (parse !== null) {
      const startsInside = /\.node\s*=/.test(file.text(file.inside(open)));
      return startsInside ? [] : [this.#reading(open, call, parse[1] !== "from")];
    }
    if (path === "std.zig.Ast.parse") return this.#parses(call);
    const found = path === "" ? this.#callee(open, call) : undefined;
    if (found !== undefined && found.callee.scope.file.source.standardName === undefined) {
      const { at, body } = this.#parameter(found, open, index, call) ?? {};
      const uses = body === undefined
        ? []
        : [...this.#scopes.uses(body.file.name(at!), body, body.span)];
      return uses.flatMap((use) => this.#parses({ ...use, caller: call }));
    }
    const carries = CARRIES.test(file.name(open - 1)) || file.kind(open - 1) === Token.Builtin;
    return carries ? this.#parses(call) : [];
  }

  #reading(open: number, call: Step, isPartial: boolean): Reading {
    const { scope, scope: { file } } = call;
    const inputs = file.split(file.inside(open));
    const options = attempt(() => this.#evaluator.value(inputs.at(-1)!, scope));
    const ignoreUnknownFields = isTagged(options, "record")
      ? options.fields.get("ignore_unknown_fields") === true
      : /\.ignore_unknown_fields\s*=(?!\s*false\b)/.test(file.text(inputs.at(-1)!));
    const type = this.#evaluator.type(inputs[0]!, scope);
    return { type, ignoreUnknownFields, isPartial };
  }
}

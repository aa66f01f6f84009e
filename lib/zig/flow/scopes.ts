// The scope at any token of a file, and the places where a name is used.
import { Token } from "../tokenizer.ts";
import type { Evaluator } from "../types/evaluate.ts";
import { attempt, type Span } from "../types/file.ts";
import { containerBrace } from "../types/members.ts";
import { isTagged, Scope, type Tagged } from "../types/scope.ts";
import { frameOf } from "../types/type_of.ts";
import { chainStart } from "./destination.ts";

/** An expression in its scope. */
export interface Site {
  readonly span: Span;
  readonly scope: Scope;
}

/** The files of the program in which a word occurs. */
export type FilesWith = (word: string) => Iterable<Scope>;

export class Scopes {
  readonly #evaluator: Evaluator;
  readonly #filesWith: FilesWith;
  readonly #blocks = new WeakMap<Scope, Map<number, Scope>>();
  readonly #functions = new WeakMap<Scope, Tagged<"function">>();

  constructor(evaluator: Evaluator, filesWith: FilesWith) {
    this.#evaluator = evaluator;
    this.#filesWith = filesWith;
  }

  /** The innermost scope at a token, given any scope on the way to it. */
  at(token: number, near: Scope): Scope {
    let scope = near;
    while (scope.parent && !(scope.span.from <= token && token < scope.span.to)) {
      scope = scope.parent;
    }
    const { file } = scope;
    const braces: number[] = [];
    for (let open = file.enclosing(token); open >= scope.span.from; open = file.enclosing(open)) {
      if (file.is(open, "{")) braces.push(open);
    }
    return braces.reduceRight((outer, open) => this.#inside(open, outer), scope);
  }

  /** The scope of a function's statements, with the parameters of `frame`. */
  body(callee: Tagged<"function">, frame: Scope): Scope {
    const body = new Scope(frame.file, frame.file.inside(callee.syntax.body), frame);
    this.#functions.set(body, callee);
    return body;
  }

  /** The innermost function around a scope, and the scope of its statements. */
  functionAround(inner: Scope): { callee: Tagged<"function">; body: Scope } | undefined {
    for (let body: Scope | undefined = inner; body !== undefined; body = body.parent) {
      const callee = this.#functions.get(body);
      if (callee !== undefined) return { callee, body };
    }
  }

  /** Where a name that `owner` declares is read: `within` a span, and as its member anywhere. */
  *uses(name: string, owner: Scope, within: Span): Generator<Site> {
    const { file } = owner;
    for (let at = within.from; at < within.to; at++) {
      if (!file.is(at, name) || file.is(at - 1, ".")) continue;
      yield { span: { from: at, to: at + 1 }, scope: this.at(at, owner) };
    }
    if (owner.self === undefined || this.#evaluator.containers.scopeOf(owner.self) !== owner) {
      return;
    }
    for (const root of this.#filesWith(`.${name}`)) yield* this.#asMember(name, owner, root);
  }

  *#asMember(name: string, owner: Scope, root: Scope): Generator<Site> {
    const { file } = root;
    for (let at = 2; at < root.span.to; at++) {
      if (!file.is(at, name) || !file.is(at - 1, ".")) continue;
      const [from, scope] = [chainStart(file, at - 1), this.at(at, root)];
      const of = attempt(() => this.#evaluator.lazyValue({ from, to: at - 1 }, scope));
      if (isTagged(of, "type") && of.type === owner.self) {
        yield { span: { from, to: at + 1 }, scope };
      }
    }
  }

  #inside(open: number, outer: Scope): Scope {
    const blocks = this.#blocks.get(outer) ?? new Map<number, Scope>();
    this.#blocks.set(outer, blocks);
    if (!blocks.has(open)) blocks.set(open, this.#make(open, outer));
    return blocks.get(open)!;
  }

  #make(open: number, outer: Scope): Scope {
    const { file } = outer;
    const { containers } = this.#evaluator;
    const keyword = file.kind(open - 1) === Token.CloseParen ? file.before(open) - 1 : open - 1;
    if (containerBrace(file, keyword) === open) {
      return containers.scopeOf(containers.at(keyword, outer))!;
    }
    for (const syntax of outer.declarations.values()) {
      if (syntax.is !== "fn" || syntax.body !== open) continue;
      const callee = { is: "function", syntax, scope: outer } as const;
      return this.body(callee, frameOf(this.#evaluator, { callee, skipped: 0 }));
    }
    return new Scope(file, file.inside(open), outer);
  }
}

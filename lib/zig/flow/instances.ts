// The scopes in which one piece of generic code is compiled: one for each call, and each turn of a loop.
import { Token } from "../tokenizer.ts";
import type { Evaluator } from "../types/evaluate.ts";
import { attempt, type Span } from "../types/file.ts";
import { isTagged, Scope } from "../types/scope.ts";
import { frameOf } from "../types/type_of.ts";
import type { Scopes } from "./scopes.ts";

const MOST_INSTANCES = 1000;

interface Loop {
  readonly list: Span;
  readonly capture: string;
  readonly body: Span;
}

/** The `for` loops around a token, outermost first. */
function* loopsAround(token: number, { file, span }: Scope): Generator<Loop> {
  for (let at = span.from; at < token; at++) {
    const bar = file.is(at, "for") ? file.after(at + 1) : undefined;
    if (bar === undefined || !file.is(bar, "|")) continue;
    let from = bar + 1;
    while (from < token && !file.is(from++, "|"));
    const to = file.is(from, "{") ? file.after(from) : file.seek(from, span.to, Token.Semicolon);
    const [list] = file.split(file.inside(at + 1));
    if (list === undefined || token < from || token >= to) continue;
    yield { list, capture: file.name(bar + 1), body: { from, to } };
  }
}

export class Instances {
  readonly #evaluator: Evaluator;
  readonly #scopes: Scopes;

  constructor(evaluator: Evaluator, scopes: Scopes) {
    this.#evaluator = evaluator;
    this.#scopes = scopes;
  }

  /** The scope at a token, once for each set of values that its parameters and captures take. */
  at(token: number, near: Scope): Scope[] {
    const plain = this.#scopes.at(token, near);
    const body = this.#scopes.functionAround(plain)?.body;
    let found = [plain, ...this.#calls(plain)];
    for (const loop of loopsAround(token, body ?? near)) {
      found = found.slice(0, MOST_INSTANCES).flatMap((scope) => this.#turns(loop, scope));
    }
    return found.slice(0, MOST_INSTANCES).map((scope) => this.#scopes.at(token, scope));
  }

  *#calls(inner: Scope): Generator<Scope> {
    const { callee } = this.#scopes.functionAround(inner) ?? {};
    if (callee === undefined) return;
    const { scope: owner, syntax } = callee;
    for (
      const { span, scope } of this.#scopes.uses(owner.file.name(syntax.at), owner, owner.span)
    ) {
      const { file } = scope;
      if (!file.is(span.to, "(") || file.is(span.from - 1, "fn")) continue;
      const inputs = file.split(file.inside(span.to));
      const frame = frameOf(this.#evaluator, { callee, skipped: 0 }, inputs, scope);
      yield this.#scopes.body(callee, frame);
    }
  }

  #turns({ list, capture, body }: Loop, near: Scope): Scope[] {
    const outer = this.#scopes.at(list.from, near);
    const value = attempt(() => this.#evaluator.value(list, outer));
    if (!isTagged(value, "list")) return [near];
    return value.items.slice(0, MOST_INSTANCES).map((item) => {
      const turn = new Scope(outer.file, body, outer);
      turn.values.set(capture, item);
      return turn;
    });
  }
}

import { Cursor, keywordOf } from "./cursor.ts";
import { isAmong, STATEMENT_WORDS } from "./keywords.ts";
import { MemberLists } from "./member_lists.ts";
import { foreignHint } from "./sql_hints.ts";
import type { Expression } from "./tree.ts";

/** What directly holds an expression. In a filter a comma is AND, and in an order `|` may end it. */
export type Within = "filter" | "order" | "value";

type Parse = (cursor: QueryCursor, within: Within) => Expression;

/** A cursor in a query, whose clauses, paths and expressions all hold each other. */
export class QueryCursor extends Cursor {
  readonly lists: MemberLists = new MemberLists(this);
  readonly #parse: Parse;

  constructor(text: string, path: string | undefined, parse: Parse) {
    super(text, path);
    this.#parse = parse;
  }

  expression(within: Within = "value"): Expression {
    return this.#parse(this, within);
  }

  atAny(spellings: readonly string[], distance = 0): boolean {
    const token = this.peek(distance);
    return isAmong(spellings, token.kind === "symbol" ? token.text : keywordOf(token));
  }

  atFilter(distance = 0): boolean {
    return this.at("{", distance) || (this.at("!", distance) && this.at("{", distance + 1));
  }

  atCount(distance = 0): boolean {
    const { kind } = this.peek(distance);
    return kind === "number" || kind === "parameter";
  }

  /** Whether the token at `distance` can start an operand, and cannot follow a name. */
  atOperand(distance: number): boolean {
    const { kind, start, end } = this.peek(distance);
    if (distance > 0 && this.at("-", distance)) {
      // As in `DISTINCT -x`, a sign stands apart from the word before it and touches what follows.
      return this.peek(distance - 1).end < start && this.peek(distance + 1).start === end;
    }
    if (kind === "symbol") return this.at("(", distance) || this.at("^", distance);
    return kind !== "end";
  }

  /** Whether a `|` opens an order. Inside another, it does only if a summary follows its end. */
  atOrder(within: Within, distance = 0): boolean {
    if (!this.at("|", distance)) return false;
    if (within !== "order") return true;
    let at = distance + 1;
    for (let depth = 0; depth > 0 || !this.at("|", at); at++) {
      if (this.atAny(["(", "[", "{"], at)) depth++;
      else if (this.atAny([")", "]", "}"], at)) depth--;
      const isOver = depth < 0 || this.peek(at).kind === "end" || this.at("=>", at) ||
        (depth === 0 && this.atAny(STATEMENT_WORDS, at) && this.atName(at + 1));
      if (isOver) return false;
    }
    while (this.at(".", at + 1) && this.atName(at + 2)) {
      if (this.at("(", (at += 2) + 1)) return true;
    }
    return false;
  }

  override unexpected(expected: string, hint?: string): never {
    return super.unexpected(expected, foreignHint(this) ?? hint);
  }
}

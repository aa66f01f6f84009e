// What follows an @ in a schema.
import { spellText } from "../../plan/spelling.ts";
import type { Span } from "../../plan/tree.ts";
import { didYouMean } from "../../text/suggest.ts";
import { parseFilter } from "../syntax/clause_parser.ts";
import { Cursor } from "../syntax/cursor.ts";
import { parseExpression } from "../syntax/expression_parser.ts";
import { Lexer } from "../syntax/lexer.ts";
import { QueryCursor } from "../syntax/query_cursor.ts";
import { parseList, parsePath } from "../syntax/query_parser.ts";
import type { Expression, Name } from "../syntax/tree.ts";

export const STRUCT_MARKS = ["unique", "index", "check", "was"] as const;
export const MEMBER_MARKS = [
  "required",
  ...STRUCT_MARKS,
  "cascade",
  "nocase",
  "updated",
  "via",
] as const;

export interface Mark {
  readonly kind: (typeof MEMBER_MARKS)[number];
  readonly word: Name;
  /** The names in its parentheses, each with those after its dots. */
  readonly paths: readonly (readonly Name[])[];
  readonly check?: { readonly filter: Expression; readonly text: string };
}

/** A schema holds filters, but hints for those who know SQL's queries do not fit it. */
export class SchemaCursor extends QueryCursor {
  readonly text: string;

  constructor(text: string, path?: string) {
    super(text, path, parseExpression);
    this.text = text;
  }

  override unexpected(expected: string, hint?: string): never {
    return Cursor.prototype.unexpected.call(this, expected, hint);
  }
}

/** Some tokens on one line and without comments, so that a schema's layout changes nothing. */
function onOneLine({ text: whole, source }: SchemaCursor, { start, end }: Span): string {
  const text = whole.slice(start, end);
  const lexer = new Lexer(text, source);
  let line = "";
  for (let token, last; (token = lexer.next()).kind !== "end"; last = token) {
    const spelled = token.kind === "text"
      ? spellText(token.text)
      : text.slice(token.start, token.end);
    const isApart = last !== undefined && last.end < token.start && spelled !== "}" &&
      line.at(-1) !== "{";
    line += isApart ? ` ${spelled}` : spelled;
  }
  return line;
}

/** Whether `@unique(` or `@index(` comes next, which is the struct's wherever it stands. */
export function atKey(cursor: Cursor): boolean {
  return (cursor.at("UNIQUE", 1) || cursor.at("INDEX", 1)) && cursor.at("(", 2);
}

export function parseMark(cursor: SchemaCursor, allowed: readonly Mark["kind"][]): Mark {
  const isKey = allowed === STRUCT_MARKS;
  cursor.take();
  const word = cursor.name("a constraint's name after @");
  const kind = MEMBER_MARKS.find((known) => known === word.text.toLowerCase()) ??
    cursor.fail(`unknown constraint @${word.text}`, word, didYouMean(word.text, MEMBER_MARKS));
  if (!allowed.includes(kind)) {
    cursor.fail(
      `@${word.text} is for a member`,
      word,
      "write it after the member's type, before the comma",
    );
  }
  if (kind === "check") {
    const { start } = cursor.peek();
    if (!cursor.atFilter()) cursor.unexpected("a filter", "as in @check {words >= 0}");
    const filter = parseFilter(cursor);
    return {
      kind,
      word,
      paths: [],
      check: { filter, text: onOneLine(cursor, cursor.spanFrom(start)) },
    };
  }
  const isRename = kind === "was" || kind === "via";
  if (!isRename && !isKey) return { kind, word, paths: [] };
  const example = `as in @${kind}(${isRename ? "name" : "a, b"})`;
  if (!cursor.at("(")) cursor.unexpected(`( after @${word.text}`, example);
  const paths = parseList(cursor, () => isRename ? [cursor.name("a name")] : parsePath(cursor));
  if (paths.length === 0 || (kind === "via" && paths.length > 1)) {
    cursor.fail(`@${word.text} takes ${isRename ? "a name" : "members"}`, word, example);
  }
  return { kind, word, paths };
}

export function marksOf(
  { marks }: { readonly marks: readonly Mark[] },
  kind: Mark["kind"],
): Mark[] {
  return marks.filter((mark) => mark.kind === kind);
}

// `LET card = [title, author [name]]`, and `...card` among the members of a later query.
import type { Span } from "../../plan/tree.ts";
import { LIMITS } from "../../text/limits.ts";
import { didYouMean } from "../../text/suggest.ts";
import type { Cursor } from "./cursor.ts";
import type { Name, Selected } from "./tree.ts";

interface MemberList {
  readonly members: readonly Selected[];
  /** Its own LET, and those of the lists that it uses. */
  readonly definitions: readonly Span[];
  /** Its length with those lists written out. */
  readonly characters: number;
}

/** The lists that a script has named so far. */
export class MemberLists {
  readonly #cursor: Cursor;
  readonly #lists = new Map<string, MemberList>();
  readonly #used = new Set<Span>();
  #usedCharacters = 0;

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
  }

  define(name: Name, members: readonly Selected[], span: Span): void {
    if (this.#lists.has(name.text)) this.#cursor.fail(`${name.text} is named twice`, name);
    const characters = span.end - span.start + this.#usedCharacters;
    this.#lists.set(name.text, { members, definitions: [...this.takeUsed(), span], characters });
  }

  use(name: Name): readonly Selected[] {
    const list = this.#lists.get(name.text) ?? this.#cursor.fail(
      `no list of members is called ${name.text}`,
      name,
      didYouMean(name.text, [...this.#lists.keys()]) ??
        `name one before this query, as in LET ${name.text} = [name, age]`,
    );
    // Lists of lists could double at each step.
    if ((this.#usedCharacters += list.characters) > LIMITS.memberListCharacters) {
      const limit = `${LIMITS.memberListCharacters.toLocaleString("en")} characters`;
      this.#cursor.fail(`written out, these lists are past the limit of ${limit}`, name);
    }
    for (const span of list.definitions) this.#used.add(span);
    return list.members;
  }

  /** The definitions that were needed since the last call. */
  takeUsed(): Span[] {
    const used = [...this.#used];
    this.#used.clear();
    this.#usedCharacters = 0;
    return used;
  }
}

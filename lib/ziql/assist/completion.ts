// What can come next in ZiQL, for the shell and for editors.
import type { Schema } from "../../columns/schema.ts";
import { CALLED, FUNCTIONS, SUMMARIES } from "../../plan/functions/mod.ts";
import { isAmong, KEYWORDS, STATEMENT_WORDS, WORD_OPERATORS } from "../syntax/keywords.ts";
import { WORD_ROLES } from "./colours.ts";
import { type Piece, piecesOf } from "./pieces.ts";
import { type Frame, type Names, Reader } from "./reader.ts";

export interface Offer {
  /** As it has to be written. */
  readonly text: string;
  readonly kind: "member" | "set" | "function" | "keyword";
  /** A member's type, or how a function is called. */
  readonly detail?: string;
  readonly help?: string;
}

export interface Completion {
  /** The word that is being typed, which an offer would replace. */
  readonly part: string;
  /** What fits the place, whatever `part` is. The likeliest kind is first. */
  readonly offers: readonly Offer[];
}

/** Only the end of a long script is read, so that each key takes little time. */
const READ_CHARACTERS = 20_000;
/** The keywords that belong inside one kind of bracket. */
const WORDS_INSIDE: Readonly<Record<string, readonly string[]>> = {
  "[": ["SKIP"],
  "(": ["BY", ...KEYWORDS.edits],
  "|": [KEYWORDS.ascending[0], KEYWORDS.descending[0]],
};

function named(kind: Offer["kind"], ...tables: (Names | undefined)[]): Offer[] {
  const names = new Map(tables.flatMap((table) => [...table ?? []]));
  return Array.from(names, ([text, { detail }]) => ({ text, kind, detail }));
}

function functions(names: Iterable<string>): Offer[] {
  return Array.from(names, (text) => {
    const { usage, help } = CALLED.get(text)!;
    return { text, kind: "function", detail: usage, help };
  });
}

function keywords(...lists: (readonly string[])[]): Offer[] {
  return lists.flat().map((text) => ({
    text,
    kind: "keyword",
    help: FUNCTIONS.get(text)?.help,
  }));
}

function betweenBrackets(
  pieces: readonly Piece[],
  { start }: Frame,
  sets: Names,
): Offer[] {
  const last = pieces.at(-1)?.text ?? "";
  if (isAmong(KEYWORDS.verbs, last.toUpperCase())) return named("set", sets);
  const word = pieces.map(({ text }) => text.toUpperCase())
    .findLast((text) => isAmong([...KEYWORDS.verbs, ...KEYWORDS.conflicts, "TO", ";", "=>"], text));
  if (word === "ADD" && last === ")") return keywords(["ON"], STATEMENT_WORDS);
  if (word === "ON") {
    return /^on$/i.test(last)
      ? named("member", start?.members)
      : keywords(["KEEP", "REPLACE", "TO"]);
  }
  const isStart = /^(?:;|=>|EXPLAIN|)$/i.test(last);
  return keywords(isStart ? [] : ["TO", "HAVING"], STATEMENT_WORDS);
}

function endsOperand(
  { kind, text }: Piece,
  { members, reached }: Frame,
): boolean {
  if (kind === "symbol") {
    return ")]}".includes(text) || (text === "|" && reached?.many === true);
  }
  return kind !== "word" || members?.has(text) === true ||
    WORD_ROLES.get(text.toUpperCase()) !== "keyword";
}

function offersAfter(pieces: readonly Piece[], schema: Schema): Offer[] {
  const { frame, sets } = new Reader(pieces, schema);
  const { opener, reached } = frame;
  const last = pieces.at(-1);
  if (last?.text === "." || last?.text[0] === "^") {
    const canSum = reached?.many && opener !== "";
    return [
      ...named(
        "member",
        reached === undefined ? frame.members : reached.members,
      ),
      ...functions(canSum ? SUMMARIES.keys() : []),
    ];
  }
  if (last === undefined || opener === "") {
    return betweenBrackets(pieces, frame, sets);
  }
  const own = WORDS_INSIDE[opener] ?? [];
  if (endsOperand(last, frame)) {
    return keywords(own, KEYWORDS.logic, WORD_OPERATORS);
  }
  const [members, others] = [
    named("member", frame.keys, frame.members),
    named("set", sets),
  ];
  const followsLink = reached?.members !== undefined;
  return [
    ...followsLink ? [...others, ...members] : [...members, ...others],
    ...keywords(
      last.text.toUpperCase() === "NOT" ? WORD_OPERATORS : ["NOT"],
      KEYWORDS.values,
    ),
    ...keywords(
      last.text === "(" ? ["DISTINCT", "BY"] : opener === "(" ? [] : own,
    ),
    ...functions(CALLED.keys()),
  ];
}

/** The offers for the end of `text`. There are none inside a value or a comment. */
export function completeZiql(text: string, schema: Schema): Completion {
  const tail = text.slice(-READ_CHARACTERS);
  const pieces = piecesOf(tail);
  const last = pieces.at(-1);
  const isInside = last !== undefined &&
    last.start + last.text.length === tail.length;
  if (isInside && last.kind !== "word" && last.kind !== "symbol") {
    return { part: "", offers: [] };
  }
  const part = isInside && last.kind === "word" ? pieces.pop()!.text : "";
  return {
    part,
    offers: offersAfter(
      pieces.filter(({ kind }) => kind !== "comment"),
      schema,
    ),
  };
}

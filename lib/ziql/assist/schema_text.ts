// Completion and hover in a schema. They go by its pieces, so it need not parse.
import type { SCALAR_KINDS } from "../../columns/types.ts";
import { MEMBER_MARKS } from "../schema/marks.ts";
import type { Completion, Offer } from "./completion.ts";
import { type Meaning, wordAt } from "./meaning.ts";
import { type Piece, piecesOf } from "./pieces.ts";

/** A struct or a member, as it is written. */
interface Written {
  readonly name: Piece;
  /** The offset after it. */
  end: number;
  readonly members: Written[];
}

const TYPES: Readonly<
  Record<
    (typeof SCALAR_KINDS)[number] | "any" | "enum" | "decimal" | "bytes",
    string
  >
> = {
  int: "A whole number of 64 bits",
  float: "A floating-point number of 64 bits",
  bool: "true or false",
  str: "Text",
  uuid: "A UUID",
  date: "A day",
  time: "A time of day",
  datetime: "A day and a time, in UTC",
  decimal: "An exact number with so many places, as in decimal(2)",
  bytes: "Binary data",
  enum: "Text that must be one of some, as in enum('draft' 'live')",
  any: "Any value that JSON can hold",
};

function structsIn(pieces: readonly Piece[]): Written[] {
  const top: Written[] = [];
  const open: Written[][] = [top];
  const outer: (Written | undefined)[] = [];
  for (const [at, piece] of pieces.entries()) {
    const { kind, text, start } = piece;
    const siblings = open.at(-1)!;
    const next = pieces[at + 1]?.text ?? "";
    const before = pieces[at - 1]?.text;
    if (
      kind === "word" && (open.length === 1 ? before !== "@" : next === ":")
    ) {
      siblings.push({ name: piece, end: start, members: [] });
    }
    let current = siblings.at(-1);
    if (text === "(" || text === "{") {
      // The brackets of a default value or of a constraint hold no members.
      open.push(
        before === "=" || pieces[at - 2]?.text === "@" ? [] : current?.members ?? [],
      );
      outer.push(current);
    } else if ((text === ")" || text === "}") && open.length > 1) {
      open.pop();
      current = outer.pop();
    }
    if (current !== undefined && text !== "," && text !== ";") {
      current.end = start + text.length;
    }
  }
  return top;
}

function code(text: string): Piece[] {
  return piecesOf(text).filter(({ kind }) => kind !== "comment");
}

function offersAfter(
  before: readonly Piece[],
  structs: readonly Written[],
): Offer[] {
  const [third, second, last] = [-3, -2, -1].map((back) => before.at(back)?.text);
  if (last === "@") {
    return MEMBER_MARKS.map((text) => ({ text, kind: "keyword" }));
  }
  if (last === "=") {
    return ["NOW", "true", "false"].map((text) => ({ text, kind: "keyword" }));
  }
  if (last === "." && third === "]") {
    const members = structs.find(({ name }) => name.text === second)?.members ??
      [];
    return members.map(({ name }) => ({ text: name.text, kind: "member" }));
  }
  if (last !== ":" && !(second === "[" && last === "]")) return [];
  return [
    ...Object.entries(TYPES).map(([text, help]): Offer => ({
      text,
      kind: "keyword",
      help,
    })),
    ...structs.map(({ name }): Offer => ({
      text: name.text,
      kind: "set",
      detail: "link",
    })),
  ];
}

/** The types, constraints or back links that fit at an offset. */
export function completeSchema(text: string, offset: number): Completion {
  const before = piecesOf(text.slice(0, offset));
  const last = before.at(-1);
  const isInside = last !== undefined &&
    last.start + last.text.length === offset;
  if (isInside && last.kind !== "word" && last.kind !== "symbol") {
    return { part: "", offers: [] };
  }
  const part = isInside && last.kind === "word" ? before.pop()!.text : "";
  const offers = offersAfter(
    before.filter(({ kind }) => kind !== "comment"),
    structsIn(code(text)),
  );
  return { part, offers };
}

function commentAbove(text: string, start: number): string | undefined {
  const lines = text.slice(0, start).split(/\r?\n/).map((line) => line.trim());
  if (lines.pop() !== "") return undefined;
  const comments = lines.slice(
    lines.findLastIndex((line) => !line.startsWith("//")) + 1,
  );
  return comments.map((line) => line.replace(/^\/+ ?/, "")).join("\n") ||
    undefined;
}

function memberAt(
  members: readonly Written[],
  word: Piece,
): Written | undefined {
  const found = members.findLast(({ name }) => name.start <= word.start);
  return found === undefined || found.name === word ? found : memberAt(found.members, word);
}

export function meaningInSchema(
  text: string,
  offset: number,
): Meaning | undefined {
  const pieces = code(text);
  const word = wordAt(pieces, offset);
  if (word === undefined) return undefined;
  const range = { start: word.start, end: word.start + word.text.length };
  const [structs, at] = [structsIn(pieces), pieces.indexOf(word)];
  const named = (
    among: readonly Written[],
    spelling?: string,
  ): Written | undefined => among.find(({ name }) => name.text === spelling);
  const written = pieces[at - 1]?.text === "."
    ? named(named(structs, pieces[at - 2]?.text)?.members ?? [], word.text)
    : memberAt(structs, word) ?? named(structs, word.text);
  if (written !== undefined) {
    const { name: { start }, end } = written;
    return {
      ...range,
      code: text.slice(start, end),
      help: commentAbove(text, start),
    };
  }
  const help = Object.entries(TYPES).find(([name]) => name === word.text)?.[1];
  return help === undefined ? undefined : { ...range, code: word.text, help };
}

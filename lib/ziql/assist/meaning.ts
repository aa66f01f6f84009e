// What a word of a query or a schema stands for.
import type { Schema } from "../../columns/schema.ts";
import { spellName } from "../../plan/spelling.ts";
import { printSchema } from "../schema/printer.ts";
import { completeZiql } from "./completion.ts";
import { type Piece, piecesOf } from "./pieces.ts";

export interface Meaning {
  readonly start: number;
  readonly end: number;
  /** A declaration, or how a function is called. */
  readonly code: string;
  readonly help?: string;
}

/** The word that holds an offset or ends at it. */
export function wordAt(pieces: readonly Piece[], offset: number): Piece | undefined {
  return pieces.find(({ kind, start, text }) =>
    kind === "word" && start <= offset && offset <= start + text.length
  );
}

function structNamed(schema: Schema, spelling: string): string | undefined {
  const struct = schema.structs.find(({ name }) => spellName(name) === spelling);
  return struct && printSchema({ structs: [struct] }).trimEnd();
}

export function meaningInZiql(text: string, offset: number, schema: Schema): Meaning | undefined {
  const word = wordAt(piecesOf(text), offset);
  if (word === undefined) return undefined;
  const range = { start: word.start, end: word.start + word.text.length };
  const { offers } = completeZiql(text.slice(0, range.end), schema);
  const called = offers.find(({ kind, text }) =>
    kind !== "member" && text === word.text.toUpperCase()
  );
  const named = offers.find(({ text }) => text === word.text);
  const offer = text[range.end] === "(" ? called ?? named : named ?? called;
  if (offer === undefined || (offer.kind === "keyword" && offer.help === undefined)) {
    return undefined;
  }
  const code = offer.kind === "function" || offer.kind === "keyword"
    ? offer.detail ?? offer.text
    : (offer.kind === "set" && structNamed(schema, offer.text)) || `${offer.text}: ${offer.detail}`;
  return { ...range, code, help: offer.help };
}

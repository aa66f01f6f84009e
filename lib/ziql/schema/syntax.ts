// A schema as it was written.
import { ID_MEMBER } from "../../columns/schema.ts";
import { spellName } from "../../plan/spelling.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import type { Cursor } from "../syntax/cursor.ts";
import type { Literal, Name } from "../syntax/tree.ts";

export const CONSTRAINTS = ["required", "unique", "index"] as const;

export type WrittenMembers = ReadonlyMap<string, WrittenMember>;

export interface WrittenMember {
  readonly name: Name;
  /** How many times `[]` stands before the type. */
  readonly arrays: number;
  /** A type's name, or the fields of an embedded struct. */
  readonly type: Name | WrittenMembers;
  /** The 2 of `decimal(2)`. */
  readonly places?: Literal;
  readonly backLink?: Name;
  readonly initial?: Literal;
  readonly constraints: ReadonlyMap<string, Name>;
}

export interface WrittenStruct {
  readonly name: Name;
  readonly members: WrittenMembers;
}

function parseMember(cursor: Cursor, close: string): WrittenMember {
  const name = cursor.name(`a member's name or ${close}`);
  cursor.expect(":", `: and a type after ${spellName(name.text)}`);
  let arrays = 0;
  while (cursor.accept("[")) {
    if (++arrays > LIMITS.queryNesting) cursor.tooDeep();
    cursor.expect("]", "]", "an array's type is written []int");
  }
  const type = cursor.at("(") || cursor.at("{")
    ? cursor.nested(() => parseMembers(cursor, name))
    : cursor.name("a type");
  const places = "text" in type && type.text === "decimal" && cursor.accept("(")
    ? cursor.literal()
    : undefined;
  if (places !== undefined) {
    cursor.expect(")", ")", "a decimal has 64 bits, and takes only its places");
  }
  if (cursor.at("[")) {
    const example = "text" in type ? type.text : "(...)";
    cursor.unexpected(`a comma or ${close}`, `an array's type is written []${example}`);
  }
  const backLink = "text" in type && cursor.accept(".")
    ? cursor.name("a member's name after the dot")
    : undefined;
  const constraints = new Map<string, Name>();
  let initial: Literal | undefined;
  for (;;) {
    if (initial === undefined && cursor.accept("=")) initial = cursor.literal();
    else if (cursor.accept("@")) {
      const word = cursor.name("required, unique or index after @");
      const constraint = CONSTRAINTS.find((known) => known === word.text.toLowerCase()) ??
        cursor.fail(`unknown constraint @${word.text}`, word, didYouMean(word.text, CONSTRAINTS));
      constraints.set(constraint, word);
    } else return { name, arrays, type, places, backLink, initial, constraints };
  }
}

function parseMembers(cursor: Cursor, owner: Name): WrittenMembers {
  const open = cursor.acceptOneOf(["(", "{"]) ??
    cursor.unexpected(`( after ${spellName(owner.text)}`);
  const close = open === "(" ? ")" : "}";
  const members = new Map<string, WrittenMember>();
  while (!cursor.accept(close)) {
    const member = parseMember(cursor, close);
    const { text } = member.name;
    if (members.has(text)) {
      cursor.fail(
        `${spellName(owner.text)} has two members called ${spellName(text)}`,
        member.name,
      );
    }
    if (members.set(text, member).size > LIMITS.columns) {
      cursor.fail(`a struct may have at most ${counted(LIMITS.columns, "member")}`, member.name);
    }
    const nextIsMember = cursor.atName() && cursor.at(":", 1);
    if (!cursor.accept(",") && !cursor.at(close) && !nextIsMember) {
      cursor.unexpected(`a comma or ${close}`);
    }
  }
  return members;
}

export function parseStruct(cursor: Cursor): WrittenStruct {
  const name = cursor.name("a struct's name");
  const members = parseMembers(cursor, name);
  const id = members.get(ID_MEMBER.name);
  if (id === undefined) return { name, members };
  return cursor.fail(
    "every struct has id already",
    id.name,
    "remove this member, or give it another name",
  );
}

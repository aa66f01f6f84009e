// A schema as it was written.
import { ID_MEMBER } from "../../columns/schema.ts";
import { spellName } from "../../plan/spelling.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import type { Literal, Name } from "../syntax/tree.ts";
import {
  atKey,
  type Mark,
  MEMBER_MARKS,
  parseMark,
  type SchemaCursor,
  STRUCT_MARKS,
} from "./marks.ts";

export type WrittenMembers = ReadonlyMap<string, WrittenMember>;

export interface WrittenMember {
  readonly name: Name;
  /** How many times `[]` stands before the type. */
  readonly arrays: number;
  /** A type's name, or the fields of an embedded struct. */
  readonly type: Name | WrittenMembers;
  /** The 2 of `decimal(2)`. */
  readonly places?: Literal;
  /** The texts of an enum. */
  readonly values?: readonly string[];
  readonly backLink?: Name;
  readonly initial?: Literal;
  readonly marks: readonly Mark[];
}

export interface WrittenStruct {
  readonly name: Name;
  readonly members: WrittenMembers;
  readonly marks: readonly Mark[];
}

function parseValues(cursor: SchemaCursor, type: Name): string[] {
  const values = new Set<string>();
  while (!cursor.accept(")")) {
    if (cursor.peek().kind !== "text") {
      cursor.unexpected("a text or )", "as in enum('draft' 'live')");
    }
    const token = cursor.take();
    if (values.size === values.add(token.text).size) {
      cursor.fail("this value is listed twice", token);
    }
    cursor.accept(",");
  }
  if (values.size === 0) cursor.fail("an enum needs a value", type, "as in enum('draft' 'live')");
  return [...values];
}

function parseMember(cursor: SchemaCursor, close: string): WrittenMember {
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
  const isEnum = "text" in type && type.keyword === "ENUM" && cursor.accept("(");
  const values = isEnum ? parseValues(cursor, type) : undefined;
  if (cursor.at("[")) {
    const example = "text" in type ? type.text : "(...)";
    cursor.unexpected(`a comma or ${close}`, `an array's type is written []${example}`);
  }
  const backLink = "text" in type && !isEnum && cursor.accept(".")
    ? cursor.name("a member's name after the dot")
    : undefined;
  const marks: Mark[] = [];
  let initial: Literal | undefined;
  for (;;) {
    if (initial === undefined && cursor.accept("=")) initial = cursor.literal();
    else if (cursor.at("@") && !atKey(cursor)) marks.push(parseMark(cursor, MEMBER_MARKS));
    else return { name, arrays, type, places, values, backLink, initial, marks };
  }
}

/** `marks` takes the constraints that stand among the members, which only a struct may have. */
function parseMembers(cursor: SchemaCursor, owner: Name, marks?: Mark[]): WrittenMembers {
  const open = cursor.acceptOneOf(["(", "{"]) ??
    cursor.unexpected(`( after ${spellName(owner.text)}`);
  const close = open === "(" ? ")" : "}";
  const members = new Map<string, WrittenMember>();
  while (!cursor.accept(close)) {
    if (cursor.at("@")) {
      const hint = `write it among the struct's own members, with paths: ${
        spellName(owner.text)
      }.field`;
      if (marks === undefined) {
        cursor.fail("an embedded struct holds only fields", cursor.peek(), hint);
      }
      marks!.push(parseMark(cursor, STRUCT_MARKS));
      cursor.accept(",");
      continue;
    }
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
    const nextIsMember = cursor.at("@") || (cursor.atName() && cursor.at(":", 1));
    if (!cursor.accept(",") && !cursor.at(close) && !nextIsMember) {
      cursor.unexpected(`a comma or ${close}`);
    }
  }
  return members;
}

export function parseStruct(cursor: SchemaCursor): WrittenStruct {
  const name = cursor.name("a struct's name");
  const marks: Mark[] = [];
  while (cursor.at("@")) marks.push(parseMark(cursor, STRUCT_MARKS));
  const members = parseMembers(cursor, name, marks);
  while (cursor.at("@")) marks.push(parseMark(cursor, STRUCT_MARKS));
  const id = members.get(ID_MEMBER.name);
  if (id === undefined) return { name, members, marks };
  return cursor.fail(
    "every struct has id already",
    id.name,
    "remove this member, or give it another name",
  );
}

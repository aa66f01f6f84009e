import { ID_MEMBER, type Member, type Schema, type Struct } from "../../columns/schema.ts";
import { type MemberType, SCALAR_KINDS, targetOf } from "../../columns/types.ts";
import { spellName } from "../../plan/spelling.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { isNothing, keywordIn, storedValue } from "../bind/value.ts";
import { Cursor } from "../syntax/cursor.ts";
import { Scope } from "../bind/scope.ts";
import type { Literal, Name } from "../syntax/tree.ts";

const CONSTRAINTS = ["required", "unique", "index"] as const;
/** What other languages call the types. */
const FOREIGN_TYPES = new Map([
  ["integer", "int"],
  ["i32", "int"],
  ["i64", "int"],
  ["number", "float"],
  ["double", "float"],
  ["f64", "float"],
  ["boolean", "bool"],
  ["text", "str"],
  ["timestamp", "datetime"],
]);

interface WrittenMember {
  readonly name: Name;
  readonly isArray: boolean;
  readonly type: Name;
  readonly backLink?: Name;
  readonly initial?: Literal;
  readonly constraints: ReadonlyMap<string, Name>;
}

interface WrittenStruct {
  readonly name: Name;
  readonly members: ReadonlyMap<string, WrittenMember>;
}

/** The scalar type that a word names. In backticks it names a struct instead. */
export function scalarNamed(text: string): (typeof SCALAR_KINDS)[number] | undefined {
  return SCALAR_KINDS.find((kind) => kind === (text === "string" ? "str" : text));
}

function parseMember(cursor: Cursor, close: string): WrittenMember {
  const name = cursor.name(`a member's name or ${close}`);
  cursor.expect(":", `: and a type after ${spellName(name.text)}`);
  const isArray = cursor.accept("[");
  if (isArray) cursor.expect("]", "]", "an array's type is written []int");
  if (cursor.at("[")) cursor.fail("an array cannot hold arrays", cursor.peek());
  const type = cursor.name("a type");
  if (cursor.at("[")) {
    cursor.unexpected(`a comma or ${close}`, `an array's type is written []${type.text}`);
  }
  const backLink = cursor.accept(".") ? cursor.name("a member's name after the dot") : undefined;
  const constraints = new Map<string, Name>();
  let initial: Literal | undefined;
  for (;;) {
    if (initial === undefined && cursor.accept("=")) initial = cursor.literal();
    else if (cursor.accept("@")) {
      const word = cursor.name("required, unique or index after @");
      const constraint = CONSTRAINTS.find((known) => known === word.text.toLowerCase()) ??
        cursor.fail(`unknown constraint @${word.text}`, word, didYouMean(word.text, CONSTRAINTS));
      constraints.set(constraint, word);
    } else return { name, isArray, type, backLink, initial, constraints };
  }
}

function parseStruct(cursor: Cursor): WrittenStruct {
  const name = cursor.name("a struct's name");
  const open = cursor.acceptOneOf(["(", "{"]) ??
    cursor.unexpected(`( after ${spellName(name.text)}`);
  const close = open === "(" ? ")" : "}";
  const members = new Map<string, WrittenMember>();
  while (!cursor.accept(close)) {
    const member = parseMember(cursor, close);
    const { text } = member.name;
    if (text === ID_MEMBER.name) {
      cursor.fail(
        "every struct has id already",
        member.name,
        "remove this member, or give it another name",
      );
    }
    if (members.has(text)) {
      cursor.fail(`${spellName(name.text)} has two members called ${spellName(text)}`, member.name);
    }
    if (members.set(text, member).size > LIMITS.columns) {
      cursor.fail(`a struct may have at most ${counted(LIMITS.columns, "member")}`, member.name);
    }
    const nextIsMember = cursor.atName() && cursor.at(":", 1);
    if (!cursor.accept(",") && !cursor.at(close) && !nextIsMember) {
      cursor.unexpected(`a comma or ${close}`);
    }
  }
  return { name, members };
}

function bindType(
  scope: Scope,
  structs: ReadonlyMap<string, WrittenStruct>,
  owner: Name,
  member: WrittenMember,
): MemberType {
  const { text, keyword } = member.type;
  const scalar = keyword === undefined && structs.has(text) ? undefined : scalarNamed(text);
  if (scalar === undefined && !structs.has(text)) {
    const known = [...SCALAR_KINDS, ...structs.keys()];
    const hint = didYouMean(FOREIGN_TYPES.get(text.toLowerCase()) ?? text, known) ??
      `a type is ${SCALAR_KINDS.join(", ")} or a struct's name`;
    const label = `${spellName(owner.text)}.${spellName(member.name.text)}`;
    scope.fail(`unknown type ${spellName(text)} for ${label}`, member.type, hint);
  }
  const element = scalar === undefined ? { kind: "link" as const, target: text } : { kind: scalar };
  return member.isArray ? { kind: "array", element } : element;
}

function checkBackLink(
  scope: Scope,
  structs: ReadonlyMap<string, WrittenStruct>,
  owner: Name,
  { type, isArray }: WrittenMember,
  name: Name,
): void {
  const label = `${spellName(type.text)}.${spellName(name.text)}`;
  const { members } = structs.get(type.text) ??
    scope.fail(`${type.text} is not a struct, so it has no members`, type);
  if (!isArray) scope.fail("a back link is an array", type, `did you mean []${label}?`);
  const forward = members.get(name.text) ??
    scope.fail(
      `${spellName(type.text)} has no member ${spellName(name.text)}`,
      name,
      didYouMean(name.text, members.keys()),
    );
  if (
    targetOf(bindType(scope, structs, type, forward)) !== owner.text ||
    forward.backLink !== undefined
  ) {
    scope.fail(`${label} is not a link to ${spellName(owner.text)}`, name);
  }
}

function bindDefault(
  scope: Scope,
  initial: Literal | undefined,
  type: MemberType,
  label: string,
): Member["default"] {
  if (initial === undefined || isNothing(initial)) return undefined;
  const items = initial.kind === "array" ? initial.items : [initial];
  if (items.length === 0 && type.kind === "array") return undefined;
  if (targetOf(type) !== undefined) {
    scope.fail(`${label} is a link, which takes no default`, initial);
  }
  const value = storedValue(scope, initial, type, label);
  const now = items.find((item) => keywordIn(item) === "NOW");
  if (now !== undefined && now !== initial) {
    scope.fail("NOW cannot be part of an array's default", now);
  }
  return now === undefined ? { value } : "now";
}

function bindStruct(
  scope: Scope,
  structs: ReadonlyMap<string, WrittenStruct>,
  struct: WrittenStruct,
): Struct {
  const members = [...struct.members.values()].map((written): Member => {
    const { name, backLink, constraints } = written;
    const label = `${spellName(struct.name.text)}.${spellName(name.text)}`;
    const type = bindType(scope, structs, struct.name, written);
    if (backLink !== undefined) checkBackLink(scope, structs, struct.name, written, backLink);
    const [constraint] = constraints.values();
    if (constraint !== undefined && written.isArray) {
      scope.fail(`@${constraint.text} does not apply to ${label}, which is an array`, constraint);
    }
    const initial = bindDefault(scope, written.initial, type, label);
    return {
      name: name.text,
      type,
      ...initial && { default: initial },
      ...constraints.has("required") && { required: true },
      ...constraints.has("unique") && { unique: true },
      ...constraints.has("index") && { indexed: true },
      ...backLink && { backLink: backLink.text },
    };
  });
  return { name: struct.name.text, members: [ID_MEMBER, ...members] };
}

/** Reads and checks the text of a schema. `path` is for messages. */
export function parseSchema(text: string, path?: string): Schema {
  const cursor = new Cursor(text, path);
  const structs = new Map<string, WrittenStruct>();
  while (cursor.peek().kind !== "end") {
    const struct = parseStruct(cursor);
    const { name } = struct;
    if (structs.has(name.text)) {
      cursor.fail(`there are two structs called ${spellName(name.text)}`, name);
    }
    if (name.keyword !== undefined && scalarNamed(name.text) !== undefined) {
      cursor.fail(
        `${name.text} is a type, so it cannot name a struct`,
        name,
        "write it in `backticks`",
      );
    }
    structs.set(name.text, struct);
    cursor.acceptOneOf([",", ";"]);
  }
  const scope = new Scope({ structs: [] }, cursor.source, {}, 0);
  return { structs: [...structs.values()].map((struct) => bindStruct(scope, structs, struct)) };
}

import { MOST_PLACES } from "../../columns/cast/decimal.ts";
import { columnsOf, type Declared } from "../../columns/embedded.ts";
import { ID_MEMBER, type Member, type Schema, type Struct } from "../../columns/schema.ts";
import {
  ANY,
  BYTES,
  decimalOf,
  SCALAR_KINDS,
  targetOf,
  type ValueType,
} from "../../columns/types.ts";
import { spellName } from "../../plan/spelling.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { byField, storedValue } from "../bind/stored_value.ts";
import { isNothing, keywordIn } from "../bind/value.ts";
import { Cursor } from "../syntax/cursor.ts";
import { Scope } from "../bind/scope.ts";
import type { Literal, Name } from "../syntax/tree.ts";
import {
  parseStruct,
  type WrittenMember,
  type WrittenMembers,
  type WrittenStruct,
} from "./syntax.ts";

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
  ["blob", "bytes"],
  ["bytea", "bytes"],
  ["numeric", "decimal"],
  ["json", "any"],
  ["jsonb", "any"],
  ["timestamp", "datetime"],
]);

type Structs = ReadonlyMap<string, WrittenStruct>;

/** Where some members are declared. */
interface Place {
  readonly scope: Scope;
  readonly structs: Structs;
  readonly owner: Name;
  /** `Block`, or `Block.size`. */
  readonly label: string;
  /** For the fields of an embedded struct: that member, and whether it is in an array. */
  readonly parent?: WrittenMember;
  readonly isInArray?: boolean;
}

/** The scalar type that a word names. In backticks it names a struct instead. */
export function scalarNamed(text: string): (typeof SCALAR_KINDS)[number] | undefined {
  return SCALAR_KINDS.find((kind) => kind === (text === "string" ? "str" : text));
}

function namedType(
  { scope, structs }: Place,
  { type, places }: WrittenMember,
  label: string,
): ValueType {
  const name = type as Name;
  const { text, keyword } = name;
  if (places?.kind === "int" && places.value >= 0 && places.value <= MOST_PLACES) {
    return decimalOf(Number(places.value));
  }
  if (places !== undefined || (text === "decimal" && !structs.has(text))) {
    scope.fail(`a decimal has from 0 to ${MOST_PLACES} places`, places ?? name, "as in decimal(2)");
  }
  const scalar = keyword === undefined && structs.has(text) ? undefined : scalarNamed(text);
  if (scalar !== undefined) return { kind: scalar };
  if (structs.has(text)) return { kind: "link", target: text };
  if (text === "any") return ANY;
  if (text === "bytes") return BYTES;
  const known = [...SCALAR_KINDS, "any", "bytes", "decimal", ...structs.keys()];
  const hint = didYouMean(FOREIGN_TYPES.get(text.toLowerCase()) ?? text, known) ??
    `a type is ${SCALAR_KINDS.join(", ")} or a struct's name`;
  return scope.fail(`unknown type ${spellName(text)} for ${label}`, name, hint);
}

function checkBackLink(place: Place, member: WrittenMember, name: Name): void {
  const { scope, structs, owner } = place;
  const type = member.type as Name;
  const label = `${spellName(type.text)}.${spellName(name.text)}`;
  const { members } = structs.get(type.text) ??
    scope.fail(`${type.text} is not a struct, so it has no members`, type);
  if (member.arrays === 0) scope.fail("a back link is an array", type, `did you mean []${label}?`);
  const forward = members.get(name.text) ??
    scope.fail(
      `${spellName(type.text)} has no member ${spellName(name.text)}`,
      name,
      didYouMean(name.text, members.keys()),
    );
  const target = "text" in forward.type && targetOf(namedType(place, forward, label));
  if (target !== owner.text || forward.backLink !== undefined) {
    scope.fail(`${label} is not a link to ${spellName(owner.text)}`, name);
  }
}

function holdsNow(literal: Literal): Literal | undefined {
  const inner = literal.kind === "array"
    ? literal.items
    : literal.kind === "object"
    ? literal.entries.map(([, value]) => value)
    : [];
  return keywordIn(literal) === "NOW" ? literal : inner.map(holdsNow).find(Boolean);
}

function bindDefault(
  scope: Scope,
  initial: Literal | undefined,
  type: ValueType,
  label: string,
): Member["default"] {
  if (initial === undefined || isNothing(initial)) return undefined;
  if (initial.kind === "array" && initial.items.length === 0 && type.kind === "array") return;
  if (targetOf(type) !== undefined) {
    scope.fail(`${label} is a link, which takes no default`, initial);
  }
  const value = storedValue(scope, initial, type, label);
  const now = holdsNow(initial);
  if (now !== undefined && (now !== initial || type.kind === "json")) {
    scope.fail(
      `NOW cannot be part of ${type.kind === "array" ? "an array's" : "this"} default`,
      now,
    );
  }
  return now === undefined ? { value } : "now";
}

function checkConstraints(
  place: Place,
  written: WrittenMember,
  type: ValueType,
  label: string,
): void {
  const { scope, parent, isInArray } = place;
  if (isInArray && written.initial !== undefined) {
    scope.fail(`${label} is inside an array, so it takes no default`, written.initial);
  }
  for (const [constraint, word] of written.constraints) {
    const refuse = (why: string, hint?: string): never =>
      scope.fail(`@${word.text} does not apply to ${label}, which ${why}`, word, hint);
    if (type.kind === "array") refuse("is an array");
    if (isInArray) refuse("is inside an array");
    if (constraint !== "required") {
      if (type.kind === "json") refuse("is any");
      if (type.kind === "struct") refuse("is an embedded struct", "put it on one of its fields");
    } else if (parent !== undefined && !parent.constraints.has("required")) {
      refuse(
        `is null wherever ${place.label} is`,
        `make ${spellName(parent.name.text)} @required too`,
      );
    }
  }
}

/** The fields of an embedded struct. A default for the whole is one for each field that it names. */
function bindFields(place: Place, written: WrittenMember, label: string): Declared[] {
  const isInArray = place.isInArray || written.arrays > 0;
  const inner = { ...place, label, parent: written, isInArray };
  const members = [...(written.type as WrittenMembers).values()];
  const { initial } = written;
  if (written.arrays > 0 || initial?.kind !== "object") {
    return members.map((field) => bindMember(inner, field));
  }
  const names = members.map(({ name }) => ({ name: name.text }));
  const given = byField(place.scope, initial.entries, names, label);
  return members.map((field, i) =>
    bindMember(inner, { ...field, initial: given[i] ?? field.initial })
  );
}

function bindMember(place: Place, written: WrittenMember): Declared {
  const { scope } = place;
  const { name, arrays, backLink, constraints } = written;
  const label = `${place.label}.${spellName(name.text)}`;
  const fields = "text" in written.type ? undefined : bindFields(place, written, label);
  let type: ValueType = fields === undefined
    ? namedType(place, written, label)
    : { kind: "struct", fields: fields.map(({ name, type }) => ({ name, type })) };
  if (type.kind === "link" && (place.parent !== undefined || arrays > 1)) {
    const reason = `${label} cannot be a link, since it is inside another value`;
    scope.fail(reason, written.type as Name, "a link is a member of its own, or an array of links");
  }
  for (let level = 0; level < arrays; level++) type = { kind: "array", element: type };
  if (backLink !== undefined) checkBackLink(place, written, backLink);
  checkConstraints(place, written, type, label);
  const embedded = arrays === 0 ? fields : undefined;
  const isFilled = embedded?.some((field) => field.default !== undefined) ||
    (embedded && written.initial?.kind === "object");
  const initial = isFilled ? { value: true } : bindDefault(scope, written.initial, type, label);
  return {
    name: name.text,
    type,
    ...embedded && { fields: embedded },
    ...initial && { default: initial },
    ...constraints.has("required") && { required: true },
    ...constraints.has("unique") && { unique: true },
    ...constraints.has("index") && { indexed: true },
    ...backLink && { backLink: backLink.text },
  };
}

function bindStruct(scope: Scope, structs: Structs, { name, members }: WrittenStruct): Struct {
  const place = { scope, structs, owner: name, label: spellName(name.text) };
  const columns = columnsOf([
    ID_MEMBER,
    ...[...members.values()].map((own) => bindMember(place, own)),
  ]);
  if (columns.length > LIMITS.columns + 1) {
    scope.fail(
      `a struct may have at most ${counted(LIMITS.columns, "member")}, fields included`,
      name,
    );
  }
  return { name: name.text, members: columns };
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

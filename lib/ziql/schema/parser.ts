import { MOST_PLACES } from "../../columns/cast/decimal.ts";
import { vectorOf } from "../../columns/builder.ts";
import { columnsOf, type Declared } from "../../columns/embedded.ts";
import { withKeyColumns } from "../../columns/keys/key_columns.ts";
import { ID_MEMBER, type Member, type Schema, type Struct } from "../../columns/schema.ts";
import { strays } from "../../columns/text_rules.ts";
import {
  ANY,
  BYTES,
  decimalOf,
  isBytes,
  SCALAR_KINDS,
  targetOf,
  type ValueType,
} from "../../columns/types.ts";
import { notAllowed } from "../../plan/broken_rules.ts";
import { spellName } from "../../plan/spelling.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import { byField, storedValue } from "../bind/literals/stored_value.ts";
import { isMoment } from "../bind/types/typing.ts";
import { isNothing, keywordIn } from "../bind/literals/value.ts";
import { Scope } from "../bind/scope/scope.ts";
import type { Literal, Name } from "../syntax/tree.ts";
import { type Mark, marksOf, SchemaCursor } from "./marks.ts";
import { bindKeys, checkEarlierNames, checksAndNames, tryChecks } from "./rules.ts";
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

const FOR_ARRAYS: readonly Mark["kind"][] = ["cascade", "check", "was", "via"];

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
  const target = "text" in forward.type && !forward.values &&
    targetOf(namedType(place, forward, label));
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
  for (const { text, allowed } of strays(type, vectorOf(type, [value]))) {
    const [reason, hint] = notAllowed(label, text, allowed);
    scope.fail(reason, initial, hint);
  }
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
  for (const { kind, word, paths } of written.marks) {
    const refuse = (why: string, hint?: string): never =>
      scope.fail(`@${word.text} does not apply to ${label}, which ${why}`, word, hint);
    if (kind === "nocase") {
      if (innermost(type).kind !== "str" || isBytes(innermost(type))) refuse("is not text");
      continue;
    }
    if (kind === "cascade" && written.backLink) refuse("is a back link");
    if (type.kind === "array" && !FOR_ARRAYS.includes(kind)) refuse("is an array");
    if (isInArray) refuse("is inside an array");
    if (kind === "unique" || kind === "index") {
      if (type.kind === "json") refuse("is any");
      if (type.kind === "struct") refuse("is an embedded struct", "put it on one of its fields");
    } else if (kind === "required" && parent && marksOf(parent, "required").length === 0) {
      refuse(
        `is null wherever ${place.label} is`,
        `make ${spellName(parent.name.text)} @required too`,
      );
    } else if (kind === "updated") {
      if (!isMoment(type)) refuse("is not a datetime, a date or a time");
      if (written.initial && keywordIn(written.initial) !== "NOW") refuse("has another default");
    } else if (kind === "cascade" || kind === "via") {
      const target = place.structs.get(targetOf(type) ?? "")?.members ?? refuse("is not a link");
      const key = paths[0]?.[0];
      if (key === undefined || key.text === "id" || target.has(key.text)) continue;
      const reason = `${spellName(targetOf(type)!)} has no member ${spellName(key.text)}`;
      scope.fail(reason, key, didYouMean(key.text, target.keys()));
    }
  }
}

function innermost(type: ValueType): ValueType {
  return type.kind === "array" ? innermost(type.element) : type;
}

/** The fields of an embedded struct. A default for the whole is one for each field that it names. */
function bindFields(place: Place, written: WrittenMember, label: string): Declared[] {
  const isInArray = place.isInArray || written.arrays > 0;
  const inner = { ...place, label, parent: written, isInArray };
  const members = [...(written.type as WrittenMembers).values()];
  const { initial } = written;
  checkEarlierNames(place.scope, written.type as WrittenMembers);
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
  const { name, arrays, backLink, values } = written;
  const has = (kind: Mark["kind"]): boolean => marksOf(written, kind).length > 0;
  const label = `${place.label}.${spellName(name.text)}`;
  const fields = "text" in written.type ? undefined : bindFields(place, written, label);
  let type: ValueType = fields === undefined
    ? values ? { kind: "str", values } : namedType(place, written, label)
    : { kind: "struct", fields: fields.map(({ name, type }) => ({ name, type })) };
  if (type.kind === "link" && (place.parent !== undefined || arrays > 1)) {
    const reason = `${label} cannot be a link, since it is inside another value`;
    scope.fail(reason, written.type as Name, "a link is a member of its own, or an array of links");
  }
  if (type.kind === "str" && has("nocase")) type = { ...type, nocase: true };
  for (let level = 0; level < arrays; level++) type = { kind: "array", element: type };
  if (backLink !== undefined) checkBackLink(place, written, backLink);
  checkConstraints(place, written, type, label);
  const embedded = arrays === 0 ? fields : undefined;
  const isFilled = embedded?.some((field) => field.default !== undefined) ||
    (embedded && written.initial?.kind === "object");
  const initial = isFilled
    ? { value: true }
    : has("updated")
    ? "now"
    : bindDefault(scope, written.initial, type, label);
  const via = marksOf(written, "via")[0]?.paths.flat()[0]?.text;
  return {
    name: name.text,
    type,
    ...embedded && { fields: embedded },
    ...initial && { default: initial },
    ...has("required") && { required: true },
    ...has("unique") && { unique: true },
    ...has("index") && { indexed: true },
    ...has("cascade") && { cascades: true },
    ...has("updated") && { updated: true },
    ...checksAndNames(written),
    ...via && { via },
    ...backLink && { backLink: backLink.text },
  };
}

function bindStruct(scope: Scope, structs: Structs, written: WrittenStruct): Struct {
  const { name, members } = written;
  checkEarlierNames(scope, members);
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
  const keys = bindKeys(scope, { name: name.text, members: columns }, written);
  // A key of one member is that member's own constraint.
  for (const { columns: [column, other], unique } of keys) {
    if (other !== undefined) continue;
    columns[column!] = { ...columns[column!]!, ...unique ? { unique } : { indexed: true } };
  }
  const several = keys.filter((key) => key.columns.length > 1);
  return { name: name.text, members: withKeyColumns(columns, several), ...checksAndNames(written) };
}

/** Reads and checks the text of a schema. `path` is for messages. */
export function parseSchema(text: string, path?: string): Schema {
  const cursor = new SchemaCursor(text, path);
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
  checkEarlierNames(scope, structs);
  const schema = { structs: [...structs.values()].map((own) => bindStruct(scope, structs, own)) };
  const whole = new Scope(schema, cursor.source, {}, 0);
  for (const struct of schema.structs) tryChecks(whole, text, struct, structs.get(struct.name)!);
  return schema;
}

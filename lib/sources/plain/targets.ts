// How a file's columns meet a struct: its members, its ids and its links.
import { positionalName } from "../../codecs/read/grid/grid.ts";
import {
  foldName,
  looseLookup,
  type Mapping,
  type PlainType,
  type Target,
} from "../../codecs/read/typing/mapping.ts";
import {
  findColumn,
  findStruct,
  ID_MEMBER,
  type Member,
  type Schema,
  type Struct,
} from "../../columns/schema.ts";
import { elementOf, targetOf, type Value, type ValueType } from "../../columns/types.ts";
import { columnsOf, type Declared, declaredMembers } from "../../columns/embedded.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import type { PlainFile } from "./plain_file.ts";

/** Where a file's own `id` goes when it holds anything but UUIDs. */
export const SOURCE_ID = "source_id";

/** What the user said about the columns. */
export interface Choices {
  /** From a column's name to its member's. */
  readonly renames: ReadonlyMap<string, string>;
  /** Types that are not to be inferred, by the column's or the member's name. */
  readonly types: ReadonlyMap<string, PlainType>;
  /** From a link to the member of its target that the file gives, as `KEY` or `Struct.KEY`. */
  readonly links: ReadonlyMap<string, string>;
  readonly skips: readonly string[];
  /** Columns with no member, and choices with no column, are passed over. */
  readonly skipUnknown: boolean;
}

/** Everything that loading one file into one struct needs. */
export interface LoadPlan {
  readonly mapping: Mapping;
  /** From a link to the member of its target that the file gives instead of a UUID. */
  readonly linkKeys: ReadonlyMap<string, string>;
}

function unknown(reason: string, name: string, known: Iterable<string>): ZiqError {
  const names = [...known];
  const list = names.length === 0 ? undefined : `there is: ${names.slice(0, 20).join(", ")}`;
  return new ZiqError("invalid", reason, { hint: didYouMean(name, names) ?? list });
}

/** The file's columns under their new names, with their types. */
async function inferTargets(
  file: PlainFile,
  { renames, types, skips, skipUnknown }: Choices,
): Promise<{ targets: Target[]; renames: Map<string, string> }> {
  const renamed = looseLookup(renames);
  const chosen = looseLookup(types);
  const skipped = looseLookup<PlainType>(skips.map((name) => [name, { kind: "str" }]));
  const inferred = await file.types((name) =>
    skipped(name) ?? chosen(name) ?? chosen(renamed(name) ?? name)
  );
  // JSON allows an empty key, but a member needs a name.
  const exact = new Map(
    [...inferred.keys()].map((name, i) => [name, renamed(name) ?? (name || positionalName(i))]),
  );
  const present = new Set([...exact].flat().map(foldName));
  for (const name of [...renames.keys(), ...types.keys(), ...skips]) {
    if (skipUnknown || present.has(foldName(name))) continue;
    throw unknown(`${file.path} has no column ${quoted(name)}`, name, exact.keys());
  }
  for (const name of exact.keys()) if (skipped(name)) exact.delete(name);
  const targets = [...exact].map(([column, name]) => ({ name, type: inferred.get(column)! }));
  const twice = targets.length > new Set(exact.values()).size &&
    [...exact.values()].find((name) => targets.filter((it) => it.name === name).length > 1);
  if (twice) throw new ZiqError("invalid", `two columns would be named ${quoted(twice)}`);
  return { targets, renames: exact };
}

function isIdColumn(name: string): boolean {
  return name.toLowerCase() === ID_MEMBER.name;
}

function reportMovedId(file: PlainFile, column: string, struct: string, member: string): void {
  const message = `column ${column} does not hold UUIDs, so it is kept as ${struct}.${member} ` +
    "and each row gets a new id";
  file.report({ severity: "note", message });
}

/** The struct that a new link points to, from `Struct.KEY`, or from `KEY` if only one will do. */
function newLinkTarget(member: string, key: string, structs: readonly Struct[]): [string, string] {
  const named = structs.find(({ name }) => key.startsWith(`${name}.`));
  if (named !== undefined) return [named.name, key.slice(named.name.length + 1)];
  const able = structs.filter(({ members }) => members.some(({ name }) => name === key));
  const alike = able.filter(({ name }) => foldName(name) === foldName(member));
  const [target, other] = alike.length === 1 ? alike : able;
  if (target !== undefined && other === undefined) return [target.name, key];
  throw new ZiqError("invalid", `cannot tell which struct ${member} links to`, {
    hint: `name it: --link ${member}=${able[0]?.name ?? "Struct"}.${key}`,
  });
}

/** A schema has no unions, so each is stored as the struct that it is. */
function storable(type: PlainType): PlainType {
  if (type.kind === "str" && type.isBlank) return { kind: "str" };
  if (type.kind === "array") return { kind: "array", element: storable(type.element) };
  if (type.kind !== "struct") return type;
  return { kind: "struct", fields: type.fields.map((it) => ({ ...it, type: storable(it.type) })) };
}

/** A new struct that holds a file's rows, and the choices with which to load them into it. */
export async function inferStruct(
  file: PlainFile,
  name: string,
  schema: Schema,
  choices: Choices,
): Promise<{ struct: Struct; choices: Choices }> {
  const { targets, renames } = await inferTargets(file, choices);
  if (targets.length === 0) {
    throw new ZiqError("invalid", "there are no columns to make a struct of", { path: file.path });
  }
  const taken = new Set(targets.map((target) => target.name));
  const idName = taken.has("id") ? "id" : [...taken].find(isIdColumn);
  const members: Member[] = [ID_MEMBER];
  for (const [i, column] of [...renames.keys()].entries()) {
    let { name: member, type } = targets[i]!;

    if (member === idName) {
      member = type.kind === "uuid" ? ID_MEMBER.name : SOURCE_ID;
      while (member !== ID_MEMBER.name && taken.has(member)) member += "_";
      renames.set(column, member);
      if (type.kind === "uuid") continue;
      reportMovedId(file, column, name, member);
    }
    members.push({ name: member, type: storable(type) });
  }
  const links = new Map<string, string>();
  for (const [member, spec] of choices.links) {
    const at = members.findIndex((known, i) => i > 0 && known.name === member);
    if (at < 0) throw unknown(`${file.path} has no column ${quoted(member)}`, member, taken);
    const [target, key] = newLinkTarget(member, spec, [...schema.structs, { name, members }]);
    const link = { kind: "link", target } as const;
    const isArray = members[at]!.type.kind === "array";
    members[at] = { name: member, type: isArray ? { kind: "array", element: link } : link };
    links.set(member, key);
  }
  return { struct: { name, members: columnsOf(members) }, choices: { ...choices, renames, links } };
}

/** The member of a link's target by which the file names an entity. */
function linkKey(member: Member, spec: string, schema: Schema): Member {
  const target = findStruct(schema, targetOf(member.type)!)!;
  const named = (name: string): Member | undefined => target.members[findColumn(target, name)];
  const bare = !named(spec) && spec.startsWith(`${target.name}.`)
    ? spec.slice(target.name.length + 1)
    : spec;
  // A link by UUID needs no flag, so `id` means the ids that the target's own file had.
  const key = (bare === ID_MEMBER.name ? named(SOURCE_ID) : undefined) ?? named(bare);
  if (key === undefined) {
    const names = target.members.map(({ name }) => name);
    throw unknown(`${target.name} has no member ${quoted(bare)} to link by`, bare, names);
  }
  if (key.type.kind !== "array" && key.type.kind !== "link") return key;
  throw new ZiqError(
    "invalid",
    `cannot link by ${target.name}.${key.name}: it is not a plain value`,
  );
}

function targetFor(
  member: Declared,
  key: Member | undefined,
  defaultOf: (member: Declared) => Value,
): Target {
  const { name, type } = member;
  if (elementOf(type).kind !== "link") {
    const fields = member.fields?.map((field) => targetFor(field, undefined, defaultOf));
    return { name, type, fields, fallback: member.default && defaultOf(member) };
  }
  const element = (key ?? ID_MEMBER).type as ValueType & { kind: "uuid" };
  const hint = `--link ${name}=KEY finds each ${targetOf(type)} by its member KEY instead`;
  const plain = type.kind === "array" ? { kind: "array", element } as const : element;
  return { name, type: plain, hint: key === undefined ? hint : undefined };
}

/** Sends a file's own ids to `source_id`, if the first rows show that they are not UUIDs. */
async function placeOwnIds(file: PlainFile, struct: Struct, choices: Choices): Promise<Choices> {
  const head = await file.glance();
  const has = (name: string): boolean => findColumn(struct, name) >= 0;
  const renamed = looseLookup(choices.renames);
  const column = [...head.keys()].find((name) =>
    isIdColumn(name) && (name === ID_MEMBER.name || !has(name)) && renamed(name) === undefined
  );
  const { uuid = 0, number = 0, text = 0 } = head.get(column!)?.counts ?? {};
  if (column === undefined || uuid > 0 || number + text === 0) return choices;
  if (!has(SOURCE_ID) || head.has(SOURCE_ID) || choices.skips.some(isIdColumn)) return choices;
  reportMovedId(file, column, struct.name, SOURCE_ID);
  return { ...choices, renames: new Map([...choices.renames, [column, SOURCE_ID]]) };
}

export async function planLoad(
  file: PlainFile,
  struct: Struct,
  schema: Schema,
  given: Choices,
  defaultOf: (member: Declared) => Value,
): Promise<LoadPlan> {
  const { renames, links, skips, skipUnknown } = await placeOwnIds(file, struct, given);
  const stored = declaredMembers(struct).filter(({ backLink, keyOf }) =>
    (backLink ?? keyOf) === undefined
  );
  const linking = stored.filter(({ type }) => targetOf(type) !== undefined);
  const keys = new Map<string, Member>();
  for (const [name, spec] of links) {
    const member = linking.find((member) => member.name === name);
    const names = linking.map((member) => member.name);
    if (member === undefined) {
      throw unknown(`${struct.name} has no link ${quoted(name)}`, name, names);
    }
    keys.set(name, linkKey(member, spec, schema));
  }
  const targets = stored.map((member) => targetFor(member, keys.get(member.name), defaultOf));
  targets[0] = {
    ...targets[0]!,
    hint: `to keep the file's own ids, give ${struct.name} a member ${SOURCE_ID}, or pass ` +
      "--rename id=MEMBER; --skip-column id leaves them out",
  };
  const linkKeys = new Map([...keys].map(([name, key]) => [name, key.name]));
  return { mapping: { struct: struct.name, targets, renames, skips, skipUnknown }, linkKeys };
}

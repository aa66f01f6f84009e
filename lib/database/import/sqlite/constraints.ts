// What a table asks of its rows, as the rules of a struct. Each that cannot be kept gets a note.
import { type Key, withKeyColumns } from "../../../columns/keys/key_columns.ts";
import type { Member, Struct } from "../../../columns/schema.ts";
import { isBytes, type ScalarType } from "../../../columns/types.ts";
import { spellName } from "../../../plan/spelling.ts";
import type { Index } from "../../../sources/sqlite/catalog.ts";
import { type Check, checksIn, unquoted } from "../../../sources/sqlite/checks.ts";
import type { Stored } from "../../../sources/sqlite/database.ts";
import type { Draft, Slot } from "./draft.ts";

/** Hears what is not kept. */
export type Lose = (what: string) => void;

export function amend(slot: Slot, change: Partial<Member>): void {
  slot.member = { ...slot.member, ...change };
}

/** Undefined for an expression. */
function literalOf(sql: string): Stored | undefined {
  if (/^[-+]?\d{1,18}$/.test(sql)) return BigInt(sql);
  if (/^[-+]?\d*\.\d+$/.test(sql)) return Number(sql);
  if (/^(?:true|false)$/i.test(sql)) return BigInt(/^t/i.test(sql));
  return /^'(?:[^']|'')*'$|^"[^"]*"$/.test(sql) ? unquoted(sql) : undefined;
}

function defaultOf(sql: string, { member: { type }, selected }: Slot): Member["default"] {
  if (/^current_(?:timestamp|date|time)$|^(?:datetime|date|time)\('now'\)$/i.test(sql)) {
    return ["date", "time", "datetime"].includes(type.kind) ? "now" : undefined;
  }
  const literal = literalOf(sql) ?? undefined;
  const value = literal === undefined || type.kind === "link" ? undefined : selected.read(literal);
  const { values } = type as ScalarType;
  if (value === undefined || value === null || values?.includes(value as string) === false) return;
  return { value };
}

function isText({ member: { type } }: Slot): boolean {
  return type.kind === "str" && !isBytes(type);
}

function keepCheck({ scan, valuesOf }: Draft, check: Check): boolean {
  const column = check.column === undefined ? -1 : scan.table.columnNamed(check.column);
  const slot = valuesOf.get(column);
  if (slot === undefined || check.column === undefined) return false;
  const { name, type, checks = [] } = slot.member;
  const sql = scan.table.column("t", column);
  if ("values" in check) {
    const list = check.values.map((value) => `'${value.replaceAll("'", "''")}'`);
    if (!isText(slot) || scan.count(`${sql} COLLATE BINARY NOT IN (${list})`) > 0) return false;
    amend(slot, { type: { kind: "str", values: check.values } });
    return true;
  }
  const passes = check.tests.map((test) => `${sql} ${test}`).join(" AND ");
  if (!["int", "float", "decimal"].includes(type.kind) || scan.count(`NOT (${passes})`) > 0) {
    return false;
  }
  const tests = check.tests.map((test) => `${spellName(name)} ${test}`);
  amend(slot, { checks: [...checks, `{${tests.join(" AND ")}}`] });
  return true;
}

function keepColumnRules({ scan: { table }, valuesOf, slots }: Draft, lose: Lose): void {
  const primary = table.indexes.find(({ isPrimary }) => isPrimary)?.parts ?? [];
  for (const [column, slot] of valuesOf) {
    if (slot === slots[0]) continue;
    const { name, isRequired, defaultSql, isGenerated } = table.columns[column]!;
    const isKey = primary.some((part) => part.column === column);
    // SQLite fills in a row's number and a computed column, so a new row need not give them.
    const isFilledIn = isGenerated ||
      (column === table.numbered && slot.member.type.kind !== "link");
    if (isGenerated) lose(`the formula of ${name}, whose values are copied`);
    if (isRequired && slot.hasNulls) lose(`NOT NULL on ${name}`);
    if ((isRequired || isKey) && !isFilledIn && !slot.hasNulls) amend(slot, { required: true });
    if (defaultSql === undefined || /^null$/i.test(defaultSql)) continue;
    const initial = defaultOf(defaultSql, slot);
    if (initial === undefined) lose(`the default of ${name}, ${defaultSql}`);
    else amend(slot, { default: initial });
  }
}

/** SQLite's NOCASE knows only ASCII, so ziq's could find equal two texts that it holds apart. */
function keepCollations({ scan, valuesOf }: Draft, { parts }: Index, lose: Lose): void {
  for (const { column, collation } of parts!) {
    const slot = valuesOf.get(column)!;
    if (collation === "BINARY" || !isText(slot)) continue;
    const { name, type } = slot.member;
    const isKept = collation === "NOCASE" && !("values" in type) &&
      scan.count(`${scan.table.column("t", column)} GLOB '*[^ -~]*'`) === 0;
    if (isKept) amend(slot, { type: { kind: "str", nocase: true } });
    else lose(`the collation ${collation} of ${name}`);
  }
}

/** Returns the keys that are of several members. */
function keepIndexes(draft: Draft, lose: Lose): Key[] {
  const keys = new Map<string, Key>();
  for (const index of draft.scan.table.indexes) {
    const slots = [...new Set(index.parts?.map(({ column }) => draft.valuesOf.get(column)))];
    if (slots.length === 0 || !slots.every((slot) => slot && slot.member.type.kind !== "json")) {
      const names = index.parts?.map(({ column }) => draft.scan.table.columns[column]!.name);
      lose(
        `the ${index.isUnique ? "unique " : ""}index ${
          names ? `on ${names.join(" and ")}` : index.name
        }`,
      );
      continue;
    }
    if (index.isUnique) keepCollations(draft, index, lose);
    const columns = slots.map((slot) => draft.slots.indexOf(slot!));
    const { unique = false, type } = slots[0]!.member;
    if (columns.length > 1) {
      keys.set(`${columns}`, {
        columns,
        unique: index.isUnique || keys.get(`${columns}`)?.unique === true,
      });
    } else if (index.isUnique && !unique) amend(slots[0]!, { unique: true, indexed: undefined });
    else if (!unique && type.kind !== "link") amend(slots[0]!, { indexed: true });
  }
  return [...keys.values()];
}

export function structOf(draft: Draft, lose: Lose): Struct {
  const { table } = draft.scan;
  for (const check of checksIn(table.sql)) {
    if (!keepCheck(draft, check)) lose(`CHECK (${check.text})`);
  }
  keepColumnRules(draft, lose);
  const keys = keepIndexes(draft, lose);
  const members = [...draft.slots.map(({ member }) => member), ...draft.backLinks];
  return { name: table.name, members: withKeyColumns(members, keys) };
}

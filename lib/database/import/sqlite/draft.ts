// A SQLite table on its way to being a struct: its members, and where their values come from.
import { looseLookup } from "../../../codecs/read/typing/mapping.ts";
import { findColumn, ID_MEMBER, type Member, type Struct } from "../../../columns/schema.ts";
import type { ValueType } from "../../../columns/types.ts";
import { type Choices, SOURCE_ID } from "../../../sources/plain/targets.ts";
import { foldSql } from "../../../sources/sqlite/catalog.ts";
import type { Selected, TableScan, TypedColumn } from "../../../sources/sqlite/columns.ts";
import { claimName, type Link } from "../../../sources/sqlite/links.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { didYouMean } from "../../../text/suggest.ts";
import { formatUuid, newOrderedUuids } from "../../../text/uuid.ts";

/** A member that may still gain constraints. */
export interface Slot {
  member: Member;
  readonly selected: Selected;
  readonly hasNulls?: boolean;
}

/** Makes UUIDs of row numbers, so that a link's is known without its row. They keep the rows' order. */
function idMaker(): Selected["read"] {
  const bytes = newOrderedUuids(1);
  const view = new DataView(bytes.buffer);
  const start = view.getBigUint64(8) & 2n ** 60n - 1n;
  return (rowid) => {
    const number = BigInt.asUintN(64, start + (rowid as bigint));
    bytes[7] = bytes[7]! & 0xfc | Number(number >> 62n);
    view.setBigUint64(8, number & 2n ** 62n - 1n | 2n ** 63n);
    return formatUuid(bytes);
  };
}

export class Draft {
  readonly scan: TableScan;
  readonly slots: Slot[];
  readonly backLinks: Member[] = [];
  /** By column, the member that holds its values, which for a key is mostly its link. */
  readonly valuesOf = new Map<number, Slot>();
  /** Whether its own `id` had to make way for ziq's. */
  movesId = false;
  readonly #taken: Set<string>;
  /** The column whose UUIDs are the ids, if there is one. */
  readonly #ownId: number | undefined;

  constructor(
    scan: TableScan,
    taken: Set<string>,
    choices: Choices,
    links: readonly Link[],
    existing?: Struct,
  ) {
    this.scan = scan;
    this.#taken = taken.add(ID_MEMBER.name);
    const { table } = scan;
    const names = this.#names(choices);
    const chosen = looseLookup(choices.types);
    const typed = scan.types([...names.keys()], (column): ValueType | undefined => {
      const name = names.get(column)!;
      const known = existing
        ?.members[findColumn(existing, foldSql(name) === "id" ? SOURCE_ID : name)]?.type;
      return chosen(table.columns[column]!.name) ?? chosen(name) ??
        (known?.kind === "link" ? undefined : known);
    });
    const columns = new Map([...names.keys()].map((column, i) => [column, typed[i]!]));
    this.#ownId = [...names].find(([column, name]) =>
      foldSql(name) === "id" && this.#suitsId(column, columns.get(column)!) &&
      !links.some(({ replaces }) => replaces === column)
    )?.[0];
    const made = { sql: table.rowid("t"), type: ID_MEMBER.type, read: idMaker() };
    this.slots = [{ member: ID_MEMBER, selected: columns.get(this.#ownId!) ?? made }];
    for (const [column, selected] of columns) {
      let name = names.get(column)!;
      if (column === this.#ownId) {
        this.valuesOf.set(column, this.slots[0]!);
        continue;
      }
      if (foldSql(name) === "id") [name, this.movesId] = [claimName(taken, SOURCE_ID), true];
      const slot = { member: { name, type: selected.type }, selected, hasNulls: selected.hasNulls };
      this.slots.push(slot);
      this.valuesOf.set(column, slot);
    }
  }

  /** Adds a link and its back link. Keys that name no row are kept in a member beside it. */
  link(link: Link, parent: Draft): Slot | undefined {
    const old = this.valuesOf.get(link.replaces!);
    if (link.replaces !== undefined && old === undefined) return undefined;
    const name = old?.member.name ?? link.member;
    const spare = `${name}_key`;
    const outcome = old ? `the member ${spare} keeps every key` : "its columns keep every key";
    const dangles = this.scan.dangles(link, outcome);
    const target = link.parent.name;
    const sql = link.lookUp(
      parent.#ownId === undefined ? link.parent.rowid("p") : link.parent.column("p", parent.#ownId),
    );
    const slot: Slot = {
      member: { name, type: { kind: "link", target } },
      selected: { ...parent.slots[0]!.selected, sql },
      hasNulls: dangles || link.columns.some((column) => this.valuesOf.get(column)?.hasNulls),
    };
    if (old === undefined) this.slots.push(slot);
    else {
      this.slots.splice(this.slots.indexOf(old), dangles ? 0 : 1, slot);
      if (dangles) old.member = { ...old.member, name: claimName(this.#taken, spare) };
      else this.valuesOf.set(link.replaces!, slot);
    }
    const element = { kind: "link", target: link.child.name } as const;
    const backLink = foldSql(link.backLink) === "id"
      ? claimName(parent.#taken, "id")
      : link.backLink;
    parent.backLinks.push({ name: backLink, type: { kind: "array", element }, backLink: name });
    return slot;
  }

  #suitsId(column: number, { type, hasNulls }: TypedColumn): boolean {
    return type.kind === "uuid" && !hasNulls &&
      this.scan.table.indexes.some(({ isUnique, parts }) =>
        isUnique && parts?.length === 1 && parts[0]!.column === column
      );
  }

  /** The columns that are kept, with their members' names. */
  #names({ renames, types, skips }: Choices): Map<number, string> {
    const { name: table, columns } = this.scan.table;
    const named = looseLookup([
      ...[...renames.values()].map((name): [string, number] => [name, -1]),
      ...columns.map(({ name }, column): [string, number] => [name, column]),
    ]);
    const stray = [...renames.keys(), ...types.keys(), ...skips].find((name) =>
      named(name) === undefined
    );
    if (stray !== undefined) {
      const hint = didYouMean(stray, columns.map(({ name }) => name));
      throw new ZiqError("invalid", `${table} has no column ${quoted(stray)}`, { hint });
    }
    const names = new Map(columns.map(({ name }, column) => [column, name]));
    for (const [name, member] of renames) {
      names.set(named(name)!, member);
      this.#taken.add(foldSql(member));
    }
    for (const name of skips) names.delete(named(name)!);
    names.delete(-1);
    const all = [...names.values()];
    const twice = [...renames.values()].find((name) => all.indexOf(name) !== all.lastIndexOf(name));
    if (twice) throw new ZiqError("invalid", `two columns would be named ${quoted(twice)}`);
    return names;
  }
}

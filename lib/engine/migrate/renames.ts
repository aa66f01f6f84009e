import { declaredMembers, pathOf } from "../../columns/embedded.ts";
import {
  columnsUnder,
  findColumn,
  findStruct,
  type Schema,
  type Struct,
} from "../../columns/schema.ts";
import { ZiqError } from "../../text/error.ts";
import { didYouMean } from "../../text/suggest.ts";

/** Pairs of `Struct` or `Struct.member`, old then new. */
export type RenamePairs = readonly (readonly [from: string, to: string])[];

function refuse([from, to]: RenamePairs[number], reason: string, hint?: string): never {
  throw new ZiqError("invalid", `cannot rename ${from} to ${to}: ${reason}`, { hint });
}

/** Which struct and member of the old schema each one of the new schema continues. */
export class Renames {
  readonly #old: Schema;
  /** New to old: the names of structs, and then the columns of each new struct. */
  readonly #structs = new Map<string, string>();
  readonly #members = new Map<string, Map<number, number>>();

  constructor(old: Schema, next: Schema, pairs: RenamePairs) {
    this.#old = old;
    const isStruct = ([from]: RenamePairs[number]): boolean =>
      findStruct(old, from) !== undefined || !from.includes(".");
    const namesOf = ({ structs }: Schema): string[] => structs.map(({ name }) => name);
    for (const pair of pairs.filter(isStruct)) {
      const [from, to] = pair;
      if (!findStruct(old, from)) {
        refuse(pair, `there is no struct ${from}`, didYouMean(from, namesOf(old)));
      }
      if (!findStruct(next, to)) {
        refuse(pair, `the new schema has no struct ${to}`, didYouMean(to, namesOf(next)));
      }
      record(this.#structs, pair, from, to);
    }
    const structs = next.structs.map(({ name, was }) => ({ key: name, name, was }));
    followEarlierNames(this.#structs, structs, (name) => findStruct(old, name)?.name);
    // An embedded struct is renamed before its fields are.
    const depthOf = ([from]: RenamePairs[number]): number => from.split(".").length;
    const members = pairs.filter((pair) => !isStruct(pair)).sort((a, b) => depthOf(a) - depthOf(b));
    for (const pair of members) this.#addMember(next, pair);
    for (const struct of next.structs) {
      const origin = this.originOf(struct);
      if (origin !== undefined) this.#followWas(origin, struct);
    }
  }

  #followWas(origin: Struct, struct: Struct, parent?: number): void {
    if (!this.#members.has(struct.name)) this.#members.set(struct.name, new Map());
    const within = parent && this.columnOf(origin, struct, parent);
    const members = declaredMembers(struct, parent);
    const named = members.map(({ column, name, was }) => ({ key: column, name, was }));
    const old = columnsUnder(origin, within);
    followEarlierNames(this.#members.get(struct.name)!, named, (name) => old.get(name));
    for (const { column, fields } of members) if (fields) this.#followWas(origin, struct, column);
  }

  #addMember(next: Schema, pair: RenamePairs[number]): void {
    const memberOf = (text: string, struct: Struct, origin: Struct): string | undefined =>
      [struct, origin].filter(({ name }) => text.startsWith(`${name}.`)).map(({ name }) =>
        text.slice(name.length + 1)
      )[0];
    for (const struct of next.structs) {
      const origin = this.originOf(struct);
      const from = origin && memberOf(pair[0], origin, struct);
      if (origin === undefined || from === undefined) continue;
      const to = memberOf(pair[1], struct, origin) ?? pair[1];
      const [old, next] = [columnsByPath(origin), columnsByPath(struct)];
      if (!old.has(from)) {
        refuse(
          pair,
          `${origin.name} has no member ${from} to rename`,
          didYouMean(from, old.keys()),
        );
      }
      if (!next.has(to)) {
        refuse(
          pair,
          `the new ${struct.name} declares no member ${to}`,
          didYouMean(to, next.keys()),
        );
      }
      if (!this.#members.has(struct.name)) this.#members.set(struct.name, new Map());
      record(this.#members.get(struct.name)!, pair, old.get(from)!, next.get(to)!);
      const [was, is] = [
        origin.members[old.get(from)!]!.parent,
        struct.members[next.get(to)!]!.parent,
      ];
      if (was === (is && this.columnOf(origin, struct, is))) return;
      const hint = "add the new member, copy the values with an UPDATE, and then drop the old one";
      refuse(pair, "a rename cannot move a member into or out of an embedded struct", hint);
    }
    refuse(pair, `no struct ${pair[0].split(".")[0]} is in both schemas`);
  }

  originOf(struct: Struct): Struct | undefined {
    const name = oldName(this.#structs, struct.name);
    return name === undefined ? undefined : findStruct(this.#old, name);
  }

  /** The column of `origin` that a column of `struct` continues, or -1. */
  columnOf(origin: Struct, struct: Struct, column: number): number {
    const renames = this.#members.get(struct.name);
    const renamed = renames?.get(column);
    if (renamed !== undefined) return renamed;
    const { name, parent } = struct.members[column]!;
    const same = findColumn(origin, name, parent && this.columnOf(origin, struct, parent));
    return renames !== undefined && [...renames.values()].includes(same) ? -1 : same;
  }
}

function columnsByPath(struct: Struct): Map<string, number> {
  const columns = [...struct.members.keys()].slice(1).filter((own) => !struct.members[own]!.keyOf);
  return new Map(columns.map((column) => [pathOf(struct, column).join("."), column]));
}

/**
 * Adds the renames of `@was`. One applies only while the new name has no old bearer to continue,
 * so the same schema again renames nothing.
 */
function followEarlierNames<T>(
  renames: Map<T, T>,
  heirs: readonly { readonly key: T; readonly name: string; readonly was?: readonly string[] }[],
  findOld: (name: string) => T | undefined,
): void {
  const taken = new Set(renames.values());
  const free = (name: string): T | undefined =>
    taken.has(findOld(name)!) ? undefined : findOld(name);
  for (let count = -1; count < (count = renames.size);) {
    for (const { key, name, was = [] } of heirs) {
      const old = was.map(free).find((own) => own !== undefined);
      if (old === undefined || renames.has(key) || free(name) !== undefined) continue;
      renames.set(key, old);
      taken.add(old);
    }
  }
}

/** A name stands for itself, unless its old bearer was renamed away. */
function oldName(renames: ReadonlyMap<string, string>, name: string): string | undefined {
  return renames.get(name) ?? ([...renames.values()].includes(name) ? undefined : name);
}

function record<T>(renames: Map<T, T>, pair: RenamePairs[number], from: T, to: T): void {
  if (renames.has(to) || [...renames.values()].includes(from)) {
    refuse(pair, "another rename uses one of these names");
  }
  renames.set(to, from);
}

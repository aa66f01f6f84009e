import { findColumn, findStruct, type Schema, type Struct } from "../../columns/schema.ts";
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
  /** New name to old, for structs, and then for the members of each new struct. */
  readonly #structs = new Map<string, string>();
  readonly #members = new Map<string, Map<string, string>>();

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
    for (const pair of pairs.filter((pair) => !isStruct(pair))) this.#addMember(next, pair);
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
      const namesOf = ({ members }: Struct): string[] => members.slice(1).map(({ name }) => name);
      if (findColumn(origin, from) <= 0) {
        refuse(
          pair,
          `${origin.name} has no member ${from} to rename`,
          didYouMean(from, namesOf(origin)),
        );
      }
      if (findColumn(struct, to) <= 0) {
        refuse(
          pair,
          `the new ${struct.name} declares no member ${to}`,
          didYouMean(to, namesOf(struct)),
        );
      }
      if (!this.#members.has(struct.name)) this.#members.set(struct.name, new Map());
      return record(this.#members.get(struct.name)!, pair, from, to);
    }
    refuse(pair, `no struct ${pair[0].split(".")[0]} is in both schemas`);
  }

  originOf(struct: Struct): Struct | undefined {
    const name = oldName(this.#structs, struct.name);
    return name === undefined ? undefined : findStruct(this.#old, name);
  }

  /** The column of `origin` that a member of `struct` continues, or -1. */
  columnOf(origin: Struct, struct: Struct, member: string): number {
    const name = oldName(this.#members.get(struct.name) ?? new Map(), member);
    return name === undefined ? -1 : findColumn(origin, name);
  }
}

/** A name stands for itself, unless its old bearer was renamed away. */
function oldName(renames: ReadonlyMap<string, string>, name: string): string | undefined {
  return renames.get(name) ?? ([...renames.values()].includes(name) ? undefined : name);
}

function record(
  renames: Map<string, string>,
  pair: RenamePairs[number],
  from: string,
  to: string,
): void {
  if (renames.has(to) || [...renames.values()].includes(from)) {
    refuse(pair, "another rename uses one of these names");
  }
  renames.set(to, from);
}

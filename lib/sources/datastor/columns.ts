// A store's records as columns. The survey only steps over them, and a column of a part is decoded
// when a query comes to it.
import { builderFor } from "../../columns/builder.ts";
import type { Stats } from "../../columns/source.ts";
import type { Field, ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { type Layout, type Slot, timestampReader } from "../../datastor/format/layout.ts";
import type { Integer } from "../../text/integer.ts";
import type { ColumnFile, ColumnTraits, FileContents, FilePart } from "../plain/column_file.ts";
import { type Leaf, type Members, membersOf, type Part, type Shape } from "./members.ts";
import { Located, type Place } from "./places.ts";
import { wideFinder } from "./values.ts";

/** The size at which a run of records ends. A time range skips whole runs. */
export const RUN = { rows: 2 ** 14, bytes: 2 ** 23 } as const;

/** Some neighbouring records, and the way to get them again. */
export interface Run {
  readonly slots: readonly Slot[];
  readonly again: () => readonly Slot[];
}

export interface Records {
  readonly path: string;
  readonly layout: Layout;
  /** Those that a Zig program would load. It is called once. */
  runs(): Iterable<Run> | AsyncIterable<Run>;
}

function leavesOf(parts: ReadonlyMap<string, Part>): Leaf[] {
  return [...parts.values()].flatMap((part) => "read" in part ? part : leavesOf(part.fields));
}

function narrowed(type: ValueType): ValueType {
  if (type.kind === "array") return { ...type, element: narrowed(type.element) };
  if (type.kind === "struct") {
    return {
      ...type,
      fields: type.fields.map(({ name, type }) => ({ name, type: narrowed(type) })),
    };
  }
  if (type.kind !== "int") return type;
  const { isWide: _, ...plain } = type;
  return plain;
}

/** A `u64` is a plain int unless its place is among `wide`, so ids and sizes stay ints in any format. */
function fieldsOf(parts: ReadonlyMap<string, Part>, wide: ReadonlySet<Place>): Field[] {
  return Array.from(parts, ([name, part]): Field => {
    if ("read" in part) {
      return { name, type: wide.has(part.place) ? part.type : narrowed(part.type) };
    }
    const fields = fieldsOf(part.fields, wide);
    return {
      name,
      type: { kind: "struct", fields, ...part.isUnion && { isUnion: true as const } },
    };
  });
}

/** `type` has the fields that are wanted. */
function decoded(records: Located, part: Part, type: ValueType): Vector {
  const builder = builderFor("read" in part ? type : { kind: "bool" }, records.slots.length);
  records.each(part.place, (cursor, slot) => {
    builder.push(cursor === undefined ? null : "read" in part ? part.read(cursor, slot) : true);
  });
  const own = builder.finish();
  if ("read" in part || type.kind !== "struct") return own;
  const children = type.fields.map(({ name, type }) =>
    decoded(records, part.fields.get(name)!, type)
  );
  return { kind: "struct", length: own.length, valid: own.valid, children };
}

function timeBounds(slots: readonly Slot[], timeOf: (slot: Slot) => Integer): FilePart["stats"] {
  let [min, max]: Integer[] = [Infinity, -Infinity];
  for (const slot of slots) {
    const time = timeOf(slot);
    if (time < min!) min = time;
    if (time > max!) max = time;
  }
  const bounds: Stats = { min, max, nulls: 0 };
  return statsFor(bounds);
}

/** Made apart from the records, so that it does not keep them alive. */
function statsFor(bounds: Stats): FilePart["stats"] {
  return (path) => path.length === 1 && path[0] === "timestamp" ? bounds : undefined;
}

export class StoreColumns implements ColumnFile {
  readonly path: string;
  readonly layout: Layout;
  readonly declaresTypes = true;
  readonly traits: ReadonlyMap<string, ColumnTraits>;
  readonly members: Members;
  readonly #records: Records;
  #contents: Promise<FileContents> | undefined;

  constructor(records: Records, shape: Shape) {
    this.path = records.path;
    this.layout = records.layout;
    this.members = membersOf(records.layout, shape);
    this.traits = this.members.traits;
    this.#records = records;
  }

  glance(): Promise<readonly Field[]> {
    return Promise.resolve(fieldsOf(this.members.parts, new Set()));
  }

  survey(): Promise<FileContents> {
    return this.#contents ??= this.#survey();
  }

  /** The store belongs to whoever opened it. */
  [Symbol.dispose](): void {}

  async #survey(): Promise<FileContents> {
    const { layout, members: { parts: named } } = this;
    const time = layout.kind === "events" ? named.get("timestamp") : undefined;
    const isTimed = time !== undefined && "read" in time && time.type.kind === "int";
    const timeOf = isTimed ? timestampReader(layout) : undefined;
    const ints = leavesOf(named).filter(({ type }) => holdsInts(type));
    const finders = new Map(ints.map(({ place }) => [place, wideFinder(place.type)]));
    const wide = new Set<Place>();
    const [parts, runs]: [FilePart[], Run["again"][]] = [[], []];
    for await (const { slots, again } of this.#records.runs()) {
      if (slots.length === 0) continue;
      const records = new Located(slots);
      for (const [place, find] of finders) {
        if (find === undefined || wide.has(place)) continue;
        records.each(place, (cursor) => cursor !== undefined && find(cursor) && wide.add(place));
      }
      parts.push({ rows: slots.length, stats: timeOf && timeBounds(slots, timeOf) });
      runs.push(again);
    }
    function* read(numbers: readonly number[], fields: readonly Field[]): Generator<Vector[]> {
      for (const number of numbers) {
        const records = new Located(runs[number]!());
        yield fields.map(({ name, type }) => decoded(records, named.get(name)!, type));
      }
    }
    return { fields: fieldsOf(named, wide), parts, read };
  }
}

function holdsInts(type: ValueType): boolean {
  if (type.kind === "struct") return type.fields.some((field) => holdsInts(field.type));
  return type.kind === "array" ? holdsInts(type.element) : type.kind === "int";
}

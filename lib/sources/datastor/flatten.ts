// Spreads records over columns for printing: one for each scalar, however deeply it is nested in
// structs, and JSON for the rest.
import { type Reader, variantReader } from "../../codecs/s2s/choices.ts";
import type { Cursor } from "../../codecs/s2s/cursor.ts";
import { hex } from "../../codecs/s2s/hash.ts";
import { jsonWriter } from "../../codecs/s2s/json.ts";
import { builderFor, type TextBuilder, type VectorBuilder } from "../../columns/builder.ts";
import {
  type Field,
  isWideInt,
  type ScalarKind,
  type Value,
  type ValueType,
} from "../../columns/types.ts";
import type { Batch } from "../../columns/vector.ts";
import { fitsInt64 } from "../../text/integer.ts";
import { LIMITS } from "../../text/limits.ts";
import type { UnionType, ZigType } from "../../zig/types/model.ts";
import { enter, type Layout, type Slot } from "../../datastor/format/layout.ts";
import {
  headFields,
  isKeyField,
  readableText,
  restOf,
  valueSeeker,
} from "../../datastor/format/record_json.ts";
import { type Decoding, listDecoding, scalarDecoding } from "./values.ts";

/** The integer columns that hold a value outside 64 signed bits: some by number, or all that could. */
export type WideColumns = ReadonlySet<number> | "all";

type Fill = (cursor: Cursor) => void;
type Push = (cursor: Cursor, builder: VectorBuilder) => void;

function pushing(read: Reader<Value>): Push {
  return (cursor, builder) => builder.push(read(cursor));
}

export class Flattener {
  readonly fields: Field[] = [];
  /** The columns that met an integer too wide for them, and so must be planned again. */
  readonly overflowed: Set<number> = new Set();
  readonly #wide: WideColumns;
  readonly #names = new Set<string>();
  readonly #steps: ((slot: Slot) => void)[] = [];
  #builders: VectorBuilder[] = [];
  /** Whether some column was planned in the hope that its integers fit. */
  isHopeful = false;

  constructor(wide: WideColumns) {
    this.#wide = wide;
  }

  /** Adds the columns of a record's keys and timestamp. */
  addHead(layout: Layout): void {
    const fills = headFields(layout).map((field) =>
      isKeyField(layout, field) && layout.key!.name === "uuid"
        ? this.#column([field.name], { kind: "uuid" }, pushing(layout.key!.read as Reader<string>))
        : this.#plan(field.type, [field.name])
    );
    this.#steps.push((slot) => {
      const cursor = enter(slot);
      for (const fill of fills) fill(cursor);
    });
  }

  /** Adds the columns of a value: the record's own, or that of the one that `pick` gives for it. */
  addValue(
    layout: Layout,
    path: string[] = [],
    pick = (slot: Slot): Slot | undefined => slot,
  ): void {
    if (layout.value === undefined) {
      const seek = valueSeeker(layout);
      for (
        const [name, show] of [["undecoded_hex", hex], ["undecoded_text", readableText]] as const
      ) {
        this.addColumn([...path, name], "str", (record) => {
          const slot = pick(record);
          return slot === undefined ? null : show(restOf(seek(slot), slot));
        });
      }
      return;
    }
    const [seek, from] = [valueSeeker(layout), this.fields.length];
    const fill = this.#plan(layout.value, path, true);
    const blank = this.#blanker(from);
    this.#steps.push((record) => {
      const slot = pick(record);
      if (slot === undefined) blank();
      else fill(seek(slot));
    });
  }

  addColumn(path: string[], kind: ScalarKind, valueOf: (slot: Slot) => Value): void {
    const index = this.#declare(path, { kind });
    this.#steps.push((slot) => this.#builders[index]!.push(valueOf(slot)));
  }

  batch(slots: readonly Slot[]): Batch {
    this.#builders = this.fields.map(({ type }) => builderFor(type, slots.length));
    for (const slot of slots) for (const step of this.#steps) step(slot);
    return { length: slots.length, columns: this.#builders.map((builder) => builder.finish()) };
  }

  #declare(path: readonly string[], type: ValueType): number {
    const join = (parts: readonly string[]): string => parts.join(".");
    let name = join(path.length === 0 ? ["value"] : path);
    if (this.#names.has(name)) name = join(["value", ...path]);
    while (this.#names.has(name)) name += `_${this.fields.length}`;
    this.#names.add(name);
    return this.fields.push({ name, type }) - 1;
  }

  #column(path: readonly string[], type: ValueType, push: Push): Fill {
    const index = this.#declare(path, type);
    return (cursor) => push(cursor, this.#builders[index]!);
  }

  /** Returns a function that puts null in the columns planned since `from`. */
  #blanker(from: number): () => void {
    const to = this.fields.length;
    return () => {
      for (let i = from; i < to; i++) this.#builders[i]!.pushNull();
    };
  }

  /** Undefined for ints that are known to be too wide for a column of ints. */
  #scalar(type: ZigType): Decoding | undefined {
    const own = scalarDecoding(type);
    if (own === undefined || !isWideInt(own.type)) return own;
    const index = this.fields.length;
    if (this.#wide === "all" || this.#wide.has(index)) return undefined;
    this.isHopeful = true;
    const read: Reader<Value> = (cursor) => {
      const value = own.read(cursor);
      if (typeof value !== "bigint" || fitsInt64(value)) return value;
      this.overflowed.add(index);
      return null;
    };
    return { type: { kind: "int" }, read };
  }

  #json(type: ZigType): [ValueType, Push] {
    const write = jsonWriter(type);
    return [{ kind: "json" }, (cursor, builder) => {
      write(cursor, (builder as TextBuilder).buffer);
      (builder as TextBuilder).endRow();
    }];
  }

  #union(type: UnionType, path: readonly string[]): Fill {
    const tag = this.#declare(path.length === 0 ? ["tag"] : path, { kind: "str" });
    const variant = variantReader(type, ({ name, type }) => {
      const from = this.fields.length;
      const fill = type.kind === "void" ? () => {} : this.#plan(type, [...path, name]);
      return { name, fill, from, to: this.fields.length };
    });
    const end = this.fields.length;
    return (cursor) => {
      const { name, fill, from, to } = variant(cursor);
      this.#builders[tag]!.push(name);
      for (let i = tag + 1; i < end; i++) if (i < from || i >= to) this.#builders[i]!.pushNull();
      fill(cursor);
    };
  }

  #plan(type: ZigType, path: readonly string[], isWholeValue = false): Fill {
    if (type.kind === "pointer" && type.size === "one") {
      return this.#plan(type.child, path, isWholeValue);
    }
    if (type.kind === "optional") {
      const from = this.fields.length;
      const fill = this.#plan(type.child, path, isWholeValue);
      const blank = this.#blanker(from);
      return (cursor) => cursor.flag() ? fill(cursor) : blank();
    }
    const hasRoom = "fields" in type && type.fields.length > 0 &&
      this.fields.length + type.fields.length < LIMITS.columns / 2;
    if (hasRoom && type.kind === "struct") {
      const fills = type.fields.map((field) => this.#plan(field.type, [...path, field.name]));
      return (cursor) => {
        for (let i = 0; i < fills.length; i++) fills[i]!(cursor);
      };
    }
    if (hasRoom && type.kind === "union" && isWholeValue) {
      return this.#union(type, path);
    }
    const plain = this.#scalar(type) ?? listDecoding(type, (item) => this.#scalar(item));
    return plain === undefined
      ? this.#column(path, ...this.#json(type))
      : this.#column(path, plain.type, pushing(plain.read));
  }
}

// Spreads records over columns: one for each scalar, however deeply it is nested in structs.
import { enumReader, errorReader, type Reader, variantReader } from "../../codecs/s2s/choices.ts";
import type { Cursor } from "../../codecs/s2s/cursor.ts";
import { shortSingle, textNumber } from "../../codecs/s2s/floats.ts";
import { hex } from "../../codecs/s2s/hash.ts";
import { integerReader } from "../../codecs/s2s/integers.ts";
import { jsonWriter, shortFloatReader } from "../../codecs/s2s/json.ts";
import {
  builderFor,
  type ListBuilder,
  type TextBuilder,
  type VectorBuilder,
} from "../../columns/builder.ts";
import type { Field, ScalarKind, Value, ValueType } from "../../columns/types.ts";
import type { Batch } from "../../columns/vector.ts";
import { fitsInt64 } from "../../text/integer.ts";
import { LIMITS } from "../../text/limits.ts";
import {
  type FloatType,
  type IntType,
  isText,
  type UnionType,
  type ZigType,
} from "../../zig/types/model.ts";
import { enter, type Layout, type Slot } from "../../datastor/format/layout.ts";
import {
  headFields,
  isKeyField,
  readableText,
  restOf,
  valueSeeker,
} from "../../datastor/format/record_json.ts";

/**
 * For reading, nested names are joined by "." and what no plain column holds is JSON. For a query
 * they are identifiers joined by "_", every union is spread out, and the rest is text.
 */
export type Purpose = "reading" | "query";

/** The integer columns that hold a value outside 64 signed bits: some by number, or all that could. */
export type WideColumns = ReadonlySet<number> | "all";

type Fill = (cursor: Cursor) => void;
type Push = (cursor: Cursor, builder: VectorBuilder) => void;

function pushing(read: Reader<Value>): Push {
  return (cursor, builder) => builder.push(read(cursor));
}

function pushText(cursor: Cursor, builder: VectorBuilder): void {
  const text = cursor.text();
  builder.push(typeof text === "string" ? text : `[${text.join()}]`);
}

function floatReader(type: FloatType): Reader<number> {
  if (type.bits === 64) return (cursor) => cursor.view.getFloat64(cursor.take(8), true);
  if (type.bits === 32) {
    return (cursor) => shortSingle(cursor.view.getFloat32(cursor.take(4), true));
  }
  const read = shortFloatReader(type);
  return (cursor) => textNumber(read(cursor));
}

export class Flattener {
  readonly fields: Field[] = [];
  /** The columns that met an integer too wide for them, and so must be planned again. */
  readonly overflowed: Set<number> = new Set();
  readonly #purpose: Purpose;
  readonly #wide: WideColumns;
  readonly #names = new Set<string>();
  readonly #steps: ((slot: Slot) => void)[] = [];
  #builders: VectorBuilder[] = [];
  /** Whether some column was planned in the hope that its integers fit. */
  isHopeful = false;

  constructor(purpose: Purpose, wide: WideColumns) {
    this.#purpose = purpose;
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
    const join = (parts: readonly string[]): string =>
      this.#purpose === "reading"
        ? parts.join(".")
        : parts.join("_").replace(/[^\w]/g, "_").replace(/^(?=\d)/, "_");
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

  #integer(type: IntType): [ValueType, Push] | undefined {
    const read = integerReader(type);
    if (type.bits < (type.signed ? 65 : 64)) return [{ kind: "int" }, pushing(read)];
    const index = this.fields.length;
    if (this.#wide === "all" || this.#wide.has(index)) return undefined;
    this.isHopeful = true;
    return [{ kind: "int" }, (cursor, builder) => {
      const value = read(cursor);
      if (typeof value === "number" || fitsInt64(value)) return builder.push(value);
      this.overflowed.add(index);
      builder.pushNull();
    }];
  }

  #scalar(type: ZigType): [ValueType, Push] | undefined {
    if (isText(type)) return [{ kind: "str" }, pushText];
    switch (type.kind) {
      case "int":
        return this.#integer(type);
      case "bool":
        return [{ kind: "bool" }, pushing((cursor) => cursor.flag())];
      case "float":
        if (type.bits <= 64) return [{ kind: "float" }, pushing(floatReader(type))];
        return this.#purpose === "query"
          ? [{ kind: "str" }, pushing(shortFloatReader(type))]
          : undefined;
      case "enum":
        return [{ kind: "str" }, pushing(enumReader(type, String))];
      case "errorSet":
        return [{ kind: "str" }, pushing(errorReader(type, String))];
    }
  }

  #list(type: ZigType): [ValueType, Push] | undefined {
    if (type.kind !== "array" && type.kind !== "vector" && type.kind !== "pointer") {
      return undefined;
    }
    const [element, push] = this.#scalar(type.child) ?? [];
    if (push === undefined) return undefined;
    return [{ kind: "array", element: element! }, (cursor, builder) => {
      const list = builder as ListBuilder;
      const count = type.kind === "pointer" ? cursor.length(0) : type.length;
      for (let i = 0; i < count; i++) push(cursor, list.child);
      list.endRow();
    }];
  }

  #json(type: ZigType): [ValueType, Push] {
    const write = jsonWriter(type);
    return [{ kind: this.#purpose === "query" ? "str" : "json" }, (cursor, builder) => {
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
    if (hasRoom && type.kind === "union" && (isWholeValue || this.#purpose === "query")) {
      return this.#union(type, path);
    }
    return this.#column(path, ...this.#scalar(type) ?? this.#list(type) ?? this.#json(type));
  }
}

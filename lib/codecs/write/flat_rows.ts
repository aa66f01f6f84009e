// Large batches of flat rows as JSON, CSV or TSV, through flat_rows.zig. It gives the same bytes as
// json.ts and delimited.ts, several times faster.
import type { Field } from "../../columns/types.ts";
import {
  type Batch,
  type FloatVector,
  type IntVector,
  type TextVector,
  type Vector,
  vectorBytes,
} from "../../columns/vector.ts";
import { instantiate, WASM_FREE_FROM, WASM_PAGE_BYTES } from "../../columns/compiled/wasm.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { TextWriter } from "./cells.ts";
import { delimitedCell, type Delimiter, fieldDoubts, textWriter } from "./delimited.ts";
import { jsonCell, jsonLabel } from "./json.ts";
import { FLAT_ROWS_WASM } from "./flat_rows_wasm.ts";
import { DELIMITERS, frameOf, type Shape } from "./layout.ts";
import { Output, wordsOf } from "../../text/output.ts";
import { floatText } from "../../columns/cast/print.ts";

/** The order is that of `Kind` in flat_rows.zig. A spelled column is text that needs only copying. */
const KINDS = ["int", "float", "uuid", "quotedUuid", "string", "field", "spelled"] as const;
type Kind = (typeof KINDS)[number];
/** Smaller batches do not repay the copying, and a module never gives back what a larger one takes. */
const FEWEST_ROWS = 1024;
const MOST_BYTES = 32 * 2 ** 20;
/** A cell's most bytes beyond its text, with what the module writes past its end. */
const CELL_BYTES = 64;
const LONGEST_ESCAPE = 6;

interface Exports {
  writeRows(
    columns: number,
    count: number,
    doubts: number,
    tail: number,
    tailBytes: number,
    cursor: number,
    rows: number,
    out: number,
    full: number,
  ): number;
}

type ArrayType = Uint8ArrayConstructor | Uint32ArrayConstructor | Float64ArrayConstructor;

/** An instance of the module, and what has been put into its memory. */
class Machine {
  readonly #instance = instantiate<Exports>(FLAT_ROWS_WASM, 1, {
    spellFloat: this.#spellFloat.bind(this),
    spellField: this.#spellField.bind(this),
  });
  readonly #field = new Output();
  #bytes: Uint8Array = new Uint8Array(0);
  #words = wordsOf(this.#bytes);
  /** Undefined for JSON. */
  #writeField: TextWriter | undefined;
  #used = 0;

  get works(): boolean {
    return this.#instance !== undefined;
  }

  *chunks(shape: Shape, { length, columns }: Batch, chunkBytes: number): Generator<Uint8Array> {
    const { fields } = shape;
    const { before, after } = frameOf(shape);
    const delimiter = delimiterOf(shape);
    this.#writeField = delimiter && textWriter(delimiter);
    this.#used = WASM_FREE_FROM;
    let rowBytes = CELL_BYTES;
    const descriptions = fields.flatMap((field, i) => {
      const lead = delimiter ? delimiter.repeat(Math.min(i, 1)) : jsonLabel(field, i);
      const label = encodeUtf8((i === 0 ? before : "") + lead);
      const kind = kindOf(field, columns[i]!, delimiter);
      const vector = kind === "spelled" ? spelled(field, columns[i]!, delimiter) : columns[i]!;
      const text = vector.kind === "text" ? vector : undefined;
      rowBytes += label.length + CELL_BYTES + (text ? longestEntry(text) * LONGEST_ESCAPE : 0);
      return [
        KINDS.indexOf(kind),
        this.#put(Uint8Array, label),
        label.length,
        delimiter ? 0 : "null".length,
        this.#put(Uint8Array, vector.valid),
        "bytes" in vector
          ? this.#put(Uint8Array, vector.bytes)
          : this.#put(Float64Array, (vector as FloatVector).values),
        this.#put(Uint32Array, text?.offsets),
        this.#put(Uint32Array, text?.codes),
      ];
    });
    const tail = encodeUtf8(delimiter ? after : `}${after}`);
    const [table, doubts, tailAt, cursor] = [
      this.#put(Uint32Array, descriptions),
      this.#put(Uint32Array, delimiter && fieldDoubts()),
      this.#put(Uint8Array, tail),
      this.#put(Uint32Array, [0]),
    ];
    const out = this.#reserve(chunkBytes + rowBytes);
    const nextRow = new Uint32Array(this.#bytes.buffer, cursor, 1);
    const { writeRows } = this.#instance!.exports;
    while (nextRow[0]! < length) {
      yield this.#bytes.subarray(
        out,
        writeRows(
          table,
          fields.length,
          doubts,
          tailAt,
          tail.length,
          cursor,
          length,
          out,
          out + chunkBytes,
        ),
      );
    }
  }

  #reserve(bytes: number): number {
    const { memory } = this.#instance!;
    const at = this.#used;
    this.#used += Math.ceil(bytes / 16 + 1) * 16;
    if (this.#used > this.#bytes.length) {
      memory.grow(
        Math.ceil(Math.max(0, this.#used * 1.25 - memory.buffer.byteLength) / WASM_PAGE_BYTES),
      );
      this.#bytes = new Uint8Array(memory.buffer);
      this.#words = wordsOf(this.#bytes);
    }
    return at;
  }

  /** Copies values in, widened to `type`, and returns their address, or 0 if there are none. */
  #put(type: ArrayType, values: ArrayLike<number> | null | undefined): number {
    if (!values) return 0;
    const at = this.#reserve(values.length * type.BYTES_PER_ELEMENT);
    new type(this.#bytes.buffer as ArrayBuffer, at, values.length).set(values);
    return at;
  }

  #spellFloat(value: number, at: number): number {
    const isBare = Number.isFinite(value) || this.#writeField !== undefined;
    const text = isBare ? floatText(value) : `"${floatText(value)}"`;
    const bytes = this.#bytes;
    for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
    return at + text.length;
  }

  #spellField(start: number, length: number, at: number): number {
    const [bytes, field] = [this.#bytes, this.#field];
    field.length = 0;
    this.#writeField!(field, bytes, this.#words, start, start + length);
    for (let i = 0; i < field.length; i++) bytes[at + i] = field.bytes[i]!;
    return at + field.length;
  }
}

function longestEntry({ offsets }: TextVector): number {
  let longest = 0;
  for (let i = 1; i < offsets.length; i++) {
    longest = Math.max(longest, offsets[i]! - offsets[i - 1]!);
  }
  return longest;
}

function delimiterOf({ format }: Shape): Delimiter | undefined {
  return format === "csv" || format === "tsv" ? DELIMITERS[format] : undefined;
}

function kindOf({ type }: Field, vector: Vector, delimiter: Delimiter | undefined): Kind {
  if (type.kind === "str") return !delimiter ? "string" : type.holdsInts ? "spelled" : "field";
  if (type.kind === "uuid") return delimiter ? "uuid" : "quotedUuid";
  if (type.kind === "float") return "float";
  const isDouble = type.kind === "int" && !((vector as IntVector).values instanceof BigInt64Array);
  return isDouble ? "int" : "spelled";
}

/** The rarer types are spelled beforehand, by the plain writers. */
function spelled({ type }: Field, vector: Vector, delimiter: Delimiter | undefined): TextVector {
  const { length } = vector;
  const write = delimiter ? delimitedCell(type, vector, delimiter) : jsonCell(type, vector);
  const [out, offsets] = [new Output(), new Uint32Array(length + 1)];
  for (let row = 0; row < length; row++) {
    write(out, row);
    offsets[row + 1] = out.length;
  }
  return { kind: "text", length, valid: null, offsets, bytes: out.view(), codes: null };
}

function isFlat(shape: Shape, batch: Batch): boolean {
  return shape.format !== "zon" && !shape.bare &&
    batch.length >= FEWEST_ROWS && batch.columns.length > 0 &&
    batch.columns.every(({ kind }) => kind !== "list" && kind !== "struct") &&
    batch.columns.reduce((sum, vector) => sum + vectorBytes(vector), 0) <= MOST_BYTES;
}

/** Whether the module writes most of a batch's columns by itself. */
export function isMostlyNative(shape: Shape, batch: Batch): boolean {
  if (!isFlat(shape, batch)) return false;
  const slow = shape.fields.filter((field, i) =>
    kindOf(field, batch.columns[i]!, undefined) === "spelled"
  );
  return slow.length * 2 <= shape.fields.length;
}

/** The machine that no one is using. Results that are written at once each get their own. */
let idle: Machine | undefined;

/** A batch in chunks, each overwritten by the next; undefined if the plain writers should write it. */
export function flatChunks(
  shape: Shape,
  batch: Batch,
  chunkBytes: number,
): Iterable<Uint8Array> | undefined {
  if (!isFlat(shape, batch) || !(idle ??= new Machine()).works) return undefined;
  const machine = idle;
  idle = undefined;
  return (function* (): Generator<Uint8Array> {
    try {
      yield* machine.chunks(shape, batch, chunkBytes);
    } finally {
      idle = machine;
    }
  })();
}

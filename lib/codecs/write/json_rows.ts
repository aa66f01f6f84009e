// Large batches of flat rows as JSON, through json_rows.zig. It gives the same bytes as json.ts,
// several times faster.
import type { Field } from "../../columns/types.ts";
import {
  type Batch,
  type FloatVector,
  type IntVector,
  type TextVector,
  type Vector,
  vectorBytes,
} from "../../columns/vector.ts";
import { instantiate, WASM_FREE_FROM, WASM_PAGE_BYTES } from "../../columns/wasm.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { jsonCell, jsonLabel } from "./json.ts";
import { JSON_ROWS_WASM } from "./json_rows_wasm.ts";
import { frameOf, type Shape } from "./layout.ts";
import { Output } from "./output.ts";
import { floatText } from "./scalars.ts";

/** The order is that of `Kind` in json_rows.zig. A spelled column is text that is JSON already. */
const KINDS = ["int", "float", "uuid", "text", "spelled"] as const;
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
  readonly #instance = instantiate<Exports>(JSON_ROWS_WASM, 1, {
    spellFloat: this.#spellFloat.bind(this),
  });
  #bytes: Uint8Array = new Uint8Array(0);
  #used = 0;

  get works(): boolean {
    return this.#instance !== undefined;
  }

  *chunks(shape: Shape, { length, columns }: Batch, chunkBytes: number): Generator<Uint8Array> {
    const { fields } = shape;
    const { before, after } = frameOf(shape);
    this.#used = WASM_FREE_FROM;
    let rowBytes = CELL_BYTES;
    const descriptions = fields.flatMap((field, i) => {
      const label = encodeUtf8((i === 0 ? before : "") + jsonLabel(field, i));
      const [kind, vector] = prepared(field, columns[i]!);
      const text = vector.kind === "text" ? vector : undefined;
      rowBytes += label.length + CELL_BYTES + (text ? longestEntry(text) * LONGEST_ESCAPE : 0);
      return [
        KINDS.indexOf(kind),
        this.#put(Uint8Array, label),
        label.length,
        this.#put(Uint8Array, vector.valid),
        "bytes" in vector
          ? this.#put(Uint8Array, vector.bytes)
          : this.#put(Float64Array, (vector as FloatVector).values),
        this.#put(Uint32Array, text?.offsets),
        this.#put(Uint32Array, text?.codes),
      ];
    });
    const tail = encodeUtf8(`}${after}`);
    const [table, tailAt, cursor] = [
      this.#put(Uint32Array, descriptions),
      this.#put(Uint8Array, tail),
      this.#put(Uint32Array, [0]),
    ];
    const out = this.#reserve(chunkBytes + rowBytes);
    const nextRow = new Uint32Array(this.#bytes.buffer, cursor, 1);
    const { writeRows } = this.#instance!.exports;
    while (nextRow[0]! < length) {
      yield this.#bytes.subarray(
        out,
        writeRows(table, fields.length, tailAt, tail.length, cursor, length, out, out + chunkBytes),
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
    const text = Number.isFinite(value) ? floatText(value) : `"${floatText(value)}"`;
    const bytes = this.#bytes;
    for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
    return at + text.length;
  }
}

function longestEntry({ offsets }: TextVector): number {
  let longest = 0;
  for (let i = 1; i < offsets.length; i++) {
    longest = Math.max(longest, offsets[i]! - offsets[i - 1]!);
  }
  return longest;
}

/** A column as a kind that the module knows. The rarer types are spelled beforehand, by json.ts. */
function prepared({ type }: Field, vector: Vector): [kind: (typeof KINDS)[number], vector: Vector] {
  if (type.kind === "str") return ["text", vector];
  if (type.kind === "float" || type.kind === "uuid") return [type.kind, vector];
  if (type.kind === "int" && !((vector as IntVector).values instanceof BigInt64Array)) {
    return ["int", vector];
  }
  const { length } = vector;
  const [write, out, offsets] = [jsonCell(type, vector), new Output(), new Uint32Array(length + 1)];
  for (let row = 0; row < length; row++) {
    write(out, row);
    offsets[row + 1] = out.length;
  }
  return ["spelled", {
    kind: "text",
    length,
    valid: null,
    offsets,
    bytes: out.view(),
    codes: null,
  }];
}

export function isFlatJson(shape: Shape, batch: Batch): boolean {
  return (shape.format === "json" || shape.format === "ndjson") && !shape.bare &&
    batch.length >= FEWEST_ROWS && batch.columns.length > 0 &&
    batch.columns.every(({ kind }) => kind !== "list" && kind !== "struct") &&
    batch.columns.reduce((sum, vector) => sum + vectorBytes(vector), 0) <= MOST_BYTES;
}

/** The machine that no one is using. Results that are written at once each get their own. */
let idle: Machine | undefined;

/** A batch in chunks, each overwritten by the next; undefined if json.ts should write it. */
export function flatJsonChunks(
  shape: Shape,
  batch: Batch,
  chunkBytes: number,
): Iterable<Uint8Array> | undefined {
  if (!isFlatJson(shape, batch) || !(idle ??= new Machine()).works) return undefined;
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

// Whole rows of a .zid file in memory, decoded a column at a time.
import { isUtf8 } from "node:buffer";
import { narrowest, NumberBuilder } from "../../columns/builder.ts";
import type { ListVector, TextVector, Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { counted } from "../../text/printable.ts";
import { LAST_DAY, MICROS_PER_SECOND } from "../../text/time.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import { wordsOf } from "../../text/output.ts";
import { advance, findRows, follow, routePast } from "./scan.ts";
import { ARRAY_PREFIX, SECONDS_PER_DAY, TEXT_PREFIX, WIDTHS, type ZidColumn } from "./types.ts";

export const LAST_SECOND = (LAST_DAY + 1) * SECONDS_PER_DAY - 1;
const LAST_SAFE_SECOND = Math.floor(Number.MAX_SAFE_INTEGER / MICROS_PER_SECOND);
const HINT = "the file is damaged, or was written with other columns than these";

/** Where some bytes lie in a file. */
export interface Origin {
  readonly path: string;
  readonly offset: number;
  /** What to do if they are damaged. */
  readonly hint?: string;
}

export class ZidBlock {
  readonly bytes: Uint8Array;
  /** Row i runs from `starts[i]` to `starts[i + 1]`. */
  readonly starts: Uint32Array;
  /** Whole rows. */
  readonly length: number;
  readonly #view: DataView;
  readonly #columns: readonly ZidColumn[];
  readonly #origin: Origin;
  #reached: [column: number, positions: Uint32Array];

  constructor(bytes: Uint8Array, columns: readonly ZidColumn[], origin: Origin) {
    this.bytes = bytes;
    this.#view = wordsOf(bytes);
    this.#columns = columns;
    this.#origin = origin;
    this.starts = findRows(this.#view, routePast(columns));
    this.length = this.starts.length - 1;
    this.#reached = [0, this.starts];
  }

  /** Where the whole rows end. */
  get end(): number {
    return this.starts[this.length]!;
  }

  /** The fewest bytes that the row after the whole ones can take. */
  get nextRowBytes(): number {
    return follow(this.#view, this.bytes.length, routePast(this.#columns), this.end) - this.end;
  }

  /** The error for a file that has only `left` bytes after these whole rows. */
  cutShort(left = this.bytes.length - this.end): ZiqError {
    const sizes = `at least ${counted(this.nextRowBytes, "byte")}, and the file has ${left} left`;
    return this.#damage(this.end, `a row is cut off: it needs ${sizes}`);
  }

  /** Where a column starts in each row. One past the last column gives the rows' ends. */
  positions(column: number): Uint32Array {
    // Columns are mostly asked for in order, so the way goes on from the one before.
    const [from, starts] = this.#reached[0] <= column ? this.#reached : [0, this.starts];
    const positions = starts.slice(0, this.length);
    advance(this.#view, routePast(this.#columns.slice(from, column)), positions);
    this.#reached = [column, positions];
    return positions;
  }

  /** A column's values, in memory of their own. `unix` gives the 64 bits as a signed integer. */
  column(index: number): Vector {
    const column = this.#columns[index]!;
    const positions = this.positions(index);
    return column.isArray ? this.#list(column, positions) : this.#scalars(column, positions);
  }

  #damage(at: number, reason: string): ZiqError {
    const { path, offset, hint = HINT } = this.#origin;
    return new ZiqError("damaged", reason, { path, offset: offset + at, hint });
  }

  #list(column: ZidColumn, positions: Uint32Array): ListVector {
    const view = this.#view;
    const width = WIDTHS[column.kind];
    const { length } = positions;
    let bytes = 0;
    for (let row = 0; row < length; row++) bytes += view.getUint32(positions[row]!, true);
    const items = new Uint32Array(Math.floor(bytes / (width || ARRAY_PREFIX)));
    const offsets = new Uint32Array(length + 1);
    let count = 0;
    for (let row = 0; row < length; row++) {
      let at = positions[row]! + ARRAY_PREFIX;
      const end = at + view.getUint32(at - ARRAY_PREFIX, true);
      while (at + (width || ARRAY_PREFIX) <= end) {
        items[count++] = at;
        at += width || ARRAY_PREFIX + readU64(view, at);
      }
      if (at !== end) {
        throw this.#damage(positions[row]!, `an array in ${column.name} ends inside an element`);
      }
      offsets[row + 1] = count;
    }
    const child = this.#scalars(column, items.subarray(0, count));
    return { kind: "list", length, valid: null, offsets, child };
  }

  #scalars(column: ZidColumn, positions: Uint32Array): Vector {
    const view = this.#view;
    const shape = { length: positions.length, valid: null };
    switch (column.kind) {
      case "int":
        return { kind: "int", ...shape, values: readInts(view, positions) };
      case "float":
        return { kind: "float", ...shape, values: readFloats(view, positions) };
      case "bool":
        return { kind: "bool", ...shape, values: this.#bools(column, positions) };
      case "uuid":
        return { kind: "uuid", ...shape, bytes: readUuids(view, positions) };
      case "str":
        return this.#texts(column, positions);
      default:
        return this.#moments(column, positions);
    }
  }

  #bools({ name }: ZidColumn, positions: Uint32Array): Uint8Array {
    const values = new Uint8Array(positions.length);
    for (let i = 0; i < positions.length; i++) {
      const byte = values[i] = this.bytes[positions[i]!]!;
      if (byte > 1) throw this.#damage(positions[i]!, `a bool in ${name} is ${byte}, not 0 or 1`);
    }
    return values;
  }

  #texts({ name, isArray }: ZidColumn, positions: Uint32Array): TextVector {
    const vector = readTexts(this.#view, positions, isArray ? ARRAY_PREFIX : TEXT_PREFIX);
    const { bytes, offsets } = vector;
    // Valid as a whole, the texts are each valid unless one starts inside a character.
    let sound = isUtf8(bytes);
    for (let i = 0; sound && offsets[i]! < bytes.length; i++) {
      sound = bytes[offsets[i]!]! >> 6 !== 2;
    }
    if (sound) return vector;
    const bad = positions.find((_, i) => !isUtf8(bytes.subarray(offsets[i], offsets[i + 1])))!;
    throw this.#damage(bad, `a text in ${name} is not UTF-8`);
  }

  #moments({ name, kind }: ZidColumn, positions: Uint32Array): Vector {
    const view = this.#view;
    const { length } = positions;
    const values = new Float64Array(length);
    let latest = 0;
    for (let i = 0; i < length; i++) {
      latest = Math.max(latest, values[i] = readU64(view, positions[i]!));
    }
    if (kind !== "unix" && latest > LAST_SECOND) {
      const at = positions[values.indexOf(latest)]!;
      throw this.#damage(at, `a ${kind} in ${name} is after the year 9999`);
    }
    if (
      kind === "unix"
        ? latest > Number.MAX_SAFE_INTEGER
        : kind === "datetime" && latest > LAST_SAFE_SECOND
    ) {
      const scale = BigInt(kind === "unix" ? 1 : MICROS_PER_SECOND);
      const builder = new NumberBuilder("int", length);
      for (const at of positions) builder.push(view.getBigInt64(at, true) * scale);
      return builder.finish();
    }
    for (let i = 0; kind !== "unix" && i < length; i++) {
      const seconds = values[i]!;
      values[i] = kind === "date"
        ? Math.floor(seconds / SECONDS_PER_DAY)
        : (kind === "time" ? seconds % SECONDS_PER_DAY : seconds) * MICROS_PER_SECOND;
    }
    return {
      kind: "int",
      length,
      valid: null,
      values: kind === "date" ? narrowest(values) : values,
    };
  }
}

/** Exact up to 2^53, and larger than any length or date beyond it. */
export function readU64(view: DataView, at: number): number {
  return view.getUint32(at, true) + view.getUint32(at + 4, true) * 2 ** 32;
}

function readInts(view: DataView, positions: Uint32Array): Int32Array {
  const values = new Int32Array(positions.length);
  for (let i = 0; i < values.length; i++) values[i] = view.getInt32(positions[i]!, true);
  return values;
}

function readFloats(view: DataView, positions: Uint32Array): Float64Array {
  const values = new Float64Array(positions.length);
  for (let i = 0; i < values.length; i++) values[i] = view.getFloat64(positions[i]!, true);
  return values;
}

function readUuids(view: DataView, positions: Uint32Array): Uint8Array {
  const bytes = new Uint8Array(positions.length * UUID_BYTES);
  const target = wordsOf(bytes);
  for (let i = 0; i < positions.length; i++) {
    const from = positions[i]!;
    for (let step = 0; step < UUID_BYTES; step += 4) {
      target.setInt32(i * UUID_BYTES + step, view.getInt32(from + step, true), true);
    }
  }
  return bytes;
}

function readTexts(view: DataView, positions: Uint32Array, prefix: number): TextVector {
  const { length } = positions;
  const offsets = new Uint32Array(length + 1);
  for (let i = 0; i < length; i++) {
    offsets[i + 1] = offsets[i]! + view.getUint32(positions[i]!, true);
  }
  const bytes = new Uint8Array(offsets[length]!);
  const target = wordsOf(bytes);
  for (let i = 0; i < length; i++) {
    const end = offsets[i + 1]!;
    let from = positions[i]! + prefix;
    let to = offsets[i]!;
    for (; to + 4 <= end; to += 4, from += 4) target.setInt32(to, view.getInt32(from, true), true);
    while (to < end) bytes[to++] = view.getUint8(from++);
  }
  return { kind: "text", length, valid: null, offsets, bytes, codes: null };
}

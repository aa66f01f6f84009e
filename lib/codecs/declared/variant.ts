// Parquet's VARIANT as JSON: a binary encoding, parts of which may be shredded into typed columns.
import {
  isNull,
  type ListVector,
  type StructVector,
  type TextVector,
  type Vector,
} from "../../columns/vector.ts";
import { LIMITS } from "../../text/limits.ts";
import { type CellWriter, Output } from "../../text/output.ts";
import { formatUuid } from "../../text/uuid.ts";
import { textOfBytes } from "../read/grid/value_grid.ts";
import { jsonCell } from "../write/json.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { shortDecimal } from "./integers.ts";
import { bytesAt } from "./leaves.ts";
import { momentText } from "./moments.ts";
import { type Meaning, type Shape, type StructShape, typeOf } from "./shape.ts";

/** The key with some number, as JSON. */
type Keys = (id: number) => string;

function piece(bytes: Uint8Array, at: number, size: number): Uint8Array {
  if (size < 0 || at + size > bytes.length) throw new RangeError("a variant is cut off");
  return bytes.subarray(at, at + size);
}

function unsigned(bytes: Uint8Array, at: number, size: number): number {
  return piece(bytes, at, size).reduceRight((sum, byte) => sum * 256 + byte, 0);
}

function signed(bytes: Uint8Array, at: number, size: number): bigint {
  const value = piece(bytes, at, size).reduceRight((sum, byte) => sum << 8n | BigInt(byte), 0n);
  return BigInt.asIntN(8 * size, value);
}

function stringAt(bytes: Uint8Array, at: number, size: number): string {
  return JSON.stringify(textOfBytes(piece(bytes, at, size)));
}

function keysOf(metadata: Uint8Array): Keys {
  const size = (metadata[0]! >> 6) + 1;
  const offset = (id: number): number => unsigned(metadata, 1 + size * (id + 1), size);
  return (id) => {
    const start = 1 + size * (unsigned(metadata, 1, size) + 2);
    return stringAt(metadata, start + offset(id), offset(id + 1) - offset(id));
  };
}

const MICROS: Meaning = { kind: "timestamp", perSecond: 1e6 };
const NANOS: Meaning = { kind: "timestamp", perSecond: 1e9 };
const MOMENTS: Readonly<Record<number, Meaning>> = {
  11: { kind: "date" },
  12: MICROS,
  13: MICROS,
  17: { kind: "time", perSecond: 1e6 },
  18: NANOS,
  19: NANOS,
};

function primitive(bytes: Uint8Array, type: number): string {
  if (type <= 2) return ["null", "true", "false"][type]!;
  if (type <= 6) return String(signed(bytes, 1, 2 ** (type - 3)));
  if (type === 7 || type === 14) {
    const { buffer } = piece(bytes, 1, type === 7 ? 8 : 4).slice();
    const [value = 0] = type === 7 ? new Float64Array(buffer) : new Float32Array(buffer);
    if (Number.isFinite(value)) return Object.is(value, -0) ? "-0.0" : String(value);
    return Number.isNaN(value) ? '"nan"' : value > 0 ? '"inf"' : '"-inf"';
  }
  if (type <= 10) return shortDecimal(signed(bytes, 2, 2 ** (type - 6)), bytes[1]!);
  if (type === 15 || type === 16) return stringAt(bytes, 5, unsigned(bytes, 1, 4));
  if (type === 20) return `"${formatUuid(piece(bytes, 1, 16), 0)}"`;
  if (MOMENTS[type] === undefined) throw new RangeError(`a variant has the unknown type ${type}`);
  return `"${momentText(signed(bytes, 1, type === 11 ? 4 : 8), MOMENTS[type])}"`;
}

/** `budget` counts the values that the bytes have room for, so that none is visited twice. */
function decode(bytes: Uint8Array, keys: Keys, budget = { left: bytes.length }, depth = 0): string {
  if (depth > LIMITS.nesting || --budget.left < 0) throw new RangeError("a variant has no end");
  const header = unsigned(bytes, 0, 1) >> 2;
  const basic = bytes[0]! & 3;
  if (basic < 2) return basic === 0 ? primitive(bytes, header) : stringAt(bytes, 1, header);
  const isObject = basic === 2;
  const offsetSize = (header & 3) + 1;
  const idSize = isObject ? (header >> 2 & 3) + 1 : 0;
  const ids = header & (isObject ? 16 : 4) ? 5 : 2;
  const count = unsigned(bytes, 1, ids - 1);
  const offsets = ids + count * idSize;
  const values = offsets + piece(bytes, offsets, (count + 1) * offsetSize).length;
  const items = Array.from({ length: count }, (_, i) => {
    const own = bytes.subarray(values + unsigned(bytes, offsets + i * offsetSize, offsetSize));
    const label = isObject ? `${keys(unsigned(bytes, ids + i * idSize, idSize))}:` : "";
    return label + decode(own, keys, budget, depth + 1);
  });
  return isObject ? `{${items.join(",")}}` : `[${items.join(",")}]`;
}

/** Undefined where a value is missing, as a field that an object lacks is. */
type Reader = (row: number, keys: Keys) => string | undefined;

function part({ fields }: StructShape, { children }: StructVector, name: string) {
  const at = fields.findIndex((field) => field.name === name);
  return at < 0 ? undefined : { shape: fields[at]!.shape, vector: children[at]! };
}

function typedReader(shape: Shape, vector: Vector): Reader {
  if (shape.kind === "list") {
    const { offsets, child } = vector as ListVector;
    const item = pairReader(shape.item as StructShape, child as StructVector);
    return (row, keys) => {
      const length = offsets[row + 1]! - offsets[row]!;
      return `[${Array.from({ length }, (_, i) => item(offsets[row]! + i, keys) ?? "null")}]`;
    };
  }
  if (shape.kind === "struct") {
    const { children } = vector as StructVector;
    const readers = shape.fields.map(({ name, shape }, i) =>
      [JSON.stringify(name), pairReader(shape as StructShape, children[i] as StructVector)] as const
    );
    return (row, keys) => {
      const entries = readers.map(([label, read]) => [label, read(row, keys)]);
      return `{${entries.filter(([, value]) => value).map((entry) => entry.join(":"))}}`;
    };
  }
  const write = jsonCell(typeOf(shape), vector);
  const out = new Output();
  return (row) => {
    out.length = 0;
    write(out, row);
    return decodeUtf8(out.view());
  };
}

/** Reads a `value` and a `typed_value`. Where both are objects, each has some of the fields. */
function pairReader(shape: StructShape, vector: StructVector): Reader {
  const encoded = part(shape, vector, "value")?.vector as TextVector | undefined;
  const typed = part(shape, vector, "typed_value");
  const readTyped = typed && typedReader(typed.shape, typed.vector);
  return (row, keys) => {
    const rest = encoded && !isNull(encoded, row) ? decode(bytesAt(encoded, row), keys) : undefined;
    const own = typed && !isNull(typed.vector, row) ? readTyped!(row, keys) : undefined;
    if (own === undefined || own === "{}") return rest ?? own;
    const joins = own[0] === "{" && rest?.[0] === "{" && rest !== "{}";
    return joins ? `${own.slice(0, -1)},${rest.slice(1)}` : own;
  };
}

export function variantCell(shape: StructShape, vector: StructVector): CellWriter {
  const metadata = part(shape, vector, "metadata")!.vector as TextVector;
  const read = pairReader(shape, vector);
  return (out, row) => out.text(read(row, keysOf(bytesAt(metadata, row))) ?? "null");
}

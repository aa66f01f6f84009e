// What a Parquet file says of itself. The library parses Thrift, whose fields have numbers for names.
import {
  CompressionCodecs,
  ConvertedTypes,
  Encodings,
  FieldRepetitionTypes,
  ParquetTypes,
} from "hyparquet/src/constants.js";
import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import type { Input } from "../../sources/plain/input.ts";
import { decodeUtf8 } from "../../text/utf8.ts";

// deno-lint-ignore no-explicit-any
export type Thrift = Readonly<Record<`field_${number}`, any>>;

/** A node of the schema, in the order of a walk from the root. */
export interface Element {
  readonly name: string;
  /** Undefined for a group. */
  readonly type: string | undefined;
  readonly width: number;
  readonly repetition: string | undefined;
  readonly children: number;
  /** Its logical type, or else the older converted type. */
  readonly label: string;
  readonly precision: number;
  readonly scale: number;
  readonly perSecond: number;
  readonly isUnsigned: boolean;
}

export interface ChunkInfo {
  readonly codec: string;
  readonly encodings: readonly string[];
  readonly values: number;
  readonly start: number;
  readonly unpackedBytes: number;
  readonly statistics: Thrift | undefined;
}

export interface Footer {
  readonly writer: string;
  readonly elements: readonly Element[];
  /** A leaf has no chunk if it is encrypted or in another file. */
  readonly groups: readonly { rows: number; chunks: readonly (ChunkInfo | undefined)[] }[];
  /** By leaf, whether its statistics are in the order that its type defines. */
  readonly isOrdered: readonly boolean[];
}

const LOGICAL_TYPES = ("- UTF8 MAP LIST ENUM DECIMAL DATE TIME TIMESTAMP - INT NULL JSON BSON " +
  "UUID FLOAT16 VARIANT GEOMETRY GEOGRAPHY").split(" ");
const WIDTHS: Readonly<Record<string, number>> = {
  BOOLEAN: 0,
  BYTE_ARRAY: 0,
  INT32: 4,
  FLOAT: 4,
  INT64: 8,
  DOUBLE: 8,
  INT96: 12,
};

export function parseThrift(bytes: Uint8Array): { value: Thrift; length: number } {
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  return { value: deserializeTCompactProtocol(reader) as Thrift, length: reader.offset };
}

/** A count or an offset. */
export function natural(stored: unknown): number {
  const value = Number(stored);
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw new RangeError("a size in it is damaged");
}

function elementOf(raw: Thrift): Element {
  const [[key = "", logical = {}] = []] = Object.entries(raw.field_10 ?? {}) as [string, Thrift][];
  const converted: string = ConvertedTypes[raw.field_6] ?? "";
  const own = LOGICAL_TYPES[Number(key.slice("field_".length)) || -1];
  const label = own ?? converted.split("_")[0]!;
  const type: string | undefined = raw.field_5 > 0 ? undefined : ParquetTypes[raw.field_1];
  const unit: Thrift = logical.field_2 ?? {};
  return {
    name: decodeUtf8(raw.field_4),
    type,
    width: WIDTHS[type!] ?? natural(raw.field_2 ?? 0),
    repetition: FieldRepetitionTypes[raw.field_3],
    children: natural(raw.field_5 ?? 0),
    label,
    scale: (own === "DECIMAL" ? logical.field_1 : raw.field_7) ?? 0,
    precision: (own === "DECIMAL" ? logical.field_2 : raw.field_8) ?? Infinity,
    perSecond: unit.field_3 ? 1e9 : unit.field_1 || converted.endsWith("MILLIS") ? 1e3 : 1e6,
    isUnsigned: own === "INT" ? logical.field_2 === false : label === "UINT",
  };
}

function chunkOf({ field_1: file, field_3: meta, field_8: key }: Thrift): ChunkInfo | undefined {
  if (file?.length > 0 || key !== undefined || meta === undefined) return undefined;
  // Some writers give a missing page the offset 0.
  const offsets = [meta.field_9, meta.field_11 ?? 0].map(natural).filter((at) => at > 0);
  return {
    codec: CompressionCodecs[meta.field_4] ?? `codec ${meta.field_4}`,
    encodings: (meta.field_2 ?? []).map((code: number) => Encodings[code] ?? `encoding ${code}`),
    values: natural(meta.field_5),
    start: Math.min(...offsets),
    unpackedBytes: natural(meta.field_6),
    statistics: meta.field_12,
  };
}

export function readFooter(input: Input): Footer {
  const tail = input.read(Math.max(0, input.size - 8), input.size);
  const magic = decodeUtf8(tail.subarray(4));
  if (magic === "PARE") throw new RangeError("it is encrypted");
  const length = magic === "PAR1" ? new DataView(tail.buffer).getUint32(0, true) : Infinity;
  if (length + 12 > input.size) throw new RangeError("it is cut off, or is still being written");
  const { value } = parseThrift(input.read(input.size - 8 - length, input.size - 8));
  const groups: Footer["groups"] = (value.field_4 ?? []).map((group: Thrift) => ({
    rows: natural(group.field_3),
    chunks: group.field_1.map(chunkOf),
  }));
  return {
    writer: value.field_6 === undefined ? "" : decodeUtf8(value.field_6),
    elements: value.field_2.map(elementOf),
    groups: groups.filter(({ rows }) => rows > 0),
    isOrdered: (value.field_7 ?? []).map((order: Thrift) => order.field_1 !== undefined),
  };
}

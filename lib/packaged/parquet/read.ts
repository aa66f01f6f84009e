import {
  type FileMetaData,
  parquetMetadataAsync,
  type ParquetParsers,
  parquetRead,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { tooManyColumns } from "../../codecs/read/grid/fault.ts";
import { NULL, VERBATIM } from "../../codecs/read/grid/grid.ts";
import type { PlainType } from "../../codecs/read/typing/mapping.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import type { Piece, RowFile } from "../../codecs/read/piece.ts";
import { Numeral, textOfBytes, ValueGridBuilder } from "../../codecs/read/grid/value_grid.ts";
import type { ScalarKind } from "../../columns/types.ts";
import { checkExpansion } from "../../sources/plain/gzip.ts";
import type { Input } from "../../sources/plain/input.ts";
import { ZiqError } from "../../text/error.ts";
import { toInteger } from "../../text/integer.ts";
import { LIMITS } from "../../text/limits.ts";
import { formatDate, formatDatetime, formatTime } from "../../text/time.ts";

const PIECE_CELLS = 2 ** 16;
const NANOS_PER = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n } as const;
const FLOAT_DIGITS = 15;

/** Adds the digits finer than a microsecond, if there are any, to a formatted time. */
function withNanos(nanos: bigint, format: (micros: bigint) => string): string {
  const rest = (nanos % 1000n + 1000n) % 1000n;
  const text = format((nanos - rest) / 1000n);
  if (rest === 0n) return text;
  const [, whole, fraction = "", zone] = /^([^.Z]*)(?:\.(\d+))?(Z?)$/.exec(text)!;
  return `${whole}.${fraction.padEnd(6, "0")}${String(rest).padStart(3, "0")}${zone}`;
}

function datetimeText(nanos: bigint): string {
  return withNanos(nanos, (micros) => formatDatetime(toInteger(micros)));
}

/** The library's own parsers round to a millisecond, and drop a leading byte order mark. */
const PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (value) => datetimeText(value * NANOS_PER.MILLIS),
  timestampFromMicroseconds: (value) => datetimeText(value * NANOS_PER.MICROS),
  timestampFromNanoseconds: datetimeText,
  dateFromDays: formatDate,
  stringFromBytes: (bytes) => bytes && textOfBytes(bytes),
  jsonFromBytes: (bytes) => bytes && textOfBytes(bytes),
};

function decimalText(raw: unknown, scale: number): string {
  const unscaled = raw instanceof Uint8Array
    ? BigInt.asIntN(raw.length * 8, raw.reduce((sum, byte) => sum << 8n | BigInt(byte), 0n))
    : BigInt(raw as number | bigint);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  const fraction = scale > 0 ? `.${digits.slice(-scale).replace(/(?<=.)0+$/, "")}` : "";
  return (unscaled < 0 ? "-" : "") + digits.slice(0, digits.length - scale) + fraction;
}

/** How to take the values of one leaf of the schema. */
interface Leaf {
  /** Undefined where only the values can tell whether the obvious type holds them. */
  readonly kind?: ScalarKind;
  /** Reads a value that the library would round or leave raw. */
  readonly decode?: (raw: unknown) => unknown;
}

function leafOf(element: SchemaElement): Leaf {
  const { type, converted_type: legacy = "", logical_type: logical } = element;
  const is = (name: string): boolean => logical?.type === name || legacy.split("_")[0] === name;
  if (is("DECIMAL")) {
    const { scale = 0, precision = Infinity } = logical?.type === "DECIMAL" ? logical : element;
    const kind = precision > FLOAT_DIGITS ? undefined : scale === 0 ? "int" : "float";
    return { kind, decode: (raw) => new Numeral(decimalText(raw, Math.min(scale, 1000))) };
  }
  const unit = logical && "unit" in logical
    ? logical.unit
    : /MILLIS/.test(legacy)
    ? "MILLIS"
    : "MICROS";
  if (is("TIME")) {
    const decode = (raw: unknown): string =>
      withNanos(BigInt(raw as bigint) * NANOS_PER[unit], (micros) => formatTime(Number(micros)));
    return { kind: unit === "NANOS" ? undefined : "time", decode };
  }
  if (is("TIMESTAMP")) return { kind: unit === "NANOS" ? undefined : "datetime" };
  if (is("DATE")) return { kind: "date", decode: (raw) => formatDate(raw as number) };
  if (is("UUID")) return { kind: "uuid" };
  if (type === "BOOLEAN") return { kind: "bool" };
  if (type === "FLOAT" || type === "DOUBLE" || is("FLOAT16")) return { kind: "float" };
  const isUnsigned = legacy === "UINT_64" || (logical?.type === "INTEGER" && !logical.isSigned);
  if (type === "INT96" || (type === "INT64" && isUnsigned)) return {};
  return { kind: type === "INT32" || type === "INT64" ? "int" : "str" };
}

interface Column {
  readonly name: string;
  readonly type: PlainType | undefined;
  readonly decode: Leaf["decode"];
}

/** Describes a column, and has the library leave raw the values that it would round. */
function columnOf(tree: SchemaTree): Column {
  const { name } = tree.element;
  let node = tree;
  const isList = tree.element.converted_type === "LIST" ||
    tree.element.logical_type?.type === "LIST";
  for (let depth = 0; isList && depth < 2 && node.children.length === 1; depth++) {
    node = node.children[0]!;
  }
  if (node.children.length > 0) return { name, type: { kind: "str" }, decode: undefined };
  const { kind, decode } = leafOf(node.element);
  if (decode !== undefined) node.element.converted_type = node.element.logical_type = undefined;
  if (!isList && tree.element.repetition_type !== "REPEATED") {
    return { name, type: kind && { kind }, decode };
  }
  const decodeList = (raw: unknown): unknown =>
    Array.from(
      raw as unknown[],
      (item) => item === null || item === undefined ? null : decode!(item),
    );
  return { name, type: kind && { kind: "array", element: { kind } }, decode: decode && decodeList };
}

/** The library keys objects by column name, so it is given numbers instead of users' text. */
function numberColumns(metadata: FileMetaData, trees: readonly SchemaTree[]): void {
  const numbers = new Map(trees.map(({ element }, i) => [element.name, String(i)]));
  for (const { meta_data: meta } of metadata.row_groups.flatMap(({ columns }) => columns)) {
    if (meta) meta.path_in_schema[0] = numbers.get(meta.path_in_schema[0]!)!;
  }
  for (const { element } of trees) element.name = numbers.get(element.name)!;
}

function checkSizes({ row_groups: groups }: FileMetaData, width: number, input: Input): void {
  const path = input.name;
  if (width > LIMITS.columns) throw tooManyColumns({ path });
  const sizes = groups.flatMap(({ columns }) => columns)
    .map(({ meta_data: meta }) => Number(meta?.total_uncompressed_size ?? 0));
  checkExpansion(input.size, sizes.reduce((sum, size) => sum + size, 0), path);
  if (groups.some(({ num_rows: rows }) => Number(rows) * width > LIMITS.parquetGroupCells)) {
    const hint = "write the file again with smaller row groups";
    throw new ZiqError("limit", "a row group is too large to hold in memory", { path, hint });
  }
}

async function guarded<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof ZiqError) throw cause;
    const reason = `cannot read the Parquet file: ${
      cause instanceof Error ? cause.message : cause
    }`;
    throw new ZiqError("damaged", reason, { path, cause });
  }
}

function addCell(builder: ValueGridBuilder, at: number, { decode }: Column, raw: unknown): void {
  const value = raw === null || raw === undefined || decode === undefined ? raw : decode(raw);
  const digits = value instanceof Numeral && value.text.includes(".")
    ? value.text.replace(/^[-0.]*|\.0$|\./g, "").length
    : 0;
  // A decimal that a float would round makes its column text.
  if (digits > FLOAT_DIGITS) builder.addText(at, VERBATIM, (value as Numeral).text);
  else builder.addValue(at, value);
}

export async function openParquet(input: Input, options: ReadOptions): Promise<RowFile> {
  const path = input.name;
  const slice = (start: number, end = input.size): ArrayBuffer => input.read(start, end).buffer;
  const file = { byteLength: input.size, slice };
  const { metadata, columns } = await guarded(path, async () => {
    const metadata = await parquetMetadataAsync(file, { geoparquet: false });
    const trees = parquetSchema(metadata).children;
    checkSizes(metadata, trees.length, input);
    const columns = trees.map(columnOf);
    numberColumns(metadata, trees);
    return { metadata, columns };
  });
  const names = columns.map(({ name }) => name);

  async function readGroup(rowStart: number, rowEnd: number): Promise<unknown[][]> {
    const values = columns.map((): unknown[] => []);
    const shared = { file, metadata, compressors, parsers: PARSERS, utf8: false, rowStart, rowEnd };
    await parquetRead({
      ...shared,
      onChunk({ columnName, columnData, rowStart: first }) {
        const column = values[Number(columnName)]!;
        for (let i = 0; i < columnData.length; i++) column[first - rowStart + i] = columnData[i];
      },
    });
    if (values.every(({ length }) => length === rowEnd - rowStart)) return values;
    throw new Error("a column has the wrong number of rows");
  }

  async function* pieces(): AsyncGenerator<Piece> {
    let builder = new ValueGridBuilder();
    let done = 0;
    for (const group of metadata.row_groups) {
      const rows = Number(group.num_rows);
      const values = rows > 0 ? await guarded(path, () => readGroup(done, done + rows)) : [];
      for (let row = 0; row < rows; row++) {
        builder.startRow(++done);
        columns.forEach((column, at) => addCell(builder, at, column, values[at]![row]));
        if (builder.rows * columns.length < PIECE_CELLS) continue;
        options.progress?.(done / Number(metadata.num_rows));
        yield { format: "grid", grid: builder.finish(names, NULL) };
        builder = new ValueGridBuilder();
      }
    }
    yield { format: "grid", grid: builder.finish(names, NULL) };
  }
  const declared = new Map(columns.flatMap(({ name, type }) => type ? [[name, type]] : []));
  return { headLines: 0, declared, pieces };
}

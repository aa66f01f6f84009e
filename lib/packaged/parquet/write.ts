import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { jsonTexts } from "../../codecs/write/json.ts";
import { type Field, isBytes, type ValueType } from "../../columns/types.ts";
import {
  entryOf,
  isNull,
  type Rows,
  valueAt,
  type Vector,
  vectorBytes,
} from "../../columns/vector.ts";
import { fromBase64 } from "../../text/base64.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import { VERSION } from "../../text/version.ts";

/** A row group is held in memory, so it ends at whichever of these comes first. */
const GROUP_ROWS = 65_536;
const GROUP_BYTES = 32 * 2 ** 20;

type Leaf = Omit<SchemaElement, "name">;

const TEXT: Leaf = { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } };
const LEAVES: Readonly<Record<Exclude<ValueType["kind"], "array" | "struct" | "decimal">, Leaf>> = {
  int: { type: "INT64" },
  link: { type: "INT64" },
  float: { type: "DOUBLE" },
  bool: { type: "BOOLEAN" },
  str: TEXT,
  json: { type: "BYTE_ARRAY", logical_type: { type: "JSON" } },
  uuid: { type: "FIXED_LEN_BYTE_ARRAY", type_length: UUID_BYTES, logical_type: { type: "UUID" } },
  date: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
  time: { type: "INT64", logical_type: { type: "TIME", isAdjustedToUTC: false, unit: "MICROS" } },
  datetime: {
    type: "INT64",
    converted_type: "TIMESTAMP_MICROS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MICROS" },
  },
};

/** Wide enough for any sum. */
function decimalLeaf(scale: number): Leaf {
  const size = { precision: 38, scale };
  const labels = { converted_type: "DECIMAL", logical_type: { type: "DECIMAL", ...size } } as const;
  return { type: "FIXED_LEN_BYTE_ARRAY", type_length: 16, ...size, ...labels };
}

/** Parquet has no group without fields, so such a struct is written as JSON. */
function isEmptyStruct(type: ValueType): boolean {
  return type.kind === "struct" && type.fields.length === 0;
}

function schemaOf({ name, type }: Field): SchemaElement[] {
  const own = { name, repetition_type: "OPTIONAL" } as const;
  if (isEmptyStruct(type)) return [{ ...own, ...LEAVES.json }];
  if (isBytes(type)) return [{ ...own, type: "BYTE_ARRAY" }];
  switch (type.kind) {
    case "decimal":
      return [{ ...own, ...decimalLeaf(type.places) }];
    case "json":
      return [{ ...own, ...type.isDigits ? TEXT : LEAVES.json }];
    case "array":
      return [
        { ...own, converted_type: "LIST", num_children: 1 },
        { name: "list", repetition_type: "REPEATED", num_children: 1 },
        ...schemaOf({ name: "element", type: type.element }),
      ];
    case "struct":
      return [{ ...own, num_children: type.fields.length }, ...type.fields.flatMap(schemaOf)];
    default:
      return [{ ...own, ...LEAVES[type.kind] }];
  }
}

/** Reads a vector's cells in the forms that the library takes. */
function cellReader(type: ValueType, vector: Vector): (row: number) => unknown {
  const read = presentReader(type, vector);
  return (row) => isNull(vector, row) ? null : read(row);
}

function presentReader(type: ValueType, vector: Vector): (row: number) => unknown {
  if (isEmptyStruct(type)) return presentReader({ kind: "str" }, jsonTexts(type, vector));
  if (isBytes(type)) return (row) => fromBase64(valueAt(vector, row) as string);
  if (type.kind === "decimal") return (row) => BigInt(valueAt(vector, row) as number | bigint);
  switch (vector.kind) {
    case "text":
      return (row) => {
        const entry = entryOf(vector, row);
        return vector.bytes.subarray(vector.offsets[entry], vector.offsets[entry + 1]);
      };
    case "uuid":
      return (row) => vector.bytes.subarray(row * UUID_BYTES, (row + 1) * UUID_BYTES);
    case "list": {
      const { offsets, child } = vector;
      const item = cellReader((type as { element: ValueType }).element, child);
      return (row) =>
        Array.from(
          { length: offsets[row + 1]! - offsets[row]! },
          (_, i) => item(offsets[row]! + i),
        );
    }
    case "struct": {
      const { fields } = type as { fields: readonly Field[] };
      const cells = fields.map((field, i) => cellReader(field.type, vector.children[i]!));
      return (row) => Object.fromEntries(fields.map(({ name }, i) => [name, cells[i]!(row)]));
    }
    default: {
      const convert = type.kind === "bool"
        ? Boolean
        : type.kind === "float" || type.kind === "date"
        ? Number
        : BigInt;
      return (row) => convert(vector.values[row]!);
    }
  }
}

function holdsFloats(type: ValueType): boolean {
  if (type.kind === "struct") return type.fields.some((field) => holdsFloats(field.type));
  return type.kind === "array" ? holdsFloats(type.element) : type.kind === "float";
}

/** Rows as a Parquet file. The next chunk overwrites this one. */
export async function* parquetChunks({ fields, batches }: Rows): AsyncGenerator<Uint8Array> {
  const bytes = new ByteWriter();
  const schema = [{ name: "root", num_children: fields.length }, ...fields.flatMap(schemaOf)];
  const parquet = new ParquetWriter({ writer: bytes, schema, createdBy: `ziq version ${VERSION}` });
  const columnData = fields.map(({ name, type }) => ({
    name,
    data: [] as unknown[],
    // A dictionary would merge -0 with 0.
    encoding: holdsFloats(type) ? "PLAIN" as const : undefined,
  }));
  let heldRows = 0;
  let heldBytes = 0;
  const writeGroup = async (): Promise<void> => {
    if (heldRows > 0) await parquet.write({ columnData, rowGroupSize: heldRows });
    for (const column of columnData) column.data = [];
    heldRows = heldBytes = 0;
  };
  for await (const { length, columns } of batches) {
    columns.forEach((vector, i) => {
      const read = cellReader(fields[i]!.type, vector);
      for (let row = 0; row < length; row++) columnData[i]!.data.push(read(row));
      heldBytes += vectorBytes(vector);
    });
    heldRows += length;
    if (heldRows < GROUP_ROWS && heldBytes < GROUP_BYTES) continue;
    await writeGroup();
    yield bytes.getBytes();
    bytes.index = 0;
  }
  await writeGroup();
  // Older readers know only this label. Had the library seen it, it would have quoted each value.
  for (const element of schema as SchemaElement[]) {
    if (element.logical_type?.type === "JSON") element.converted_type = "JSON";
  }
  await parquet.finish();
  yield bytes.getBytes();
}

// Rows as Arrow IPC, a record batch at a time. The library encodes only whole tables, so each batch
// is made a stream of its own, and its message is cut out of that.
import * as arrow from "@uwdata/flechette";
// @ts-types="@uwdata/flechette/dist/types/encode/builder.d.ts"
import { Builder } from "@uwdata/flechette/src/encode/builder.js";
// @ts-types="@uwdata/flechette/dist/types/encode/footer.d.ts"
import { writeFooter } from "@uwdata/flechette/src/encode/footer.js";
// @ts-types="@uwdata/flechette/dist/types/encode/sink.d.ts"
import { MemorySink } from "@uwdata/flechette/src/encode/sink.js";
import { wordsOf } from "../../codecs/declared/integers.ts";
import { countBits, newBitmap, setBit } from "../../columns/bitmap.ts";
import { TextBuilder } from "../../columns/builder.ts";
import { take, takeFlatText } from "../../columns/copy/take.ts";
import { HEAP } from "../../columns/memory/arena.ts";
import { type Field, isBytes, type ValueType } from "../../columns/types.ts";
import {
  type IntVector,
  type Rows,
  type TextVector,
  valueAt,
  type Vector,
} from "../../columns/vector.ts";
import { fromBase64 } from "../../text/base64.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import { MAGIC } from "./messages.ts";
import { EXTENSION } from "./schema.ts";
import { allRows } from "./vectors.ts";

const END_BYTES = 8;
const EXTENSIONS: Readonly<Record<string, string>> = { uuid: "arrow.uuid", json: "arrow.json" };

function arrowType(type: ValueType): arrow.DataType {
  switch (type.kind) {
    case "float":
      return arrow.float64();
    case "bool":
      return arrow.bool();
    case "decimal":
      return arrow.decimal128(38, type.places);
    case "str":
      return isBytes(type) ? arrow.binary() : arrow.utf8();
    case "json":
      return arrow.utf8();
    case "uuid":
      return arrow.fixedSizeBinary(UUID_BYTES);
    case "date":
      return arrow.dateDay();
    case "time":
      return arrow.timeMicrosecond();
    case "datetime":
      return arrow.timestamp(arrow.TimeUnit.MICROSECOND, "UTC");
    case "array":
      return arrow.list(arrowField({ name: "item", type: type.element }));
    case "struct":
      return arrow.struct(type.fields.map(arrowField));
    default:
      return arrow.int64();
  }
}

function arrowField({ name, type }: Field): arrow.Field {
  const extension = EXTENSIONS[type.kind];
  const metadata = extension === undefined
    ? undefined
    : new Map([[EXTENSION, extension], ["ARROW:extension:metadata", ""]]);
  return arrow.field(name, arrowType(type), true, metadata);
}

function int64s({ values, length }: IntVector): BigInt64Array {
  if (values instanceof BigInt64Array) return values.subarray(0, length);
  const wide = new BigInt64Array(length);
  const words = wordsOf(wide);
  for (let i = 0; i < length; i++) {
    words[2 * i] = values[i]!;
    words[2 * i + 1] = Math.floor(values[i]! / 2 ** 32);
  }
  return wide;
}

function int128s(vector: IntVector): BigInt64Array {
  const wide = new BigInt64Array(2 * vector.length);
  for (let i = 0; i < vector.length; i++) {
    const units = BigInt((vector.wide ?? vector.values)[i]!);
    wide[2 * i] = units;
    wide[2 * i + 1] = units >> 64n;
  }
  return wide;
}

function textArrays(type: ValueType, vector: TextVector): TextVector {
  if (!isBytes(type)) {
    const isPacked = vector.codes === null && vector.offsets[0] === 0;
    return isPacked ? vector : takeFlatText(vector, allRows(vector.length), HEAP);
  }
  const builder = new TextBuilder(vector.length);
  for (let row = 0; row < vector.length; row++) {
    builder.buffer.append(fromBase64(valueAt(vector, row) as string | null ?? "")!);
    builder.endRow();
  }
  return builder.finish();
}

/** The buffers of a vector, in the form that the library's encoder takes from a batch. */
function buffersOf(type: ValueType, vector: Vector): object {
  const { length } = vector;
  switch (vector.kind) {
    case "int":
      if (type.kind === "date") {
        return { values: new Int32Array(vector.values.subarray(0, length) as Int32Array) };
      }
      return { values: type.kind === "decimal" ? int128s(vector) : int64s(vector) };
    case "float":
      return { values: vector.values.subarray(0, length) };
    case "bool": {
      const values = newBitmap(length);
      for (let i = 0; i < length; i++) if (vector.values[i] !== 0) setBit(values, i);
      return { values };
    }
    case "uuid":
      return { values: vector.bytes.subarray(0, length * UUID_BYTES) };
    case "text": {
      const { offsets, bytes } = textArrays(type, vector);
      return {
        offsets: offsets.subarray(0, length + 1),
        values: bytes.subarray(0, offsets[length]),
      };
    }
    case "list": {
      const { offsets, child } = vector.offsets[0] === 0
        ? vector
        : take(vector, allRows(length)) as typeof vector;
      const items = batchOf((type as { element: ValueType }).element, child);
      return { offsets: offsets.subarray(0, length + 1), children: [items] };
    }
    case "struct": {
      const { fields } = type as { fields: readonly Field[] };
      return { children: fields.map(({ type }, i) => batchOf(type, vector.children[i]!)) };
    }
  }
}

function batchOf(type: ValueType, vector: Vector): arrow.Batch<unknown> {
  const { length, valid } = vector;
  const validity = newBitmap(valid === null ? 0 : length);
  if (valid !== null) validity.set(valid.subarray(0, validity.length));
  const nullCount = valid === null ? 0 : length - countBits(validity, length);
  const own = { length, nullCount, type: arrowType(type), validity };
  return new arrow.Batch({ ...own, ...buffersOf(type, vector) });
}

/** A stream, or with `isFile` the format of a file, which ends with a list of its batches. */
export async function* arrowChunks(rows: Rows, isFile: boolean): AsyncGenerator<Uint8Array> {
  const schema = { fields: rows.fields.map(arrowField) };
  const streamOf = (columns: readonly Vector[]): Uint8Array => {
    const children = columns.map((vector, i) =>
      new arrow.Column([batchOf(rows.fields[i]!.type, vector)])
    );
    return arrow.tableToIPC(new arrow.Table(schema, children), { format: "stream" })!;
  };
  const empty = streamOf([]);
  const headBytes = empty.length - END_BYTES;
  const magic = encodeUtf8(isFile ? `${MAGIC}\0\0` : "");
  // Nothing is written before the first rows have come, so that a failure there is only an error.
  const waiting = [magic, empty.subarray(0, headBytes)].filter(({ length }) => length > 0);
  const blocks: { offset: number; metadataLength: number; bodyLength: number }[] = [];
  let offset = magic.length + headBytes;
  for await (const { length, columns } of rows.batches) {
    if (length === 0) continue;
    const message = streamOf(columns).subarray(headBytes, -END_BYTES);
    const metadataLength = 8 + new DataView(message.buffer, message.byteOffset).getInt32(4, true);
    blocks.push({ offset, metadataLength, bodyLength: message.length - metadataLength });
    offset += message.length;
    yield* [...waiting.splice(0), message];
  }
  yield* [...waiting, empty.subarray(headBytes)];
  if (!isFile) return;
  const sink = new MemorySink();
  writeFooter(new Builder(sink), schema, [], blocks, null);
  yield sink.finish()!;
}

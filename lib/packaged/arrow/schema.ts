// From Arrow's types to shapes. A shape is at its field's position among its siblings.
import { type DataType, type Field, Type } from "@uwdata/flechette";
import {
  type Column,
  decimalMeaning,
  exactAsJson,
  type Meaning,
  type Shape,
} from "../../codecs/declared/shape.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import { distinctlyNamed, INTERVAL_REMARK } from "../declared_file.ts";

export const EXTENSION = "ARROW:extension:name";
const UNITS = ["seconds", "milliseconds", "microseconds", "nanoseconds"];

function meaningOf(type: DataType, extension: string | undefined): Meaning {
  switch (type.typeId) {
    case Type.Bool:
      return { kind: "bool" };
    case Type.Int:
      return {
        kind: type.signed || type.bitWidth < 32
          ? "int"
          : type.bitWidth === 32
          ? "uint32"
          : "uint64",
      };
    case Type.Duration:
      return { kind: "int" };
    case Type.Float:
      return { kind: type.precision === 0 ? "float16" : "float" };
    case Type.Decimal:
      return { ...decimalMeaning(type.precision, type.scale, true), littleEndian: true } as Meaning;
    case Type.Date:
      return { kind: "date" };
    case Type.Time:
      return { kind: "time", perSecond: 1000 ** type.unit };
    case Type.Timestamp:
      return { kind: "timestamp", perSecond: 1000 ** type.unit };
    case Type.Interval:
      return { kind: "interval" };
    case Type.FixedSizeBinary:
      return { kind: extension === "arrow.uuid" && type.stride === 16 ? "uuid" : "bytes" };
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
      return { kind: "bytes" };
    default:
      return { kind: extension === "arrow.json" ? "json" : "text" };
  }
}

function remarkOn(type: DataType): string | undefined {
  if (type.typeId === Type.Interval) return INTERVAL_REMARK;
  if (type.typeId === Type.Duration) {
    return `holds durations, which are read as ${UNITS[type.unit]}`;
  }
}

export function arrowColumns(
  fields: readonly Field[],
  path: string,
  options: ReadOptions,
): Column<number>[] {
  let ids = 0;
  function columnsOf(fields: readonly Field[]): Column<number>[] {
    const columns = fields.map((field, at) => ({ name: field.name, shape: shapeOf(field, at) }));
    return distinctlyNamed(columns, path, options);
  }
  function shapeOf(field: Field, at: number): Shape<number> {
    const { type, metadata } = field;
    const node = { id: ids++, at };
    switch (type.typeId) {
      case Type.Dictionary:
        return shapeOf({ ...field, type: type.dictionary }, at);
      case Type.RunEndEncoded:
        return shapeOf(type.children[1]!, at);
      case Type.Struct:
        return { kind: "struct", ...node, fields: columnsOf(type.children) };
      case Type.Union:
        return { kind: "struct", ...node, fields: columnsOf(type.children), isUnion: true };
      case Type.Map: {
        const inner = exactAsJson({ kind: "list", ...node, item: shapeOf(type.children[0]!, 0) });
        return { kind: "any", of: "map", inner };
      }
      default: {
        if ("children" in type) {
          return { kind: "list", ...node, item: shapeOf(type.children[0]!, 0) };
        }
        const meaning = meaningOf(type, metadata?.get(EXTENSION));
        return { kind: "leaf", ...node, meaning, remark: remarkOn(type) };
      }
    }
  }
  return columnsOf(fields);
}

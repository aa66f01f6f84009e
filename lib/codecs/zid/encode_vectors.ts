// Column vectors as .zid bytes. The values must be ones that the format holds.
import type { ListVector, NumberVector, UuidVector, Vector } from "../../columns/vector.ts";
import { MICROS_PER_SECOND } from "../../text/time.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import { textCell } from "../write/cells.ts";
import { type CellWriter, wordsOf } from "../../text/output.ts";
import { storeU64 } from "./encode_values.ts";
import {
  ARRAY_PREFIX,
  SECONDS_PER_DAY,
  TEXT_PREFIX,
  type ZidColumn,
  type ZidKind,
} from "./types.ts";

function uuidCell({ bytes }: UuidVector): CellWriter {
  const words = wordsOf(bytes);
  return (out, row) => {
    const view = out.room(UUID_BYTES);
    for (let step = 0; step < UUID_BYTES; step += 4) {
      view.setInt32(out.length + step, words.getInt32(row * UUID_BYTES + step, true), true);
    }
    out.length += UUID_BYTES;
  };
}

function scalarCell(kind: ZidKind, vector: Vector, prefix: number): CellWriter {
  const { values } = vector as NumberVector;
  switch (kind) {
    case "uuid":
      return uuidCell(vector as UuidVector);
    case "str":
      return textCell(vector, (out, bytes, _, start, end) => {
        // The upper half of a short prefix is overwritten by what follows it.
        storeU64(out.room(ARRAY_PREFIX), out.length, end - start);
        out.length += prefix;
        out.append(bytes, start, end);
      });
    case "bool":
      return (out, row) => out.byte(values[row] as number);
    case "int":
      return (out, row) => {
        out.room(4).setInt32(out.length, Number(values[row]), true);
        out.length += 4;
      };
    case "float":
      return (out, row) => {
        out.room(8).setFloat64(out.length, values[row] as number, true);
        out.length += 8;
      };
    default: {
      const scale = kind === "date" ? SECONDS_PER_DAY : 1 / MICROS_PER_SECOND;
      return (out, row) => {
        storeU64(out.room(8), out.length, Math.round(Number(values[row]) * scale));
        out.length += 8;
      };
    }
  }
}

export function zidCell({ kind, isArray }: ZidColumn, vector: Vector): CellWriter {
  if (!isArray) return scalarCell(kind, vector, TEXT_PREFIX);
  const { offsets, child } = vector as ListVector;
  const item = scalarCell(kind, child, ARRAY_PREFIX);
  return (out, row) => {
    out.room(ARRAY_PREFIX);
    const start = out.length += ARRAY_PREFIX;
    for (let i = offsets[row]!, end = offsets[row + 1]!; i < end; i++) item(out, i);
    storeU64(out.room(0), start - ARRAY_PREFIX, out.length - start);
  };
}

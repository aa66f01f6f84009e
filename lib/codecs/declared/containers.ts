// Puts a leaf's values in their rows, and makes lists and values of `any` of them.
import { clearBit, newBitmap } from "../../columns/bitmap.ts";
import { TextBuilder } from "../../columns/builder.ts";
import { take } from "../../columns/copy/take.ts";
import {
  isNull,
  type ListVector,
  type StructVector,
  type TextVector,
  type Vector,
} from "../../columns/vector.ts";
import { type CellWriter, Output } from "../../text/output.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { jsonCell, jsonTexts } from "../write/json.ts";
import {
  addFinding,
  type AnyShape,
  type Findings,
  type ListShape,
  type StructShape,
  typeOf,
} from "./shape.ts";
import { variantCell } from "./variant.ts";

/** A bit for each row, clear where it is negative; null if none is. */
export function validityOf(rows: Int32Array): Uint8Array | null {
  let valid: Uint8Array | null = null;
  for (let i = 0; i < rows.length; i++) {
    if (rows[i]! < 0) clearBit(valid ??= newBitmap(rows.length).fill(0xff), i);
  }
  return valid;
}

/** The entries at some positions, where -1 is null. Texts stay a dictionary. */
export function lookUp(entries: Vector, positions: Int32Array, hasNulls: boolean): Vector {
  if (entries.kind !== "text" || entries.valid !== null || entries.codes !== null) {
    return take(entries, positions, undefined, hasNulls);
  }
  const count = entries.length;
  if (count >= positions.length / 2) return take(entries, positions, undefined, hasNulls);
  const Codes = count < 2 ** 8 ? Uint8Array : count < 2 ** 16 ? Uint16Array : Uint32Array;
  const codes = new Codes(positions);
  const { length } = positions;
  if (!hasNulls) return { ...entries, length, codes };
  // A null's entry is one more, and empty.
  const offsets = new Uint32Array(count + 2).fill(entries.offsets[count]!);
  offsets.set(entries.offsets.subarray(0, count));
  for (let i = 0; i < length; i++) if (positions[i]! < 0) codes[i] = count;
  return { ...entries, length, valid: validityOf(positions), offsets, codes };
}

/** No array holds a null, so a list that does is a finding. */
export function listOf(
  shape: ListShape,
  { offsets, valid }: Pick<ListVector, "offsets" | "valid">,
  child: Vector,
  findings: Findings,
): ListVector {
  for (let i = 0; child.valid !== null && i < child.length; i++) {
    if (!isNull(child, i)) continue;
    addFinding(findings, shape, "misfit");
    break;
  }
  return { kind: "list", length: offsets.length - 1, valid, offsets, child };
}

/** An object, whose keys are the map's as text. */
function mapCell({ item }: ListShape, { offsets, child }: ListVector): CellWriter {
  const { children } = child as StructVector;
  const [key, value] = (item as StructShape).fields
    .map(({ shape }, i) => jsonCell(typeOf(shape), children[i]!));
  return (out, row) => {
    out.text("{");
    for (let i = offsets[row]!; i < offsets[row + 1]!; i++) {
      if (i > offsets[row]!) out.text(",");
      const start = out.length;
      key!(out, i);
      if (out.bytes[start] !== 0x22) {
        const text = decodeUtf8(out.bytes, start, out.length);
        out.length = start;
        out.text(JSON.stringify(text));
      }
      out.text(":");
      if (value === undefined) out.text("null");
      else value(out, i);
    }
    out.text("}");
  };
}

export function anyOf({ of, inner }: AnyShape, vector: Vector): TextVector {
  if (of === "plain") return jsonTexts(typeOf(inner), vector);
  const write = of === "map"
    ? mapCell(inner as ListShape, vector as ListVector)
    : variantCell(inner as StructShape, vector as StructVector);
  const builder = new TextBuilder(vector.length);
  const out = new Output();
  for (let row = 0; row < vector.length; row++) {
    out.length = 0;
    if (!isNull(vector, row)) write(out, row);
    if (out.length === 0 || out.bytes[0] === 0x6e) builder.pushNull();
    else builder.pushBytes(out.bytes, 0, out.length);
  }
  return builder.finish();
}

// Cells as decimals and as bytes, which only a struct asks for: neither is ever inferred.
import { builderFor } from "../../../columns/builder.ts";
import { unitsOf } from "../../../columns/cast/decimal.ts";
import { plainNumber } from "../../../columns/cast/numbers.ts";
import { Misfit, parseValue } from "../../../columns/cast/parse.ts";
import type { Style } from "../../../columns/cast/style.ts";
import { type DecimalType, typeName, type Value, type ValueType } from "../../../columns/types.ts";
import type { Vector } from "../../../columns/vector.ts";
import { usualBase64 } from "../../../text/base64.ts";
import { fitsInt64 } from "../../../text/integer.ts";
import { cellText } from "../grid/cells.ts";
import { LITERAL, NULL } from "../grid/grid.ts";
import type { Cells } from "./scalars.ts";

function decimalIn(text: string, type: DecimalType, style: Style): Value {
  // A float is read first, for what it says of nulls and of a doubtful decimal mark.
  if (parseValue(text, "float", style) === null) return null;
  const found = unitsOf(plainNumber(text, style.decimal ?? ".") ?? "", type.places);
  if (found === undefined) throw new Misfit("not a decimal");
  if (!fitsInt64(found.units)) throw new Misfit(`too large for ${typeName(type)}`);
  if (found.rest === 0) return found.units;
  throw new Misfit(`finer than ${typeName(type)}`, "round it, or give the member more places");
}

function bytesIn(text: string): Value {
  const usual = usualBase64(text);
  if (usual !== undefined) return usual;
  throw new Misfit("not bytes", "write them as base64, or as \\x and hexadecimal digits");
}

export function convertExact({ grid, column, style, misfit }: Cells, type: ValueType): Vector {
  const { marks, rows, names } = grid;
  const builder = builderFor(type, rows);
  for (let row = 0, cell = column; row < rows; row++, cell += names.length) {
    try {
      const text = marks[cell]! <= NULL ? undefined : cellText(grid, cell).trim();
      const own: Style = marks[cell] === LITERAL ? { decimal: "." } : style;
      if (text === undefined) builder.pushNull();
      else builder.push(type.kind === "decimal" ? decimalIn(text, type, own) : bytesIn(text));
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      misfit(row, error);
      builder.pushNull();
    }
  }
  return builder.finish();
}

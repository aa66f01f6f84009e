// One file's values as the type that they have among several files.
import { typeFlag } from "../../../codecs/read/typing/explain.ts";
import { asAny } from "../../../codecs/write/json.ts";
import { plainTexts } from "../../../columns/any/convert.ts";
import { repeated } from "../../../columns/builder.ts";
import { decimalsAsFloats, toDecimal } from "../../../columns/cast/decimal.ts";
import { convertVector } from "../../../columns/cast/exact.ts";
import { castVector } from "../../../columns/cast/mod.ts";
import { isBig } from "../../../columns/numbers.ts";
import { indexOfName } from "../../../columns/schema.ts";
import {
  emptyValue,
  isScalar,
  sameType,
  type ScalarKind,
  type ValueType,
} from "../../../columns/types.ts";
import type { ListVector, StructVector, Vector } from "../../../columns/vector.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { isBlank } from "./common_type.ts";

/**
 * What to ask a file for, where `wanted` is needed of a column that is `own` there. With `respells`,
 * the file makes text and `any` itself, and so keeps each value's spelling.
 */
export function typeToAsk(own: ValueType, wanted: ValueType, respells: boolean): ValueType {
  if (own.kind === "array" && wanted.kind === "array") {
    return { ...own, element: typeToAsk(own.element, wanted.element, respells) };
  }
  if (own.kind === "struct" && wanted.kind === "struct") {
    const fields = own.fields.flatMap(({ name, type }) => {
      const other = wanted.fields[indexOfName(wanted.fields, name)];
      return other === undefined ? [] : { name, type: typeToAsk(type, other.type, respells) };
    });
    return { ...own, fields };
  }
  const isSpelled = wanted.kind === "json" || (wanted.kind === "str" && isScalar(own));
  return respells && isSpelled && !isBlank(own) && own.kind !== wanted.kind ? wanted : own;
}

/** What rows have that lack a value: null, or unless `isNull` an empty array, at every depth. */
export function absent(type: ValueType, length: number, isNull = false): Vector {
  const vector = repeated(type, isNull ? null : emptyValue(type), length);
  if (type.kind !== "struct") return vector;
  const children = type.fields.map((field) => absent(field.type, length, type.isUnion));
  return { ...vector as StructVector, children };
}

function tooLarge(column: string, { kind }: ValueType): never {
  const reason = `a number in column ${
    quoted(column)
  } is too large for the ${kind}s of another file`;
  throw new ZiqError("invalid", reason, { hint: `${typeFlag(column, "str")} keeps every digit` });
}

/** `to` is `from`, or its `commonType` with another, and may leave out fields of structs. */
export function widened(vector: Vector, from: ValueType, to: ValueType, column: string): Vector {
  const { length, valid } = vector;
  if (to.kind === "struct" && !isBlank(from)) {
    const fields = from.kind === "struct" ? from.fields : [];
    const children = to.fields.map(({ name, type }) => {
      const at = indexOfName(fields, name);
      return at < 0
        ? absent(type, length, to.isUnion)
        : widened((vector as StructVector).children[at]!, fields[at]!.type, type, column);
    });
    return { kind: "struct", length, valid, children };
  }
  if (sameType(from, to)) return vector;
  if (isBlank(from)) return absent(to, length, true);
  if (to.kind === "array" && from.kind === "array") {
    const list = vector as ListVector;
    return { ...list, child: widened(list.child, from.element, to.element, column) };
  }
  if (to.kind === "json") return asAny(from, vector);
  const misfit = (): never => tooLarge(column, to);
  if (to.kind === "decimal") return toDecimal(vector, from, to, misfit);
  if (to.kind === "float" && from.kind === "decimal") return decimalsAsFloats(vector, from);
  if (!isScalar(from)) return plainTexts(asAny(from, vector));
  const cast = to.kind === "float" && isBig(vector) ? convertVector : castVector;
  return cast(vector, from.kind, to.kind as ScalarKind, misfit);
}

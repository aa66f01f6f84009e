// Wide ints and sums are exact past 64 bits, which a format's column of ints may not hold. Such a
// result is typed as JSON digits, and a writer needs to know that before the first row.
import { decimalText } from "../../columns/cast/decimal.ts";
import { vectorOf } from "../../columns/builder.ts";
import type { Segment } from "../../columns/source.ts";
import {
  elementOf,
  isWideInt,
  type StructType,
  typeName,
  type ValueType,
} from "../../columns/types.ts";
import { type IntVector, isNull, type Vector } from "../../columns/vector.ts";
import { arrayOf } from "../../plan/build.ts";
import type { Expr, Plan, Summary } from "../../plan/tree.ts";
import { ZiqError } from "../../text/error.ts";
import { fitsInt64 } from "../../text/integer.ts";
import type { Execution } from "../execution.ts";

export const DIGITS: ValueType = { kind: "json", isDigits: true };

function largestIn(segment: Segment, column: number): number {
  const { min, max } = segment.stats(column) ?? {};
  const ends = min === undefined || max === undefined
    ? (segment.column(column) as IntVector).values
    : [min, max];
  let largest = 0;
  for (const end of ends) largest = Math.max(largest, Math.abs(Number(end)));
  return largest;
}

function summaryOf(plan: Plan, slot: number): Summary | undefined {
  const own = plan.kind === "summarize"
    ? plan.summaries.find((each) => each.slot.id === slot)
    : undefined;
  return own ?? ("input" in plan ? summaryOf(plan.input, slot) : undefined);
}

function mayOutgrow(execution: Execution, summary: Summary | undefined): boolean {
  const member = summary?.name === "SUM" ? summary.args[0] : undefined;
  if (member?.kind !== "member") return false;
  const mostRows = member.of.kind === "slot"
    ? execution.table(member.struct).rowCount
    : execution.context.view.schema.structs.reduce(
      (most, { name }) => Math.max(most, execution.table(name).rowCount),
      0,
    );
  const table = execution.table(member.struct);
  return table.segments.some((segment) => largestIn(segment, member.column) * mostRows > 2 ** 62);
}

/** A type with digits in place of its wide ints; the same object if it has none. */
function withDigits(type: ValueType): ValueType {
  if (type.kind === "array") {
    const element = withDigits(type.element);
    return element === type.element ? type : arrayOf(element);
  }
  if (type.kind !== "struct") return isWideInt(type) ? DIGITS : type;
  return withFieldTypes(type, type.fields.map((field) => withDigits(field.type)));
}

function withFieldTypes(type: StructType, types: readonly ValueType[]): ValueType {
  if (types.every((own, i) => own === type.fields[i]!.type)) return type;
  return { ...type, fields: type.fields.map(({ name }, i) => ({ name, type: types[i]! })) };
}

/** A sum inside a set is found row by row, so its type has to allow for the most that it could be. */
export function shownType(execution: Execution, expr: Expr, plan?: Plan): ValueType {
  const type = withDigits(expr.type);
  if (elementOf(type).kind !== "int" && elementOf(type).kind !== "struct") return type;
  switch (expr.kind) {
    case "once":
      return shownType(execution, expr.value);
    case "set": {
      const value = shownType(execution, expr.value, expr.plan);
      return value === expr.value.type ? type : expr.many ? arrayOf(value) : value;
    }
    case "slot":
      return plan && type.kind === "int" && mayOutgrow(execution, summaryOf(plan, expr.id))
        ? DIGITS
        : type;
    case "object": {
      const types = expr.fields.map((field) => shownType(execution, field, plan));
      const isSame = types.every((own, i) => own === expr.fields[i]!.type);
      return type.kind !== "struct" || isSame ? type : withFieldTypes(type, types);
    }
    default:
      return type;
  }
}

/** A vector in the form that its shown type has. */
export function asShown(vector: Vector, type: ValueType, name: string): Vector {
  if (vector.kind === "list") {
    return { ...vector, child: asShown(vector.child, elementOf(type), name) };
  }
  if (vector.kind === "struct" && type.kind === "struct") {
    const children = vector.children.map((child, i) =>
      asShown(child, type.fields[i]!.type, type.fields[i]!.name)
    );
    return { ...vector, children };
  }
  if (vector.kind !== "int" || (type.kind !== "json" && vector.wide === undefined)) return vector;
  const exact = Array.from<number | bigint>(vector.wide ?? vector.values);
  const tooLarge = type.kind === "json" ? undefined : exact.find((value) => !fitsInt64(value));
  if (tooLarge !== undefined) {
    const hint = "sum FLOAT() of the values, for a number that does";
    const [shown, holder] = type.kind === "decimal"
      ? [decimalText(tooLarge, type.places), typeName(type)]
      : [tooLarge, "an int"];
    const reason = `overflow: ${name} would be ${shown}, which does not fit ${holder}`;
    throw new ZiqError("invalid", reason, { hint });
  }
  return vectorOf(
    type,
    exact.map((value, i) =>
      isNull(vector, i) ? null : type.kind === "json" ? String(value) : value
    ),
  );
}

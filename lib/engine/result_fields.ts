// The types of a result's columns, which a writer needs before the first row.
import type { Segment, View } from "../columns/source.ts";
import type { Field, ValueType } from "../columns/types.ts";
import type { IntVector } from "../columns/vector.ts";
import type { Output } from "../ziql/bind/bound.ts";
import { type Summarized, summaryType } from "./summary.ts";

function largestIn(segment: Segment, column: number): number {
  const { min, max } = segment.stats(column) ?? {};
  const ends = min === undefined || max === undefined
    ? (segment.column(column) as IntVector).values
    : [min, max];
  let largest = 0;
  for (const end of ends) largest = Math.max(largest, Math.abs(Number(end)));
  return largest;
}

/** A nested sum is found row by row, so its type has to allow for the most that it could be. */
function nestedType(view: View, output: Output, mostRows: number): ValueType {
  if (output.kind === "entity") {
    const { rowCount } = view.table(output.link.target.name);
    const fields = output.shape.outputs.map((inner) => ({
      name: inner.name,
      type: nestedType(view, inner, rowCount),
    }));
    const entity: ValueType = { kind: "struct", fields };
    return output.link.many ? { kind: "array", element: entity } : entity;
  }
  if (output.kind !== "summary" || output.summary !== "SUM" || output.type.kind !== "int") {
    return output.type;
  }
  const { struct, column } = output.member!;
  const mayOutgrow = view.table(struct.name).segments.some((segment) =>
    largestIn(segment, column) * mostRows > 2 ** 62
  );
  return mayOutgrow ? { kind: "json" } : output.type;
}

/** `groups` is the result, if it is a summary. */
export function resultFields(view: View, outputs: readonly Output[], groups?: Summarized): Field[] {
  return outputs.map((output, i) => ({
    name: output.name,
    type: output.kind === "entity"
      ? nestedType(view, output, 0)
      : summaryType(output, groups?.values[i] ?? []),
  }));
}

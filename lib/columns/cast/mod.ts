// Values of one type as values of another.
import type { ScalarKind } from "../types.ts";
import type { NumberVector, TextVector, Vector } from "../vector.ts";
import { fromText } from "./from_text.ts";
import { castNumbers, isNumberCast } from "./numeric.ts";
import { toText } from "./print.ts";
import type { NumberKind } from "./scan.ts";

export function canCast(from: ScalarKind, to: ScalarKind): boolean {
  return from === to || from === "str" || to === "str" || isNumberCast(from, to);
}

/**
 * ZiQL's casts, between kinds that pass `canCast`. A float loses its fraction, a datetime gives the
 * part asked for, any number but 0 is true, and text is what CSV output prints and an import reads.
 * `misfit` is called in row order for each value that does not fit; if it returns, the cell is null.
 */
export function castVector(
  vector: Vector,
  from: ScalarKind,
  to: ScalarKind,
  misfit: (row: number) => void,
): Vector {
  if (from === to) return vector;
  if (to === "str") return toText(vector, { kind: from });
  if (from === "str") return fromText(vector as TextVector, to, misfit);
  return castNumbers(vector as NumberVector, from as NumberKind, to as NumberKind, misfit);
}

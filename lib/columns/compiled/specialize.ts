// A JavaScript engine compiles a loop for the array types that it has met, so one loop that serves
// every integer width is several times slower than a copy for each.
import { generated } from "./generate.ts";

type Kernel = (...args: never[]) => unknown;
type Variant = string | number | boolean;

/** Below this many rows in all, a copy does not repay its compilation. */
const WORTHWHILE_ROWS = 4096;
/** So few rows are done before their copy is found. */
const FEW_ROWS = 16;

interface Copies {
  rows: number;
  readonly byType: Map<unknown, Map<Variant, Kernel>>;
}

const copiesOf = new Map<Kernel, Copies>();

/**
 * A copy of `kernel` that only ever meets the types of these arrays, and this `variant`.
 * The kernel must use nothing but its arguments and globals.
 */
export function specialized<K extends Kernel>(
  kernel: K,
  rows: number,
  array: ArrayBufferView,
  variant: Variant = "",
): K {
  if (rows < FEW_ROWS) return kernel;
  let copies = copiesOf.get(kernel);
  if (copies === undefined) copiesOf.set(kernel, copies = { rows: 0, byType: new Map() });
  if (copies.rows < WORTHWHILE_ROWS && (copies.rows += rows) < WORTHWHILE_ROWS) return kernel;
  let variants = copies.byType.get(array.constructor);
  if (variants === undefined) copies.byType.set(array.constructor, variants = new Map());
  let copy = variants.get(variant);
  if (copy === undefined) variants.set(variant, copy = generated<Kernel>(String(kernel)) ?? kernel);
  return copy as K;
}

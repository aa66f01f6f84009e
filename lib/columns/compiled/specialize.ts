// A JavaScript engine compiles a loop for the array types that it has met, so one loop that serves
// every integer width is several times slower than a copy for each. This is the only place where
// ziq generates code, and the source is always one of its own functions: never users' text.

type Kernel = (...args: never[]) => unknown;

/** Below this many rows a copy does not repay its compilation. */
const WORTHWHILE_ROWS = 4096;

const copies = new Map<Kernel, Map<string, Kernel>>();
let copyCount = 0;

/**
 * A copy of `kernel` that only ever meets the types of these arrays, and this `variant`.
 * The kernel must use nothing but its arguments and globals.
 */
export function specialized<K extends Kernel>(
  kernel: K,
  rows: number,
  array: ArrayBufferView,
  variant: string | number | boolean = "",
): K {
  if (rows < WORTHWHILE_ROWS) return kernel;
  let byType = copies.get(kernel);
  if (byType === undefined) copies.set(kernel, byType = new Map());
  const key = array.constructor.name + variant;
  let copy = byType.get(key);
  if (copy === undefined) byType.set(key, copy = copyOf(kernel));
  return copy as K;
}

function copyOf(kernel: Kernel): Kernel {
  try {
    // The number keeps the engine from sharing one compilation among equal sources.
    return new Function(`"use strict"; return ${kernel}; // ${copyCount++}`)();
  } catch {
    // The host forbids generated code; the shared loop gives the same answers.
    return kernel;
  }
}

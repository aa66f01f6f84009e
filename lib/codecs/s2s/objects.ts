// The only generated code in the codec. Its source holds fixed text and slot numbers alone: field
// names come in as arguments.
import type { Reader } from "./choices.ts";

/** Past this, an object is a dictionary to the runtime however it is made. */
const MOST_SLOTS = 100;
let generated = 0;

function plainObjectReader(
  names: readonly string[],
  readers: readonly Reader<unknown>[],
): Reader<object> {
  return (cursor) => Object.fromEntries(names.map((name, i) => [name, readers[i]!(cursor)]));
}

/**
 * Reads an object, a field from each reader in turn. A function of its own for each struct lets
 * the runtime learn that struct's shape, where one shared loop would look up every name anew.
 */
export function objectReader(
  names: readonly string[],
  readers: readonly Reader<unknown>[],
): Reader<object> {
  if (names.length > MOST_SLOTS) return plainObjectReader(names, readers);
  const slots = names.map((_, i) => `name${i} = names[${i}], read${i} = readers[${i}]`);
  const fields = names.map((_, i) => `[name${i}]: read${i}(cursor)`);
  // The number keeps the runtime from sharing one compiled function between structs.
  const source = `"use strict"; const ${[`id = ${generated++}`, ...slots].join(", ")};
    return (cursor) => ({ ${fields.join(", ")} });`;
  try {
    return new Function("names", "readers", source)(names, readers);
  } catch {
    // Some hosts forbid generated code.
    return plainObjectReader(names, readers);
  }
}

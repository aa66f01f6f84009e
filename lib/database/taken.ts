// Copies of what a program hands over, so that it may change or reuse its own objects at once.
import { LIMITS } from "../text/limits.ts";

/** No ZiQL value has such a key, so an object with it is refused, unless only its id is read. */
export const NO_VALUE: object = { "\ud800": null };

class TooDeep extends Error {}

function copied(value: unknown, depth: number): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (depth > LIMITS.queryNesting) throw new TooDeep();
  if (Array.isArray(value)) return Array.from(value, (item) => copied(item, depth + 1));
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (value instanceof Date) return new Date(value.getTime());
  const tag = Object.prototype.toString.call(value);
  if (tag.startsWith("[object Temporal.")) return value;
  const { id } = value as { id?: unknown };
  if (tag !== "[object Object]") return { id, ...NO_VALUE };
  const entries = Object.entries(value).map(([key, own]) => [key, copied(own, depth + 1)]);
  // A class may keep its id behind a getter.
  return Object.fromEntries(typeof id === "string" ? [...entries, ["id", id]] : entries);
}

/** An entity may lead back to itself, and still stands for its id. */
function takenValue(value: unknown, isItem = false): unknown {
  if (Array.isArray(value) && !isItem) return Array.from(value, (item) => takenValue(item, true));
  try {
    return copied(value, 0);
  } catch (error) {
    if (error instanceof TooDeep) return { id: (value as { id?: unknown }).id, ...NO_VALUE };
    throw error;
  }
}

/** A row, or the parameters of a script. Anything but an object is left for the caller to refuse. */
export function taken<T>(record: T): T {
  if (typeof record !== "object" || record === null || Array.isArray(record)) return record;
  const copy = { ...record } as Record<string, unknown>;
  for (const key in copy) {
    const value = copy[key];
    if (typeof value === "object" && value !== null) copy[key] = takenValue(value);
  }
  return copy as T;
}

// Copies of what a program hands over, so that it may change or reuse its own objects at once.

/** Arrays nest no deeper in any value that is accepted, and one may hold itself. */
const DEEPEST = 3;

/** As much of a value as `literalOf` reads. What it refuses stays something that it refuses. */
function takenValue(value: unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) {
    return depth > DEEPEST ? {} : Array.from(value, (item) => takenValue(item, depth + 1));
  }
  if (value instanceof Date) return new Date(value.getTime());
  const isImmutable = String(Reflect.get(value, Symbol.toStringTag)).startsWith("Temporal.");
  return isImmutable ? value : { id: (value as { id?: unknown }).id };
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

/** A query seldom has more settings at work than this, and a compiled pattern may be large. */
const MOST_REMEMBERED = 32;

/** `parse`, run once for a text that keeps coming, as a setting does with each batch. */
export function remembered<T>(parse: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    let parsed = known.get(text);
    if (parsed === undefined) {
      known.set(text, parsed = parse(text));
      if (known.size > MOST_REMEMBERED) known.delete(known.keys().next().value!);
    }
    return parsed;
  };
}

// JSON that gives back each value with its type. A database's log is stored so: keep the tags.

/** JSON has no big integer, infinity, NaN or negative zero, so these become one-key objects. */
function replaceExact(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return { $int: String(value) };
  if (typeof value !== "number") return value;
  if (Object.is(value, -0)) return { $float: "-0" };
  return Number.isFinite(value) ? value : { $float: String(value) };
}

function reviveExact(_: string, value: unknown): unknown {
  const { $int, $float } = (value ?? {}) as { $int?: string; $float?: string };
  return $int !== undefined ? BigInt($int) : $float !== undefined ? Number($float) : value;
}

export function stringifyTagged(content: unknown): string {
  return JSON.stringify(content, replaceExact);
}

export function parseTagged(body: string): unknown {
  return JSON.parse(body, body.includes('{"$') ? reviveExact : undefined);
}

export function holdsAt(bytes: Uint8Array, at: number, needle: Uint8Array): boolean {
  for (let i = 0; i < needle.length; i++) if (bytes[at + i] !== needle[i]) return false;
  return true;
}

export function holdsWithin(
  bytes: Uint8Array,
  start: number,
  end: number,
  needle: Uint8Array,
): boolean {
  const first = needle[0];
  for (let at = start; at + needle.length <= end; at++) {
    if (bytes[at] === first && holdsAt(bytes, at, needle)) return true;
  }
  return needle.length === 0;
}

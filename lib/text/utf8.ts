const encoder = new TextEncoder();
const lenientDecoder = new TextDecoder("utf-8", { ignoreBOM: true });
const strictDecoder = new TextDecoder("utf-8", { ignoreBOM: true, fatal: true });

/** Outside a browser, this decodes a short range without the view that would cost as much again. */
const utf8Slice = (globalThis as {
  Buffer?: { prototype: { utf8Slice?(this: Uint8Array, start: number, end: number): string } };
}).Buffer?.prototype.utf8Slice;
const SHORT_BYTES = 256;

export function encodeUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Encodes into `target` and returns the number of bytes written. */
export function encodeUtf8Into(text: string, target: Uint8Array): number {
  return encoder.encodeInto(text, target).written;
}

/** Decodes a range. A byte order mark is kept; bad bytes become U+FFFD. */
export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  const isInside = start >= 0 && start <= end && end <= bytes.length;
  if (utf8Slice !== undefined && isInside && end - start <= SHORT_BYTES) {
    return utf8Slice.call(bytes, start, end);
  }
  return lenientDecoder.decode(bytes.subarray(start, end));
}

/** Decodes a range, or returns undefined if it is not UTF-8. */
export function tryDecodeUtf8(
  bytes: Uint8Array,
  start = 0,
  end = bytes.length,
): string | undefined {
  try {
    return strictDecoder.decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}

/** Orders two strings as their UTF-8 bytes would be ordered. */
export function compareUtf8(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return a.codePointAt(i)! - b.codePointAt(i)!;
  }
  return a.length - b.length;
}

/** Orders two byte ranges. */
export function compareBytes(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): number {
  const shared = Math.min(aEnd - aStart, bEnd - bStart);
  for (let i = 0; i < shared; i++) {
    const difference = a[aStart + i]! - b[bStart + i]!;
    if (difference !== 0) return difference;
  }
  return aEnd - aStart - (bEnd - bStart);
}

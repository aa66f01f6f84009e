/** A message, and the buffers in it that move to the other thread without a copy. */
export type Parcel = [message: unknown, buffers: ArrayBuffer[]];

/**
 * Readies plain data for `postMessage`, which would otherwise copy the whole buffer behind every
 * view. Each view is replaced by a copy of its own bytes; with `giveAway`, one that fills most of
 * its buffer is moved instead.
 */
export function pack(message: unknown, giveAway: boolean): Parcel {
  const buffers = new Set<ArrayBuffer>();
  /** What stands in several places must arrive as one thing. */
  const packed = new Map<object, unknown>();

  function packView(view: ArrayBufferView): ArrayBufferView {
    const { buffer, byteLength } = view;
    if (!(buffer instanceof ArrayBuffer) || view instanceof DataView) return view;
    const moved = giveAway && byteLength * 2 > buffer.byteLength
      ? view
      : copyOf(view as Uint8Array);
    buffers.add(moved.buffer as ArrayBuffer);
    return moved;
  }

  function packObject(value: object): unknown {
    if (ArrayBuffer.isView(value)) return packView(value);
    if (Array.isArray(value)) return value.map(visit);
    if (value instanceof Map) {
      return new Map([...value].map(([key, item]) => [visit(key), visit(item)]));
    }
    if (Object.getPrototypeOf(value) !== Object.prototype) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, visit(item)]));
  }

  function visit(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (!packed.has(value)) packed.set(value, packObject(value));
    return packed.get(value);
  }

  return [visit(message), [...buffers]];
}

function copyOf(view: Uint8Array): ArrayBufferView {
  // A Buffer's own `slice` makes no copy.
  return view instanceof Uint8Array ? new Uint8Array(view) : (view as Int32Array).slice();
}

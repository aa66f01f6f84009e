// A vector as bytes that map back onto typed arrays with no decoding. docs/storage.md has the layout.
import type { CodeArray, IntArray, Vector } from "../../../columns/vector.ts";

/** The positions in these two lists are stored, so they may only be added to. */
const KINDS = ["int", "float", "bool", "text", "uuid", "list", "struct"] as const;
const ARRAY_TYPES = [
  null,
  Uint8Array,
  Uint16Array,
  Uint32Array,
  Int8Array,
  Int16Array,
  Int32Array,
  Float64Array,
  BigInt64Array,
] as const;

/** Every piece starts with two u32s and is padded to this, so any array type can be laid on it. */
const ALIGNMENT = 8;

type AnyArray = IntArray | CodeArray;
type Piece = readonly [tag: number, count: number, data: AnyArray | null];

function arrayPiece(array: AnyArray | null): Piece {
  const tag = ARRAY_TYPES.findIndex((type) => type !== null && array instanceof type);
  return [Math.max(tag, 0), array?.length ?? 0, array];
}

function piecesOf(vector: Vector): Piece[] {
  const start: Piece[] = [
    [KINDS.indexOf(vector.kind), vector.length, null],
    arrayPiece(vector.valid),
  ];
  switch (vector.kind) {
    case "text":
      return [...start, ...[vector.offsets, vector.bytes, vector.codes].map(arrayPiece)];
    case "uuid":
      return [...start, arrayPiece(vector.bytes)];
    case "list":
      return [...start, arrayPiece(vector.offsets), ...piecesOf(vector.child)];
    case "struct":
      return [...start, [0, vector.children.length, null], ...vector.children.flatMap(piecesOf)];
    default:
      return [...start, arrayPiece(vector.values)];
  }
}

function pieceBytes(data: AnyArray | null): number {
  return ALIGNMENT + Math.ceil((data?.byteLength ?? 0) / ALIGNMENT) * ALIGNMENT;
}

export function encodeVector(vector: Vector): Uint8Array {
  const pieces = piecesOf(vector);
  const blob = new Uint8Array(pieces.reduce((sum, piece) => sum + pieceBytes(piece[2]), 0));
  const view = new DataView(blob.buffer);
  let at = 0;
  for (const [tag, count, data] of pieces) {
    view.setUint32(at, tag, true);
    view.setUint32(at + 4, count, true);
    if (data) {
      blob.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), at + ALIGNMENT);
    }
    at += pieceBytes(data);
  }
  return blob;
}

/** The blob's checksum must have been verified. The vector shares its memory. */
export function decodeVector(stored: Uint8Array): Vector {
  const blob = stored.byteOffset % ALIGNMENT === 0 ? stored : new Uint8Array(stored);
  const view = new DataView(blob.buffer, blob.byteOffset, blob.length);
  let at = 0;

  function readArray<T extends AnyArray | null>(): T {
    const type = ARRAY_TYPES[view.getUint32(at, true)];
    const count = view.getUint32(at + 4, true);
    const start = blob.byteOffset + at + ALIGNMENT;
    const array = type ? new type(blob.buffer as ArrayBuffer, start, count) : null;
    at += pieceBytes(array);
    return array as T;
  }

  function readVector(): Vector {
    const kind = KINDS[view.getUint32(at, true)]!;
    const length = view.getUint32(at + 4, true);
    at += ALIGNMENT;
    const valid = readArray<Uint8Array | null>();
    switch (kind) {
      case "text":
        return {
          kind,
          length,
          valid,
          offsets: readArray(),
          bytes: readArray(),
          codes: readArray(),
        };
      case "uuid":
        return { kind, length, valid, bytes: readArray() };
      case "list":
        return { kind, length, valid, offsets: readArray(), child: readVector() };
      case "struct": {
        const fields = view.getUint32(at + 4, true);
        at += ALIGNMENT;
        return { kind, length, valid, children: Array.from({ length: fields }, readVector) };
      }
      default:
        return { kind, length, valid, values: readArray() } as Vector;
    }
  }

  return readVector();
}

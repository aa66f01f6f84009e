// Random records and a second, plain implementation of the format, which shares no code with ziq's.
import { Buffer } from "node:buffer";
import type { Random } from "../support/random.ts";

export type Shape =
  | string
  | { optional: Shape }
  | { struct: Shape[] };

/** How values are drawn: as programs store them, over each type's whole range, or both with extremes. */
export type Style = "everyday" | "noise" | "edges";

const INTS = ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"];
const WORDS = "amber birch cedar dune elm fjord gorse heath inlet juniper kelp löss 森".split(" ");

function leaf(random: Random): string {
  return random.pick([...INTS, "f32", "f64", "bool", "text", "text"]);
}

/** A struct with exactly `leaves` scalar fields, some optional and some in nested structs. */
export function randomStruct(random: Random, leaves: number, depth = 0): { struct: Shape[] } {
  const struct: Shape[] = [];
  while (leaves > 0) {
    const nested = depth < 2 && leaves > 2 && random.chance(0.12)
      ? random.int(2, Math.min(4, leaves - 1))
      : 0;
    const shape = nested > 0 ? randomStruct(random, nested, depth + 1) : leaf(random);
    struct.push(random.chance(0.15) ? { optional: shape } : shape);
    leaves -= nested || 1;
  }
  return { struct };
}

export function hashSpelling(shape: Shape): string {
  if (typeof shape === "string") return shape === "text" ? "sliceu8" : shape;
  return "optional" in shape
    ? `optional${hashSpelling(shape.optional)}`
    : `struct${shape.struct.map(hashSpelling).join("")}`;
}

export function littleEndian(value: bigint, size: number) {
  return Array.from({ length: size }, (_, i) => Number(BigInt.asUintN(8, value >> BigInt(8 * i))));
}

export function fnv(text: string) {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text, "latin1")) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return littleEndian(hash, 8);
}

/** Appends one value's bytes to `bytes` and its scalars to `leaves`, a null for each that is absent. */
type Maker = (bytes: number[], leaves: unknown[]) => void;

function integerMaker(random: Random, name: string, style: Style): () => bigint {
  const bits = Number(name.slice(1));
  const narrow = (value: bigint) =>
    name[0] === "i" ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
  const any = () =>
    narrow(BigInt(random.int(0, 2 ** 32 - 1)) << 32n | BigInt(random.int(0, 2 ** 32 - 1)));
  const half = 1n << BigInt(bits - 1);
  if (style === "noise") return any;
  if (style === "edges") {
    return () =>
      random.chance(0.3)
        ? narrow(random.pick([0n, 1n, -1n, half, half - 1n]))
        : any() >> BigInt(random.int(0, bits - 1));
  }
  if (random.chance(0.1)) return () => BigInt(random.int(0, 7)) << BigInt(random.int(0, bits - 4));
  const top = Math.min(Number(half) - 1, random.pick([5, 100, 100, 1000, 50_000, 1e7, 2e9]));
  const base = bits >= 32 && random.chance(0.1) ? 1_700_000_000 : 0;
  const low = name[0] === "i" && random.chance(0.6) ? -top : 0;
  return () => BigInt(base > 0 ? base + random.int(0, 1e6) : random.int(low, top));
}

function floatMaker(random: Random, style: Style): () => number {
  const scale = random.pick([1, 100, 1000, 1e6]);
  const shift = random.pick([0, 0.5]);
  const steps = style === "everyday" ? random.pick([0, 4, 10, 100]) : 0;
  return () => {
    if (style === "edges" && random.chance(0.3)) {
      return random.pick([0, 1, -1, 1e30, 1e-30, Infinity]);
    }
    const value = (random.next() - shift) * scale;
    return steps === 0 ? value : Math.round(value * steps) / steps + 0;
  };
}

function leafCount(shape: Shape): number {
  if (typeof shape === "string") return 1;
  return "optional" in shape
    ? leafCount(shape.optional)
    : shape.struct.reduce((sum: number, field) => sum + leafCount(field), 0);
}

function maker(random: Random, shape: Shape, style: Style): Maker {
  if (typeof shape !== "string") {
    if ("struct" in shape) {
      const makers = shape.struct.map((field) => maker(random, field, style));
      return (bytes, leaves) => makers.forEach((make) => make(bytes, leaves));
    }
    const make = maker(random, shape.optional, style);
    const presence = random.pick([0.3, 0.5, 0.8]);
    return (bytes, leaves) => {
      bytes.push(Number(random.chance(presence)));
      if (bytes.at(-1) === 1) make(bytes, leaves);
      else leaves.push(...Array(leafCount(shape)).fill(null));
    };
  }
  if (shape === "bool") {
    return (bytes, leaves) => void bytes.push(Number(leaves[leaves.push(random.chance(0.5)) - 1]));
  }
  if (shape === "text") {
    return (bytes, leaves) => {
      const text = random.list(style === "everyday" ? 1 : 0, 3, () => random.pick(WORDS)).join(" ");
      bytes.push(...littleEndian(BigInt(Buffer.byteLength(text)), 8), ...Buffer.from(text));
      leaves.push(text);
    };
  }
  if (shape[0] === "f") {
    const next = floatMaker(random, style);
    return (bytes, leaves) => {
      const value = (shape === "f32" ? Float32Array : Float64Array).of(next());
      bytes.push(...new Uint8Array(value.buffer));
      leaves.push(value[0]);
    };
  }
  const next = integerMaker(random, shape, style);
  return (bytes, leaves) => {
    const value = next();
    bytes.push(...littleEndian(value, Number(shape.slice(1)) / 8));
    leaves.push(Number.isSafeInteger(Number(value)) ? Number(value) : value);
  };
}

/** A table or an event file of random values, and the scalars of each record's value. */
export function randomStore(
  random: Random,
  value: Shape,
  style: Style,
  count: number,
  kind = "table",
) {
  const head = kind === "table" ? ["u64"] : ["u64", "i64"];
  const hash = fnv(hashSpelling({ struct: [...head, value] }));
  const make = maker(random, value, style);
  const bytes = kind === "table" ? [...fnv("u64"), ...littleEndian(BigInt(count), 8)] : [];
  const records = Array.from({ length: count }, (_, i) => {
    const leaves: unknown[] = [];
    bytes.push(...hash, ...littleEndian(BigInt(kind === "table" ? i + 1 : random.int(1, 5)), 8));
    if (kind !== "table") bytes.push(...littleEndian(BigInt(1_700_000_000 + i * 60), 8));
    make(bytes, leaves);
    return leaves;
  });
  return { bytes: Uint8Array.from(bytes), records };
}

// The field types that the search tries, how common each is, and how each would read some bytes.
import { LENGTH_BYTES } from "../../codecs/s2s/measure.ts";
import { primitiveType, sliceOf, type ZigType } from "../../zig/types/model.ts";
import {
  boolBits,
  floatBits,
  integerBits,
  lengthBits,
  type Sample,
  textBits,
  wideFloatBits,
} from "./likelihood.ts";

export interface Choice {
  readonly type: ZigType;
  /** The share of fields that have this type. */
  readonly share: number;
}

/** One place in each of several records, and where each of those records ends. */
export interface Column {
  readonly starts: readonly number[];
  readonly limits: readonly number[];
}

export interface Reading {
  readonly ends: readonly number[];
  /** For each of the shape's choices; infinite if the bytes rule it out. */
  bits(): readonly number[];
}

/** Types that take up the same bytes. */
export interface Shape {
  readonly choices: readonly Choice[];
  read(column: Column, judge: Judge): Reading | undefined;
}

const SHARES: Readonly<Record<number, Readonly<Record<string, number>>>> = {
  1: { u8: 0.08, i8: 0.045, bool: 0.1 },
  2: { u16: 0.07, i16: 0.05, f16: 0.001 },
  3: { u24: 0.0005, i24: 0.0002 },
  4: { u32: 0.09, i32: 0.07, f32: 0.08, c_int: 0.0005, c_uint: 0.0002 },
  6: { u48: 0.0003 },
  8: { u64: 0.09, i64: 0.06, f64: 0.07, isize: 0.003 },
  10: { f80: 0.0003 },
  16: { u128: 0.008, i128: 0.003, f128: 0.0005 },
};
const TEXT = sliceOf(primitiveType("u8")!);
/** Items of a slice, and of each record's slices of text, that are looked at. */
const MOST_ITEMS = 48;
const MOST_TEXTS = 1000;
const MOST_DOUBTED_BITS = 12;
/** What it takes to name one more field. */
const FIELD_BITS = 3.5;

function scalars(width: number): Choice[] {
  return Object.entries(SHARES[width]!).map(([name, share]) => ({
    type: primitiveType(name)!,
    share,
  }));
}

const SCALARS = new Map(
  Object.keys(SHARES).map((width) => [Number(width), scalars(Number(width))]),
);

/** Multipliers that fold a list of positions into one number. */
const SALTS = Array.from(
  { length: 64 },
  (_, i) => Math.imul((i + 1) ** 4 + i * 7919, 0x9e3779b1) >>> 6,
);

export function fingerprint(positions: readonly number[]): number {
  let sum = positions.length;
  for (let i = 0; i < positions.length; i++) sum += positions[i]! * SALTS[i & 63]!;
  return sum;
}

function scalarBits(
  sample: Sample,
  offsets: readonly number[],
  width: number,
  type: ZigType,
): number {
  if (type.kind === "int") return integerBits(sample, offsets, width, type.signed);
  if (type.kind === "bool") return boolBits(sample, offsets);
  return width > 8
    ? wideFloatBits(sample, offsets, width)
    : floatBits(sample, offsets, width as 2 | 4 | 8);
}

interface Weights {
  /** For each scalar type of the column's width. */
  readonly bits: readonly number[];
  /** For the best account of the column, as one field or as several. */
  readonly least: number;
}

/** Weighs columns of one sample, each only once. */
export class Judge {
  readonly sample: Sample;
  /** Columns weighed, which is most of the work of building a lattice. */
  work = 0;
  readonly #known = new Map<number, Map<number, Weights>>(
    [...SCALARS.keys()].map((width) => [width, new Map()]),
  );

  constructor(sample: Sample) {
    this.sample = sample;
  }

  /** The bits for each scalar type of a width, `shift` bytes on from some offsets. */
  scalar(offsets: readonly number[], width: number, shift = 0): readonly number[] {
    return this.#weigh(offsets, width, shift).bits;
  }

  #weigh(offsets: readonly number[], width: number, shift: number): Weights {
    if (shift > 0) offsets = offsets.map((at) => at + shift);
    const known = this.#known.get(width)!;
    const key = fingerprint(offsets);
    let weights = known.get(key);
    if (weights !== undefined) return weights;
    this.work++;
    const own = SCALARS.get(width)!.map(({ type }) =>
      scalarBits(this.sample, offsets, width, type)
    );
    const half = width / 2;
    const halves = SCALARS.has(half)
      ? this.#weigh(offsets, half, 0).least + this.#weigh(offsets, half, half).least + FIELD_BITS
      : Infinity;
    const least = Math.min(halves, ...own);
    // A model can be wrong, so no type that the bytes allow is put out of reach.
    const bits = own.map((some) =>
      some === Infinity ? some : Math.min(some, least + MOST_DOUBTED_BITS)
    );
    known.set(key, weights = { bits, least });
    return weights;
  }

  /** The length stored at `at`, if so many items of `width` bytes fit before `limit`; else -1. */
  length(at: number, limit: number, width: number): number {
    const { view } = this.sample;
    if (at + LENGTH_BYTES > limit || view.getUint32(at + 4, true) !== 0) return -1;
    const length = view.getUint32(at, true);
    return at + LENGTH_BYTES + length * width <= limit ? length : -1;
  }
}

function fixedShape(width: number, length: number | undefined, share: number): Shape {
  const size = width * (length ?? 1);
  const choices = SCALARS.get(width)!.map((choice): Choice => ({
    type: length === undefined ? choice.type : { kind: "array", length, child: choice.type },
    share: choice.share * share,
  }));
  return {
    choices,
    read({ starts, limits }, judge) {
      if (starts.some((start, row) => start + size > limits[row]!)) return undefined;
      const bits = (): number[] => {
        const total = [...judge.scalar(starts, width)];
        for (let shift = width; shift < size; shift += width) {
          judge.scalar(starts, width, shift).forEach((more, i) => total[i]! += more);
        }
        return total;
      };
      return { ends: starts.map((start) => start + size), bits };
    },
  };
}

function sliceBits(
  judge: Judge,
  ends: readonly number[],
  lengths: readonly number[],
  width: number,
): number[] {
  const total = lengths.reduce((sum, length) => sum + length, 0);
  const own = lengthBits(judge.sample, lengths);
  if (total === 0) return SCALARS.get(width)!.map(() => own);
  const offsets = ends.flatMap((end, row) =>
    Array.from({ length: Math.min(lengths[row]!, 4) }, (_, i) => end - (i + 1) * width)
  ).slice(0, MOST_ITEMS);
  const bits = judge.scalar(offsets, width).map((some) => own + some * total / offsets.length);
  if (width > 1) return bits;
  const ranges = ends.flatMap((end, row) => [end - lengths[row]!, end]);
  const text = Math.min(bits[0]! + 4, own + textBits(judge.sample, ranges));
  // A few last bytes must not make text pass for a list of small numbers.
  return bits.map((other, i) => i === 0 ? text : Math.max(other, text));
}

function sliceShape(width: number): Shape {
  const items = SCALARS.get(width)!;
  const share = (item: Choice): number =>
    item === items[0] && width === 1 ? 0.13 : item.share * 0.015;
  return {
    choices: items.map((item) => ({ type: sliceOf(item.type), share: share(item) })),
    read({ starts, limits }, judge) {
      if (starts.some((start, row) => judge.length(start, limits[row]!, width) < 0)) {
        return undefined;
      }
      const lengths = starts.map((start, row) => judge.length(start, limits[row]!, width));
      const ends = starts.map((start, row) => start + LENGTH_BYTES + lengths[row]! * width);
      return { ends, bits: () => sliceBits(judge, ends, lengths, width) };
    },
  };
}

const TEXTS: Shape = {
  choices: [{ type: sliceOf(TEXT), share: 0.005 }],
  read({ starts, limits }, judge) {
    const [ends, counts, lengths, ranges]: [number[], number[], number[], number[]] = [
      [],
      [],
      [],
      [],
    ];
    for (const [row, start] of starts.entries()) {
      const count = judge.length(start, limits[row]!, LENGTH_BYTES);
      if (count < 0 || count > MOST_TEXTS) return undefined;
      let at = start + LENGTH_BYTES;
      for (let i = 0; i < count; i++) {
        const length = judge.length(at, limits[row]!, 1);
        if (length < 0) return undefined;
        ranges.push(at + LENGTH_BYTES, at += LENGTH_BYTES + length);
        lengths.push(length);
      }
      counts.push(count);
      ends.push(at);
    }
    const { sample } = judge;
    const content = lengths.length === 0
      ? 0
      : lengthBits(sample, lengths) + textBits(sample, ranges);
    return { ends, bits: () => [lengthBits(sample, counts) + content] };
  },
};

export const SHAPES: readonly Shape[] = [
  ...[...SCALARS.keys()].map((width) => fixedShape(width, undefined, 1)),
  ...[1, 2, 4, 8].map(sliceShape),
  TEXTS,
  ...[2, 3, 4, 6, 8, 16, 20, 32].map((length) => fixedShape(1, length, 0.01)),
  ...[2, 4, 8].flatMap((width) => [2, 3, 4].map((length) => fixedShape(width, length, 0.004))),
];

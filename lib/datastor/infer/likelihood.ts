// How many bits it takes to describe a column of bytes as each type. The fewer, the likelier the
// type. These figures only order the search: the hash alone decides.

/** The records that the search looks at, end to end. */
export interface Sample {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** What one value counts for. Below 1, it keeps a model's small errors from adding up. */
  readonly weight: number;
}

const { log2, abs, min, max } = Math;

/** Bits to say which class each value is in. */
function classBits(counts: readonly number[], total: number): number {
  return counts.reduce((bits, count) => count === 0 ? bits : bits + count * log2(total / count), 0);
}

function integerAt(bytes: Uint8Array, at: number, width: number, signed: boolean): number {
  const flip = signed && bytes[at + width - 1]! >= 0x80 ? 0xff : 0;
  let value = 0;
  for (let i = at + width - 1; i >= at; i--) value = value * 256 + (bytes[i]! ^ flip);
  return flip === 0 ? value : -value - 1;
}

/** Whether a value other than zero is -1, or the least or greatest of its width, signed or not. */
function isExtreme(bytes: Uint8Array, at: number, width: number): boolean {
  const top = bytes[at + width - 1]!;
  const rest = top === 0x80 ? 0 : top === 0x7f || top === 0xff ? 0xff : -1;
  for (let i = 0; i < width - 1; i++) if (bytes[at + i] !== rest) return false;
  return rest >= 0;
}

/** The best of: any value, values from zero, a cluster, round numbers, or a mix of magnitudes. */
export function integerBits(
  sample: Sample,
  offsets: readonly number[],
  width: number,
  signed: boolean,
): number {
  const { length } = offsets;
  // A class for each number of bytes in use, and a last one for the type's extremes.
  const counts = new Array<number>(width + 2).fill(0);
  const largest = [...new Array<number>(width + 1).fill(0), 2];
  let [low, high, roundBits] = [Infinity, -Infinity, Infinity];
  for (const at of offsets) {
    const value = integerAt(sample.bytes, at, width, signed);
    [low, high] = [min(low, value), max(high, value)];
    const size = abs(value);
    const rank = size === 0
      ? 0
      : isExtreme(sample.bytes, at, width)
      ? width + 1
      : min(width, (log2(size) >> 3) + 1);
    counts[rank]!++;
    if (size > 0) roundBits = min(roundBits, lowZeroBits(sample.bytes, at));
    if (rank <= width) largest[rank] = max(largest[rank]!, size);
  }
  const reach = max(abs(low), abs(high));
  const unusual = (signed && low >= 0 ? 1.5 : 0) + (reach === 1 && low >= 0 ? 2 : 0);
  const fromZero = length * log2(max(high, 0) - min(low, 0) + 1);
  // Doubles have dropped the low bits of a large value, and a few values understate their spread.
  const spread = max((high - low) * (length + 1) / max(1, length - 1), reach / 2 ** 52) + 1;
  const mixed = classBits(counts, length) +
    (low < 0 ? length - counts[0]! - counts[width + 1]! : 0) +
    counts.reduce((bits, count, rank) => bits + count * log2(largest[rank]! + 1), 0);
  const classes = counts.filter((count) => count > 0).length;
  return min(
    0.5 + sample.weight * length * width * 8,
    unusual + (reach === 0 ? 5 : 3 + log2(width) / 2) + sample.weight * fromZero,
    unusual + 7 + max(0, log2((reach + 1) / spread)) + sample.weight * length * log2(spread),
    unusual + 7.5 +
      sample.weight * length * log2((max(high, 0) - min(low, 0)) / 2 ** roundBits + 1),
    unusual + 4 + 1.5 * classes + sample.weight * mixed,
  );
}

export function boolBits(sample: Sample, offsets: readonly number[]): number {
  let set = 0;
  for (const at of offsets) {
    if (sample.bytes[at]! > 1) return Infinity;
    set += sample.bytes[at]!;
  }
  const { length } = offsets;
  return min(sample.weight * length, 2.5 + sample.weight * classBits([set, length - set], length));
}

/** The steps that people's numbers come in: tenths, cents, quarters. */
const GRIDS = [1, 2, 4, 10, 16, 100, 256, 1000, 1e4, 1e6];
const FLOATS = {
  2: { fractionBits: 10, farthest: 13, round: Math.f16round },
  4: { fractionBits: 23, farthest: 50, round: Math.fround },
  8: { fractionBits: 52, farthest: 80, round: (value: number): number => value },
} as const;

function floatAt(view: DataView, at: number, width: number): number {
  return width === 8
    ? view.getFloat64(at, true)
    : width === 4
    ? view.getFloat32(at, true)
    : view.getFloat16(at, true);
}

function lowZeroBits(bytes: Uint8Array, at: number): number {
  let zeros = 0;
  for (; bytes[at] === 0; at++) zeros += 8;
  return zeros + 31 - Math.clz32(bytes[at]! & -bytes[at]!);
}

/** Bits for floats of everyday size: by sign, exponent and fraction, or as steps on a grid. */
function ordinaryFloatBits(sample: Sample, offsets: readonly number[], width: 2 | 4 | 8): number {
  const { fractionBits, round } = FLOATS[width];
  const { length } = offsets;
  const values = offsets.map((at) => floatAt(sample.view, at, width));
  const exponents = values.map((value) => Math.floor(log2(abs(value))));
  const used = offsets.map((at) => max(0, fractionBits - lowZeroBits(sample.bytes, at)));
  const [low, high, least, most] = [
    min(...values),
    max(...values),
    min(...exponents),
    max(...exponents),
  ];
  const drop = exponents.reduce((sum, exponent) => sum + most - exponent, 0) / length;
  const halving = drop === 0 ? 0 : (drop + 1) * log2(drop + 1) - drop * log2(drop);
  const each = (low < 0 && high > 0 ? 1 : 0) + min(log2(most - least + 1), halving);
  const fractions = min(length * max(...used), used.reduce((sum, bits) => sum + bits + 2, 0));
  const scale = 1.5 + 1.3 * log2(2 + abs(most)) + (high < 0 ? 2 : 0);
  const bits = scale + sample.weight * (length * each + fractions) +
    (max(...used) < fractionBits ? 2 : 0);

  const reach = max(abs(low), abs(high));
  const grid = GRIDS.find((steps) =>
    reach * steps < 2 ** (fractionBits - 2) &&
    values.every((value) => round(Math.round(value * steps) / steps) === value)
  );
  if (grid === undefined) return bits;
  const spread = (high - low) * grid * (length + 1) / max(1, length - 1) + 1;
  return min(bits, 6 + max(0, log2(reach * grid / spread)) + sample.weight * length * log2(spread));
}

export function floatBits(sample: Sample, offsets: readonly number[], width: 2 | 4 | 8): number {
  const { length } = offsets;
  const bound = 2 ** FLOATS[width].farthest;
  const ordinary: number[] = [];
  let [zeros, specials, wild] = [0, 0, 0];
  for (const at of offsets) {
    const size = abs(floatAt(sample.view, at, width));
    if (size === 0) zeros++;
    else if (size < bound && size > 1 / bound) ordinary.push(at);
    else if (
      !Number.isFinite(size) && lowZeroBits(sample.bytes, at) >= FLOATS[width].fractionBits - 1
    ) specials++;
    else wild++;
  }
  const anyBits = 4 + sample.weight * length * width * 8;
  if (wild * 2 > length) return anyBits;
  const classes = (zeros === length ? 6 : zeros > 0 ? 2 : 0) + (specials > 0 ? 4 : 0) +
    (wild > 0 ? 5 : 0);
  const rest = classBits([ordinary.length, zeros, specials, wild], length) + specials * 2 +
    wild * width * 8;
  const own = ordinary.length === 0 ? 0 : ordinaryFloatBits(sample, ordinary, width);
  return min(anyBits, classes + own + sample.weight * rest);
}

/** Bits for an f80 or f128, whose last two bytes are its sign and exponent. */
export function wideFloatBits(sample: Sample, offsets: readonly number[], width: number): number {
  let bits = 0;
  for (const at of offsets) {
    const exponent = sample.view.getUint16(at + width - 2, true) & 0x7fff;
    const fraction = max(0, (width - 2) * 8 - lowZeroBits(sample.bytes, at));
    const isSpecial = exponent === 0 || exponent === 0x7fff;
    bits += fraction +
      (abs(exponent - 0x3fff) < FLOATS[8].farthest || (isSpecial && fraction < 3) ? 7 : 20);
  }
  return 5 + sample.weight * bits;
}

/** Bits for the content of strings, given as pairs of start and end. */
export function textBits(sample: Sample, ranges: readonly number[]): number {
  let [total, control] = [0, 0];
  for (let i = 0; i < ranges.length; i += 2) {
    const [start, end] = [ranges[i]!, ranges[i + 1]!];
    total += end - start;
    for (let at = start; at < min(end, start + 64); at++) if (sample.bytes[at]! < 9) control++;
  }
  return min(5 + sample.weight * total * 8, sample.weight * (total * 5.5 + control * 12));
}

/** Bits for the lengths of slices. */
export function lengthBits(sample: Sample, lengths: readonly number[]): number {
  const [shortest, longest] = [min(...lengths), max(...lengths)];
  if (longest === 0) return 5;
  return (shortest === longest ? 3 : 1) +
    sample.weight * lengths.length * log2(longest - shortest + 1);
}

// Exact arithmetic on number literals, for what an f64 cannot settle. Zig holds floats as f128.

/** `mantissa * 2 ** exponent`, with an odd mantissa or both zero. */
export interface BinaryFloat {
  readonly mantissa: bigint;
  readonly exponent: number;
}

export interface FloatFormat {
  readonly precision: number;
  /** Finite values are below 2 to this power. */
  readonly maxExponent: number;
}

export const F64: FloatFormat = { precision: 53, maxExponent: 1024 };
export const F128: FloatFormat = { precision: 113, maxExponent: 16_384 };

const ZERO: BinaryFloat = { mantissa: 0n, exponent: 0 };

function bitLength(value: bigint): number {
  const hex = value.toString(16);
  return hex.length * 4 - (Math.clz32(parseInt(hex[0]!, 16)) - 28);
}

/** Rounds a valid float literal to nearest, ties to even. Undefined means infinity. */
export function roundLiteral(literal: string, format: FloatFormat): BinaryFloat | undefined {
  const text = literal.replaceAll("_", "");
  const isHex = text[1] === "x";
  const [digits = "", written = "0"] = isHex ? text.slice(2).split(/p/i) : text.split(/e/i);
  const [whole = "", fraction = ""] = digits.split(".");
  let top = BigInt(`${isHex ? "0x" : ""}0${whole}${fraction}`);
  if (top === 0n) return ZERO;
  let exponent = Number(written) - (isHex ? 4 : 1) * fraction.length;
  const least = 3 - format.maxExponent - format.precision;
  const roughBits = bitLength(top) + exponent * (isHex ? 1 : Math.log2(10));
  if (roughBits > format.maxExponent + 2) return undefined;
  if (roughBits < least - 2) return ZERO;
  if (!isHex && exponent >= 0) top *= 5n ** BigInt(exponent);
  else if (!isHex) {
    // Divide with bits to spare; the lowest one records whether anything was left over.
    const bottom = 5n ** BigInt(-exponent);
    const shift = bitLength(bottom) + format.precision + 2;
    top <<= BigInt(shift);
    top = (top / bottom) << 1n | (top % bottom === 0n ? 0n : 1n);
    exponent -= shift + 1;
  }
  const excess = Math.max(bitLength(top) - format.precision, least - exponent);
  if (excess > 0) {
    const half = 1n << BigInt(excess - 1);
    const dropped = top & (half * 2n - 1n);
    top >>= BigInt(excess);
    if (dropped > half || (dropped === half && (top & 1n) === 1n)) top++;
    exponent += excess;
  }
  if (top === 0n) return ZERO;
  if (bitLength(top) + exponent > format.maxExponent) return undefined;
  const zeros = bitLength(top & -top) - 1;
  return { mantissa: top >> BigInt(zeros), exponent: exponent + zeros };
}

/** The integer that a float literal equals as an f128, if there is one. */
export function wholeValue(literal: string): bigint | undefined {
  const value = roundLiteral(literal, F128);
  return value === undefined || value.exponent < 0
    ? undefined
    : value.mantissa << BigInt(value.exponent);
}

export function sameFloat(a: BinaryFloat | undefined, b: BinaryFloat | undefined): boolean {
  return a?.mantissa === b?.mantissa && a?.exponent === b?.exponent;
}

// Exact conversion between decimal text and floats of every width that Zig has.
import type { FloatBits } from "../../zig/types/model.ts";

interface Format {
  /** Bits of the significand, its leading one included. */
  readonly precision: number;
  readonly exponentBits: number;
  /** Bits below the exponent. Only f80 stores the leading one. */
  readonly storedBits: number;
}

const FORMATS: Readonly<Record<FloatBits, Format>> = {
  16: { precision: 11, exponentBits: 5, storedBits: 10 },
  32: { precision: 24, exponentBits: 8, storedBits: 23 },
  64: { precision: 53, exponentBits: 11, storedBits: 52 },
  80: { precision: 64, exponentBits: 15, storedBits: 64 },
  128: { precision: 113, exponentBits: 15, storedBits: 112 },
};

export function precisionOf(bits: FloatBits): number {
  return FORMATS[bits].precision;
}

/** The power of two of the last bit of a subnormal. */
function leastExponent({ precision, exponentBits }: Format): number {
  return 3 - 2 ** (exponentBits - 1) - precision;
}

function bitLength(value: bigint): number {
  return value === 0n ? 0 : value.toString(2).length;
}

/** 2^twos * 10^tens as a fraction. */
function ratio(twos: number, tens: number): [above: bigint, below: bigint] {
  const part = (sign: number): bigint =>
    10n ** BigInt(Math.max(0, sign * tens)) << BigInt(Math.max(0, sign * twos));
  return [part(1), part(-1)];
}

function divideToEven(above: bigint, below: bigint): bigint {
  const quotient = above / below;
  const excess = (above - quotient * below) * 2n - below;
  return excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** Lays out `digits` times 10^tens as JavaScript lays out a number. */
function layOut(digits: string, tens: number): string {
  const point = digits.length + tens;
  if (point > 21 || point <= -6) {
    const fraction = digits.length > 1 ? `.${digits.slice(1)}` : "";
    return `${digits[0]}${fraction}e${point > 0 ? "+" : "-"}${Math.abs(point - 1)}`;
  }
  if (tens >= 0) return digits + "0".repeat(tens);
  if (point <= 0) return `0.${"0".repeat(-point)}${digits}`;
  return `${digits.slice(0, point)}.${digits.slice(point)}`;
}

/** The shortest decimal that rounds to significand * 2^exponent, and the nearest of that length. */
function shortest(significand: bigint, exponent: number, gapBelowIsHalf: boolean): string {
  // In quarters of the last bit, the decimals that round here lie between `low` and `high`.
  const middle = significand * 4n;
  const [low, high] = [middle - (gapBelowIsHalf ? 1n : 2n), middle + 2n];
  const open = significand % 2n;
  const firstTens = Math.floor((exponent - 2) * Math.log10(2)) - 1;
  const [above, below] = ratio(exponent - 2, -firstTens);
  let least = (low * above + open + below - 1n) / below;
  let most = (high * above - open) / below;
  let dropped = 0;
  for (; (least + 9n) / 10n <= most / 10n; dropped++) {
    [least, most] = [(least + 9n) / 10n, most / 10n];
  }
  const nearest = divideToEven(middle * above, below * 10n ** BigInt(dropped));
  const chosen = nearest < least ? least : nearest > most ? most : nearest;
  return layOut(String(chosen), firstTens + dropped);
}

/** The shortest text that reads back as the same bits, or "nan", "inf" or "-inf". */
export function floatText(raw: bigint, bits: FloatBits): string {
  const format = FORMATS[bits];
  const sign = raw >> BigInt(bits - 1) === 0n ? "" : "-";
  const biased = Number(BigInt.asUintN(format.exponentBits, raw >> BigInt(format.storedBits)));
  const fraction = BigInt.asUintN(format.precision - 1, raw);
  if (biased === 2 ** format.exponentBits - 1) return fraction === 0n ? `${sign}inf` : "nan";
  const leading = bits !== 80 && biased > 0 ? 1n << BigInt(format.precision - 1) : 0n;
  const significand = BigInt.asUintN(format.storedBits, raw) | leading;
  if (significand === 0n) return `${sign}0`;
  const exponent = leastExponent(format) + Math.max(0, biased - 1);
  return sign + shortest(significand, exponent, fraction === 0n && biased > 1);
}

const DECIMAL = /^(-?)(\d+)(?:\.(\d+))?(?:[eE]([-+]?\d+))?$/;
/** Past this power of ten every format has overflowed, or rounded to zero. */
const FARTHEST_TENS = 5000;

/** The bits of the float nearest to a decimal, "nan", "inf" or "-inf"; or else what is wrong. */
export function floatBits(text: string, bits: FloatBits): bigint | "not a number" | "too large" {
  const format = FORMATS[bits];
  const leading = 1n << BigInt(format.precision - 1);
  const infinite = 2 ** format.exponentBits - 1;
  const assemble = (biased: number, significand: bigint): bigint =>
    (text[0] === "-" ? 1n << BigInt(bits - 1) : 0n) | BigInt(biased) << BigInt(format.storedBits) |
    BigInt.asUintN(format.storedBits, significand);
  if (text === "nan") return assemble(infinite, leading | leading >> 1n);
  if (text === "inf" || text === "-inf") return assemble(infinite, leading);
  const [, , whole, fraction = "", power = "0"] = DECIMAL.exec(text) ?? [];
  if (whole === undefined) return "not a number";
  const digits = (whole + fraction).replace(/^0+/, "");
  const tens = Number(power) - fraction.length;
  if (digits === "" || digits.length + tens < -FARTHEST_TENS) return assemble(0, 0n);
  if (digits.length + tens > FARTHEST_TENS) return "too large";

  const [scale, below] = ratio(0, tens);
  const above = BigInt(digits) * scale;
  const estimate = bitLength(above) - bitLength(below) - format.precision;
  for (let exponent = Math.max(estimate, leastExponent(format));; exponent++) {
    const [up, down] = ratio(-exponent, 0);
    const significand = divideToEven(above * up, below * down);
    if (significand >= leading * 2n) continue;
    const biased = significand < leading ? 0 : exponent - leastExponent(format) + 1;
    return biased >= infinite ? "too large" : assemble(biased, significand);
  }
}

/** A number as `floatBits` reads it. */
export function numberText(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  return Object.is(value, -0) ? "-0" : String(value);
}

/** The number that a text from `floatText` spells. */
export function textNumber(text: string): number {
  return Number(text.replace("inf", "Infinity"));
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const single = new Float32Array(1);
const singleBits = new Uint32Array(single.buffer);
const powersOfTwo = new Map<number, number>();

function exactShortSingle(raw: number): number {
  return textNumber(floatText(BigInt(raw), 32));
}

/** For an f32, the double that prints as its shortest decimal: 0.7, not 0.699999988079071. */
export function shortSingle(value: number): number {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || (size < 2 ** 24 && Number.isInteger(value))) return value;
  single[0] = value;
  const raw = singleBits[0]!;
  if ((raw & 0x7fffff) === 0) {
    if (!powersOfTwo.has(raw)) powersOfTwo.set(raw, exactShortSingle(raw));
    return powersOfTwo.get(raw)!;
  }
  // Here every product and quotient is near enough to exact, and a close call goes the slow way.
  if (size < 2 ** 24 && size > 1e-12) {
    for (let places = 1; places < POWERS_OF_TEN.length; places++) {
      const scaled = value * POWERS_OF_TEN[places]!;
      const digits = Math.round(scaled);
      const candidate = digits / POWERS_OF_TEN[places]!;
      const nudge = candidate * 2 ** -50;
      const [under, over] = [Math.fround(candidate - nudge), Math.fround(candidate + nudge)];
      if (under !== value && over !== value) continue;
      if (under === over && Math.abs(scaled - digits) < 0.499) return candidate;
      break;
    }
  }
  return exactShortSingle(raw);
}

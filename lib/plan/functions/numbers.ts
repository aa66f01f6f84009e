// Functions of numbers.
import { clearBit, newBitmap } from "../../columns/bitmap.ts";
import {
  doublesOf,
  exactNumbersOf,
  fitsInt,
  floatVector,
  intVector,
  isBig,
  vectorOfBigints,
} from "../../columns/numbers.ts";
import { specialized } from "../../columns/compiled/specialize.ts";
import type { ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { overflow, spellInt } from "./arithmetic.ts";
import type { Call, FunctionDefinition, Kernel } from "./definition.ts";

type Unary = (x: number) => number;

function apply(values: Float64Array, out: Float64Array, unary: Unary): void {
  for (let row = 0; row < out.length; row++) out[row] = unary(values[row]!);
}

function mapped(values: Float64Array, unary: Unary, { length, arena }: Call): Float64Array {
  const out = arena.doubles(length);
  specialized(apply, length, out, unary.name)(values, out, unary);
  return out;
}

/** For a function that leaves an int as it is. */
function ofFloats(unary: Unary): Kernel {
  return ([x], call) =>
    call.type.kind === "int" ? x! : floatVector(mapped(doublesOf(x!, call.arena), unary, call));
}

/** For a function that gives null below `least`. */
function withDomain(unary: Unary, least: number): Kernel {
  return ([x], call) => {
    const values = doublesOf(x!, call.arena);
    const out = mapped(values, unary, call);
    let valid: Uint8Array | null = null;
    for (let row = 0; row < out.length; row++) {
      if (!(values[row]! < least)) continue;
      clearBit(valid ??= newBitmap(out.length).fill(0xff), row);
      out[row] = 0;
    }
    return floatVector(out, valid);
  };
}

function eachBigint(x: Vector, call: Call, compute: (x: bigint, row: number) => bigint): Vector {
  return vectorOfBigints(Array.from(exactNumbersOf(x), (value, row) => {
    const result = compute(BigInt(value), row);
    if (fitsInt(result, call.type)) return result;
    return overflow(call, spellInt(result, call.type), call.type);
  }));
}

const abs: Kernel = ([x], call) => {
  if (isBig(x!)) return eachBigint(x!, call, (value) => value < 0n ? -value : value);
  const out = mapped(doublesOf(x!, call.arena), Math.abs, call);
  return call.type.kind === "int" ? intVector(out) : floatVector(out);
};

/** The last is an infinity. */
const POWERS_OF_TEN = Float64Array.from({ length: 310 }, (_, power) => Number(`1e${power}`));
const MOST_FIXED_DIGITS = 100;

function roundFloat(x: number, digits: number): number {
  const scale = POWERS_OF_TEN[Math.min(Math.abs(digits), POWERS_OF_TEN.length - 1)]!;
  const scaled = digits < 0 ? x / scale : x * scale;
  if (!Number.isFinite(scaled)) return x;
  // Scaling may round a value that is just under a half up to it. toFixed reads the exact digits.
  if (Math.abs(scaled % 1) === 0.5 && digits > 0 && digits <= MOST_FIXED_DIGITS) {
    return Number(x.toFixed(digits));
  }
  const whole = Math.sign(scaled) * Math.round(Math.abs(scaled));
  return whole === 0 ? whole : digits < 0 ? whole * scale : whole / scale;
}

/** No int that a double holds has this many digits. */
const MOST_INT_DIGITS = 40;

function roundBigint(x: bigint, digits: number): bigint {
  if (digits >= 0) return x;
  const scale = 10n ** BigInt(Math.min(-digits, String(x).length + 1));
  return (x + (x < 0n ? -scale : scale) / 2n) / scale * scale;
}

function roundInts(x: Vector, digits: Float64Array, call: Call): Vector {
  const exactly = (): Vector => eachBigint(x, call, (n, row) => roundBigint(n, digits[row]!));
  if (isBig(x)) return exactly();
  const values = doublesOf(x, call.arena);
  const out = call.arena.doubles(call.length);
  for (let row = 0; row < out.length; row++) {
    const scale = POWERS_OF_TEN[Math.min(Math.max(-digits[row]!, 0), MOST_INT_DIGITS)]!;
    const value = values[row]!;
    const rest = value % scale;
    out[row] = value - rest + (Math.abs(rest) * 2 >= scale ? Math.sign(rest) * scale : 0);
    if (Math.abs(out[row]!) > Number.MAX_SAFE_INTEGER) return exactly();
  }
  return intVector(out);
}

const round: Kernel = ([x, places], call) => {
  const digits = doublesOf(places!, call.arena);
  if (call.type.kind === "int") return roundInts(x!, digits, call);
  const values = doublesOf(x!, call.arena);
  const out = call.arena.doubles(call.length);
  for (let row = 0; row < out.length; row++) out[row] = roundFloat(values[row]!, digits[row]!);
  return floatVector(out);
};

const pow: Kernel = ([base, exponent], { length, arena }) => {
  const bases = doublesOf(base!, arena);
  const exponents = doublesOf(exponent!, arena);
  const out = arena.doubles(length);
  for (let row = 0; row < length; row++) {
    const x = bases[row]!;
    const y = exponents[row]!;
    // IEEE 754 gives 1 for these, where JavaScript gives NaN.
    const isOne = x === 1 || (x === -1 && Math.abs(y) === Infinity);
    out[row] = isOne ? 1 : y === 2 ? x * x : x ** y;
  }
  return floatVector(out);
};

const SAME_TYPE = ["int -> int", "float -> float"];
const FLOAT = ["float -> float"];

function startsWithInt([first]: readonly ValueType[]): boolean {
  return first!.kind === "int";
}

export const NUMBER_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "ABS",
    usage: "ABS(x)",
    help: "x without its sign",
    signatures: SAME_TYPE,
    kernel: abs,
    canFail: startsWithInt,
  },
  {
    name: "ROUND",
    usage: "ROUND(x, digits = 0)",
    help: "x to that many decimals, a half going away from zero; -2 gives hundreds",
    signatures: ["int int -> int", "float int -> float"],
    defaults: [0],
    kernel: round,
    canFail: startsWithInt,
  },
  {
    name: "FLOOR",
    usage: "FLOOR(x)",
    help: "The nearest whole number that is not above x",
    signatures: SAME_TYPE,
    kernel: ofFloats(Math.floor),
  },
  {
    name: "CEIL",
    usage: "CEIL(x)",
    help: "The nearest whole number that is not below x",
    signatures: SAME_TYPE,
    kernel: ofFloats(Math.ceil),
  },
  {
    name: "POW",
    usage: "POW(x, y)",
    help: "x to the power y, as a float",
    signatures: ["float float -> float"],
    kernel: pow,
  },
  {
    name: "SQRT",
    usage: "SQRT(x)",
    help: "The square root; null if x is negative",
    signatures: FLOAT,
    kernel: withDomain(Math.sqrt, 0),
  },
  {
    name: "LN",
    usage: "LN(x)",
    help: "The natural logarithm; null if x is 0 or negative",
    signatures: FLOAT,
    kernel: withDomain(Math.log, Number.MIN_VALUE),
  },
  {
    name: "LOG10",
    usage: "LOG10(x)",
    help: "The logarithm to base 10; null if x is 0 or negative",
    signatures: FLOAT,
    kernel: withDomain(Math.log10, Number.MIN_VALUE),
  },
  {
    name: "EXP",
    usage: "EXP(x)",
    help: "e to the power x",
    signatures: FLOAT,
    kernel: ofFloats(Math.exp),
  },
];

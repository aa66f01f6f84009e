// Arithmetic runs on doubles. Ints are checked afterwards, and done again as bigints if any is too large.
import { clearBit, newBitmap } from "../../columns/bitmap.ts";
import { decimalText } from "../../columns/cast/decimal.ts";
import {
  doublesOf,
  exactNumbersOf,
  fitsInt,
  floatVector,
  intVector,
  isBig,
  vectorOfBigints,
} from "../../columns/numbers.ts";
import { decimalOf, typeName, type ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Integer } from "../../text/integer.ts";
import type { Call, FunctionDefinition, Kernel } from "./definition.ts";
import { TEXT_FUNCTIONS } from "./text.ts";

interface Operation {
  readonly symbol: string;
  /** A loop for each operation, since one that calls a function for each row is many times slower. */
  loop(a: Float64Array, b: Float64Array, out: Float64Array): void;
  exact?(a: bigint, b: bigint): bigint;
  readonly divides?: boolean;
}

const ADD: Operation = {
  symbol: "+",
  loop(a, b, out): void {
    for (let i = 0; i < out.length; i++) out[i] = a[i]! + b[i]!;
  },
  exact: (a, b) => a + b,
};

const SUBTRACT: Operation = {
  symbol: "-",
  loop(a, b, out): void {
    for (let i = 0; i < out.length; i++) out[i] = a[i]! - b[i]!;
  },
  exact: (a, b) => a - b,
};

const MULTIPLY: Operation = {
  symbol: "*",
  loop(a, b, out): void {
    for (let i = 0; i < out.length; i++) out[i] = a[i]! * b[i]!;
  },
  exact: (a, b) => a * b,
};

const DIVIDE: Operation = {
  symbol: "/",
  loop(a, b, out): void {
    for (let i = 0; i < out.length; i++) out[i] = a[i]! / b[i]!;
  },
  divides: true,
};

const QUOTIENT: Operation = {
  symbol: "DIV",
  loop(a, b, out): void {
    for (let i = 0; i < out.length; i++) out[i] = Math.trunc(a[i]! / b[i]!);
  },
  exact: (a, b) => a / b,
  divides: true,
};

const REMAINDER: Operation = {
  symbol: "%",
  loop(a, b, out): void {
    for (let i = 0; i < out.length; i++) {
      const x = a[i]!;
      const y = b[i]!;
      // The remainder of doubles is a call into the runtime.
      out[i] = x > 0 && y > 0 && (x | 0) === x && (y | 0) === y ? (x | 0) % (y | 0) : x % y;
    }
  },
  exact: (a, b) => a % b,
  divides: true,
};

/** Turns -0 into 0, and returns whether every value is an exact integer. */
export function settleInts(values: Float64Array): boolean {
  let safe = true;
  for (let i = 0; i < values.length; i++) {
    const value = values[i]! + 0;
    values[i] = value;
    if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) safe = false;
  }
  return safe;
}

/** Dividing by zero gives null. */
function withoutZeroDivisors(divisors: Float64Array, out: Float64Array): Uint8Array | null {
  let valid: Uint8Array | null = null;
  for (let i = 0; i < out.length; i++) {
    if (divisors[i] !== 0) continue;
    clearBit(valid ??= newBitmap(out.length).fill(0xff), i);
    out[i] = 0;
  }
  return valid;
}

function unitPlacesOf(type: ValueType): number | undefined {
  return type.kind === "int" ? type.unitPlaces : undefined;
}

/** An int as its user knows it, which is as a decimal if it is the digits of one. */
export function spellInt(value: Integer, type: ValueType): string {
  const places = unitPlacesOf(type);
  return places === undefined ? String(value) : decimalText(value, places);
}

/** `type` is the one that the result does not fit. */
export function overflow(call: Pick<Call, "fail">, spelled: string, type: ValueType): never {
  const places = unitPlacesOf(type);
  const name = places === undefined ? "an int" : typeName(decimalOf(places));
  return call.fail(`overflow: ${spelled} does not fit ${name}`, "FLOAT() gives a number that does");
}

function exactly(operation: Operation, args: readonly Vector[], call: Call): bigint[] {
  const [a, b] = args.map(exactNumbersOf);
  return Array.from({ length: call.length }, (_, i) => {
    const [x, y] = [BigInt(a![i]!), BigInt(b![i]!)];
    const result = operation.divides && y === 0n ? 0n : operation.exact!(x, y);
    if (fitsInt(result, call.type)) return result;
    const spelled = [x, y].map((value, side) => spellInt(value, call.argumentTypes[side]!));
    return overflow(call, spelled.join(` ${operation.symbol} `), call.type);
  });
}

function kernelOf(operation: Operation): Kernel {
  return (args, call) => {
    const { arena, length } = call;
    const out = arena.doubles(length);
    const b = doublesOf(args[1]!, arena);
    operation.loop(doublesOf(args[0]!, arena), b, out);
    const valid = operation.divides ? withoutZeroDivisors(b, out) : null;
    if (call.type.kind === "float") return floatVector(out, valid);
    if (!args.some(isBig) && settleInts(out)) return intVector(out, valid);
    return vectorOfBigints(exactly(operation, args, call), valid);
  };
}

const negate: Kernel = ([operand], call) => {
  if (isBig(operand!)) {
    return vectorOfBigints(Array.from(exactNumbersOf(operand!), (value) => {
      return fitsInt(-value, call.type)
        ? -BigInt(value)
        : overflow(call, `-(${spellInt(value, call.type)})`, call.type);
    }));
  }
  const values = doublesOf(operand!, call.arena);
  const out = call.arena.doubles(call.length);
  for (let i = 0; i < out.length; i++) out[i] = -values[i]!;
  if (call.type.kind === "float") return floatVector(out);
  settleInts(out);
  return intVector(out);
};

const NUMBERS = ["int int -> int", "float float -> float"];
const unlessFloat = ([first]: readonly ValueType[]): boolean => first!.kind !== "float";

function operator(operation: Operation, help: string): FunctionDefinition {
  const { symbol: name } = operation;
  const kernel = kernelOf(operation);
  return { name, usage: `a ${name} b`, help, signatures: NUMBERS, kernel, canFail: unlessFloat };
}

const add = kernelOf(ADD);
const concatenate = TEXT_FUNCTIONS.find(({ name }) => name === "CONCAT")!.kernel!;

export const ARITHMETIC: readonly FunctionDefinition[] = [
  {
    ...operator(ADD, "Adds numbers, or joins texts"),
    signatures: [...NUMBERS, "str str -> str"],
    kernel: (args, call) => (call.type.kind === "str" ? concatenate : add)(args, call),
  },
  operator(SUBTRACT, "Subtracts"),
  operator(MULTIPLY, "Multiplies"),
  {
    ...operator(DIVIDE, "Divides, giving a float; null if b is 0"),
    signatures: ["int int -> float", "float float -> float"],
    canFail: undefined,
  },
  {
    ...operator(REMAINDER, "The remainder, with the sign of a; null if b is 0"),
    canFail: undefined,
  },
  {
    name: "NEGATE",
    usage: "-a",
    help: "Changes the sign",
    signatures: ["int -> int", "float -> float"],
    kernel: negate,
    canFail: unlessFloat,
  },
];

export const DIV: FunctionDefinition = {
  ...operator(QUOTIENT, "Divides, dropping the fraction; null if b is 0"),
  usage: "DIV(a, b)",
};

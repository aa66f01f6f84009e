// What the table of functions says of each name.
import type { Arena } from "../../columns/memory/arena.ts";
import type { Matcher } from "../../columns/match/matchers.ts";
import type { Range } from "../../columns/source.ts";
import type { Value, ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import type { ErrorCode } from "../../text/error.ts";

/** One call of a function on one batch. */
export interface Call {
  /** The rows of each argument, and of the result. */
  readonly length: number;
  readonly type: ValueType;
  readonly argumentTypes: readonly ValueType[];
  /** The value of the function's `setting` argument, which is the same for every row. */
  readonly setting: string;
  readonly arena: Arena;
  /** Stops the statement with an error that points at the call. */
  fail(reason: string, hint?: string, code?: ErrorCode): never;
}

/** The arguments must not be changed. A null in the result has a zero or empty slot. */
export type Kernel = (args: readonly Vector[], call: Call) => Vector;

/** A condition whose other arguments are known, as a test of its first. */
export interface Test {
  /** Made only if a row is tested. `rowCount` is that of the struct that a link points to. */
  matcher(rowCount: number): Matcher;
  /** If there are few, the ranges that hold every value that passes. No null passes then. */
  readonly ranges?: readonly Range[];
}

/** What help, the docs and completion say. */
export interface Described {
  readonly name: string;
  /** How it is written, as in `ROUND(x, digits = 0)`. */
  readonly usage: string;
  readonly help: string;
}

export interface Typed extends Described {
  /**
   * Each is `"int float -> float"`, and the first that fits is used. A type is a scalar's name, `T`
   * for any one type, `scalar` for any one scalar, `text` for any value turned to text, `any` for any value turned to that,
   * `json` for an `any` alone, `decimal`, `bytes`, `entry` for a key and a value, or `[]` and one of those. `...` after
   * the last type repeats it.
   */
  readonly signatures: readonly string[];
  /** The values of the last arguments, where they are left out. */
  readonly defaults?: readonly Value[];
}

export interface FunctionDefinition extends Typed {
  /** Missing if the engine runs it a branch at a time, or if `test` serves for every case. */
  readonly kernel?: Kernel;
  /** A quicker way for a condition whose later arguments are the same for every row. Each has one cell. */
  readonly test?: (type: ValueType, fixed: readonly Vector[]) => Test;
  /** Without this a null argument gives null, and the kernel never sees one. */
  readonly seesNulls?: boolean;
  /** Whether values of these types can make it fail. The planner never runs such a call early. */
  readonly canFail?: (argumentTypes: readonly ValueType[]) => boolean;
  /** A text argument that is parsed, such as a unit or a pattern. The kernel runs once for each value. */
  readonly setting?: {
    readonly argument: number;
    /** Throws a ZiqError if the text is no such setting. */
    check(text: string, argumentTypes: readonly ValueType[]): void;
    /** Whether, given this setting as a literal, a date among the arguments must become a datetime. */
    needsDatetime?(text: string): boolean;
  };
}

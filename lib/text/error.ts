import { type Diagnostic, renderDiagnostic } from "./diagnostic.ts";
import type { Place } from "./place.ts";

/** What kind of failure a {@linkcode ZiqError} is. Later versions may add codes. */
export type ErrorCode =
  /** Text that does not parse. */
  | "syntax"
  /** An unknown name, a value of the wrong type, or a request that makes no sense. */
  | "invalid"
  /** A write that the schema or the file format forbids. */
  | "constraint"
  /** A file, path or key that does not exist. */
  | "not-found"
  /** Something is in the way: it exists already, or changed since it was read. */
  | "conflict"
  /** Stored bytes are cut off or corrupt. */
  | "damaged"
  /** Input past a stated limit. */
  | "limit"
  /** Another writer held the lock for too long. */
  | "busy"
  /** The caller stopped the work. */
  | "cancelled"
  /** The operating system or the network refused. */
  | "io";

/** Which rule of a schema a write broke. Later versions may add kinds. */
export type ConstraintKind =
  /** A `@required` member would be null. */
  | "required"
  /** Another entity has the same values. */
  | "unique"
  /** A `@check` is false. */
  | "check"
  /** A text is not among an enum's. */
  | "enum"
  /** A link's id or key names no entity, or several. */
  | "link"
  /** A required link points at an entity that would be deleted. */
  | "referenced"
  /** A number is too large for its member. */
  | "overflow";

/** The optional parts of a {@linkcode ZiqError}. */
export interface ErrorDetails extends Place {
  /** The rule of the schema that was broken. */
  readonly kind?: ConstraintKind;
  /** The struct that has that rule. */
  readonly struct?: string;
  /** The members that the rule is about. */
  readonly members?: readonly string[];
  /** What to do about it. */
  readonly hint?: string;
  /** Further findings, shown after the first. */
  readonly more?: readonly Diagnostic[];
  /** The underlying error. */
  readonly cause?: unknown;
}

/**
 * Every expected failure in ziq. `message` is ready to show: cause, place, source line and hint.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseZon, ZiqError } from "../../mod.ts";
 *
 * assert.throws(() => parseZon(".{ 1 2 }"), (e) => e instanceof ZiqError && e.line === 1);
 * ```
 */
export class ZiqError extends Error {
  /** Always `"ZiqError"`. */
  override readonly name: string = "ZiqError";
  /** The kind of failure. */
  readonly code: ErrorCode;
  /** The findings; the first is the main one. */
  readonly diagnostics: readonly [Diagnostic, ...Diagnostic[]];
  // Fields rather than getters, since Bun gives every error a `line` and `column` of its own.
  /** The line of the fault, from 1, where there is source text. */
  readonly line: number | undefined;
  /** The column of the fault, from 1, where there is source text. */
  readonly column: number | undefined;
  /** The rule of the schema that was broken, if one was. */
  declare readonly kind?: ConstraintKind;
  /** The struct that has that rule. */
  declare readonly struct?: string;
  /** The members that the rule is about. An embedded field is `size.w`. */
  declare readonly members?: readonly string[];

  /** Makes an error from its kind, a one-line reason, and optionally its place and hint. */
  constructor(code: ErrorCode, reason: string, details: ErrorDetails = {}) {
    const { more = [], cause, kind, struct, members, ...rest } = details;
    const first: Diagnostic = { ...rest, severity: "error", message: reason };
    const lines = [renderDiagnostic(first, ""), ...more.map((next) => renderDiagnostic(next))];
    super(lines.join("\n"), cause === undefined ? undefined : { cause });
    this.code = code;
    this.diagnostics = [first, ...more];
    this.line = first.line;
    this.column = first.column;
    if (kind !== undefined) Object.assign(this, { kind, struct, members });
  }

  /** The cause alone, on one line. */
  get reason(): string {
    return this.diagnostics[0].message;
  }
}

/** A fault of the request rather than of a file, such as a choice that does not apply where it was given. */
export class BadRequest extends ZiqError {}

/** Gives an error the parts of `place` that it lacks. Anything but a ZiqError is returned as is. */
export function placed(error: unknown, place: Place): unknown {
  if (!(error instanceof ZiqError)) return error;
  const [first, ...more] = error.diagnostics;
  const known = Object.entries(first).filter(([, value]) => value !== undefined);
  const outer = first.line === undefined && first.path === undefined ? place : { path: place.path };
  return new ZiqError(error.code, first.message, {
    ...outer,
    ...Object.fromEntries(known),
    more,
    cause: error.cause,
    kind: error.kind,
    struct: error.struct,
    members: error.members,
  });
}

/** The error for work that `signal` stopped. A ZiqError given as the reason is passed on. */
export function cancelled(signal: AbortSignal): ZiqError {
  const cause: unknown = signal.reason;
  if (cause instanceof ZiqError) return cause;
  const timedOut = cause instanceof Error && cause.name === "TimeoutError";
  return new ZiqError("cancelled", timedOut ? "the time allowed ran out" : "cancelled", { cause });
}

// What s2s can store, and how many bytes it takes.
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Place } from "../../text/place.ts";
import type { ZigType } from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";

export interface Measure {
  /** The fewest bytes that a value takes. */
  readonly leastBytes: number;
  /** Every value takes exactly `leastBytes`, and any bytes of that length are a value. */
  readonly isPlain: boolean;
  /** Its parts when written out in full, which shared declarations can make exponential. */
  readonly parts: number;
  readonly depth: number;
}

/** Why s2s cannot store a type. */
export class Unstorable {
  readonly reason: string;
  readonly place: Place | undefined;

  constructor(reason: string, place?: Place) {
    this.reason = reason;
    this.place = place;
  }
}

export const LENGTH_BYTES = 8;
export const ERROR_BYTES = 2;
/** Parts of one type, so that hashing it and building its codec stay quick. */
const MOST_PARTS = 100_000;

const measures = new WeakMap<ZigType, Measure | Unstorable>();
const RECURSIVE = new Unstorable("it contains itself");
const TOO_DEEP = new Unstorable(`it is nested more than ${LIMITS.nesting} levels deep`);

export function byteWidth(bits: number): number {
  return (bits + 7) >> 3;
}

function objection(type: ZigType): Unstorable | undefined {
  const refuse = (what: string): Unstorable => new Unstorable(`${spell(type)} ${what}`);
  if (type.kind === "unknown") return new Unstorable(type.reason, type.place);
  if ("sentinel" in type && type.sentinel !== undefined) return refuse("has a sentinel");
  if (type.kind === "union" && type.tag === undefined) return refuse("has no tag");
  if (type.kind === "struct" && type.fields.some((field) => field.isComptime)) {
    return refuse("has a comptime field");
  }
  if (type.kind !== "pointer") return undefined;
  if (type.isVolatile) return refuse("is volatile");
  return type.size === "many" || type.size === "c" ? refuse("has no length") : undefined;
}

function partsOf(type: ZigType): readonly ZigType[] {
  if (type.kind === "errorUnion") return [type.errors, type.child];
  if (type.kind === "union") return [type.tag!, ...type.fields.map((field) => field.type)];
  if (type.kind === "struct") return type.fields.map((field) => field.type);
  return "child" in type ? [type.child] : [];
}

function size(type: ZigType, inner: readonly Measure[]): [leastBytes: number, isPlain: boolean] {
  const allPlain = inner.every((part) => part.isPlain);
  switch (type.kind) {
    case "void":
      return [0, true];
    case "bool":
      return [1, true];
    case "int":
    case "float":
      return [byteWidth(type.bits), true];
    case "enum":
      return [byteWidth(type.tag.bits), !type.exhaustive];
    case "errorSet":
      return [ERROR_BYTES, false];
    case "pointer":
      return type.size === "slice" ? [LENGTH_BYTES, false] : [inner[0]!.leastBytes, allPlain];
    case "array":
    case "vector": {
      const item = inner[0]!.leastBytes;
      return [Math.min(item * type.length, Number.MAX_SAFE_INTEGER), allPlain && item > 0];
    }
    case "struct": {
      const total = inner.reduce((sum, part) => sum + part.leastBytes, 0);
      return [total, allPlain && total > 0];
    }
    case "union": {
      const [tag, ...variants] = inner.map((part) => part.leastBytes);
      return [tag! + variants.reduce((a, b) => Math.min(a, b), variants[0] ?? 0), false];
    }
    default:
      return [1, false];
  }
}

function measureAnew(type: ZigType, level: number): Measure | Unstorable {
  const refusal = objection(type);
  if (refusal !== undefined) return refusal;
  const inner: Measure[] = [];
  let parts = type.kind === "enum" ? 1 + (type.members.length >> 4) : 1;
  let depth = 1;
  for (const part of partsOf(type)) {
    const found = tryMeasure(part, level + 1);
    if (found instanceof Unstorable) return found;
    inner.push(found);
    parts += found.parts;
    depth = Math.max(depth, found.depth + 1);
  }
  if (depth > LIMITS.nesting) return TOO_DEEP;
  if (parts > MOST_PARTS) return new Unstorable(`it has more than ${MOST_PARTS} parts`);
  const [leastBytes, isPlain] = size(type, inner);
  return { leastBytes, isPlain, parts, depth };
}

export function tryMeasure(type: ZigType, level = 0): Measure | Unstorable {
  let found = measures.get(type);
  if (found !== undefined) return found;
  if (level >= LIMITS.nesting) return TOO_DEEP;
  measures.set(type, RECURSIVE);
  found = measureAnew(type, level);
  // Too deep below one type need not be too deep alone.
  if (found === TOO_DEEP && level > 0) measures.delete(type);
  else measures.set(type, found);
  return found;
}

/** Measures a type, and throws if s2s cannot store it. */
export function measure(type: ZigType): Measure {
  const found = tryMeasure(type);
  if (!(found instanceof Unstorable)) return found;
  const code = found === TOO_DEEP ? "limit" : "invalid";
  throw new ZiqError(code, `${spell(type)} cannot be stored: ${found.reason}`, found.place);
}

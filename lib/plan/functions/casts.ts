// The casts, each named after the type that it gives.
import { asAny } from "../../codecs/write/json.ts";
import { plainTexts } from "../../columns/any/convert.ts";
import { Kind, kindAt, mapped } from "../../columns/any/parts.ts";
import { toBytes } from "../../columns/cast/bytes.ts";
import { decimalsAsFloats, toDecimal } from "../../columns/cast/decimal.ts";
import { canCast, castVector } from "../../columns/cast/mod.ts";
import { floatText, toText } from "../../columns/cast/print.ts";
import { take } from "../../columns/copy/take.ts";
import {
  ANY,
  elementOf,
  isBytes,
  nanosPerTickOf,
  SCALAR_KINDS,
  type ScalarKind,
  typeName,
  type ValueType,
} from "../../columns/types.ts";
import { isNull, valueAt, type Vector } from "../../columns/vector.ts";
import { quoted } from "../../text/printable.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { FunctionDefinition, Kernel } from "./definition.ts";
import { ticksAsDatetimes } from "./ticks.ts";

type OnMisfit = (vector: Vector, row: number, to: ValueType) => void;

/** Scalars, or the elements of arrays. A value that does not fit is null if `misfit` returns. */
export function cast(vector: Vector, from: ValueType, to: ValueType, misfit?: OnMisfit): Vector {
  if (vector.kind === "list" && from.kind === "array" && to.kind === "array") {
    return { ...vector, child: cast(vector.child, from.element, to.element, misfit) };
  }
  const tick = to.kind === "datetime" ? nanosPerTickOf(from) : undefined;
  if (tick !== undefined) return ticksAsDatetimes(vector, tick);
  if (to.kind === "json") return asAny(from, vector);
  if (to.kind === "decimal" || isBytes(to)) {
    const given = from.kind === "json" ? plainTexts(vector) : vector;
    const refuse = (row: number): void =>
      misfit?.(from.kind === "decimal" ? toText(given, from) : given, row, to);
    return to.kind === "decimal" ? toDecimal(given, from, to, refuse) : toBytes(given, refuse);
  }
  if (from.kind === "decimal") {
    if (to.kind === "float") return decimalsAsFloats(vector, from);
    if (to.kind === "bool") return cast(vector, { kind: "int" }, to);
    // Its digits are a JSON number.
    return cast(toText(vector, from), ANY, to, misfit);
  }
  const target = to.kind as ScalarKind;
  const isAny = from.kind === "json";
  const given = !isAny ? vector : plainTexts(target === "int" ? withoutFractions(vector) : vector);
  const source = isAny ? "str" : from.kind as ScalarKind;
  return castVector(given, source, target, (row) => misfit?.(given, row, to));
}

/** A number in an `any` becomes an int as a float does, and not as its text would. */
function withoutFractions(vector: Vector): Vector {
  return mapped(vector, (out, bytes, start, end) => {
    const text = kindAt(bytes, start) === Kind.Number ? decodeUtf8(bytes, start, end) : "";
    const whole = /e/i.test(text) ? String(Math.trunc(Number(text))) : text.split(".")[0]!;
    if (whole === text) out.pushBytes(bytes, start, end);
    else out.push(whole);
  });
}

/** Text that is too fine for a type may still reach it through another. */
const DETOURS: Partial<Record<ScalarKind, readonly [through: ScalarKind, effect: string]>> = {
  int: ["float", "drops the fraction"],
  date: ["datetime", "drops the time of day"],
  time: ["datetime", "drops the day"],
};

/** The name of the cast that gives a type, or its elements. */
export function castName(type: ValueType): string {
  const element = elementOf(type);
  return (isBytes(element) ? "bytes" : element.kind === "json" ? "any" : element.kind)
    .toUpperCase();
}

function misfitHint(cell: Vector, type: ValueType): string {
  const [name, to] = [castName(type), type.kind as ScalarKind];
  const attempt = `TRY(${name}(...)) gives null for such a value`;
  const [through, effect] = DETOURS[to] ?? [];
  if (through === undefined || cell.kind !== "text") return attempt;
  const halfway = cast(cell, { kind: "str" }, { kind: through });
  if (isNull(cast(halfway, { kind: through }, { kind: to }), 0)) return attempt;
  return `${name}(${through.toUpperCase()}(...)) ${effect}, and ${attempt}`;
}

const strictCast: Kernel = ([value], call) =>
  cast(value!, call.argumentTypes[0]!, call.type, (vector, row, to) => {
    const misfit = valueAt(vector, row);
    const shown = typeof misfit === "string" ? quoted(misfit) : floatText(Number(misfit));
    const hint = misfitHint(take(vector, Int32Array.of(row)), to);
    call.fail(
      `cannot make ${to.kind === "int" ? "an " : isBytes(to) ? "" : "a "}${
        typeName(to)
      } of ${shown}`,
      hint,
    );
  });

export const tryCast: Kernel = ([value], call) => cast(value!, call.argumentTypes[0]!, call.type);

function canMisfit(from: ValueType, to: ScalarKind): boolean {
  if (from.kind === "array") return canMisfit(from.element, to);
  return from.kind === "float" ? to === "int" : ["str", "json"].includes(from.kind) && to !== "str";
}

const HELP: Readonly<Record<ScalarKind, string>> = {
  int: "An int from text, a bool, or a float without its fraction",
  float: "A float from text, a bool or an int",
  bool: "A bool from text, or from a number: any but 0 is true",
  str: "A plain value as text, or a nested one as its JSON",
  uuid: "A UUID from text",
  date: "A date from text, or the day of a datetime",
  time: "A time from text, or the time of day of a datetime",
  datetime: "A datetime from text, or a date's midnight",
};

const SCALAR_CASTS: readonly FunctionDefinition[] = SCALAR_KINDS.map((to) => ({
  name: to.toUpperCase(),
  usage: `${to.toUpperCase()}(x)`,
  help: HELP[to],
  signatures: [
    to,
    ...SCALAR_KINDS.filter((from) => from !== to && canCast(from, to)),
    "json",
    ...canCast("float", to) ? ["decimal"] : [],
    ...to === "str" ? ["bytes", "any"] : [],
  ]
    .map((from) => `${from} -> ${to}`),
  kernel: strictCast,
  canFail: ([from]) => canMisfit(from!, to),
}));

export const CAST_FUNCTIONS: readonly FunctionDefinition[] = [...SCALAR_CASTS, {
  name: "DECIMAL",
  usage: "DECIMAL(x, places)",
  help: "A decimal from a number or its text, rounded half away from zero",
  signatures: [],
  kernel: strictCast,
  canFail: () => true,
}, {
  name: "BYTES",
  usage: "BYTES(s)",
  help: "Bytes from their base64, which STR gives back",
  signatures: ["bytes -> bytes", "str -> bytes", "json -> bytes"],
  kernel: strictCast,
  canFail: () => true,
}, {
  name: "ANY",
  usage: "ANY(x)",
  help: "A value as an any, without the fields that are null",
  signatures: ["any -> any"],
  kernel: strictCast,
}];

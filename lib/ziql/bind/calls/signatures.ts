// Choosing among the signatures of a function, and converting its arguments.
import {
  ANY,
  BYTES,
  elementOf,
  isBytes,
  isPlain,
  isWideInt,
  nanosPerTickOf,
  sameType,
  type ScalarKind,
  typeName,
  type ValueType,
  WIDE_INT,
} from "../../../columns/types.ts";
import { arrayOf, FLOAT, INT, STR } from "../../../plan/build.ts";
import type { FunctionDefinition, Typed } from "../../../plan/functions/definition.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { ZiqError } from "../../../text/error.ts";
import { argumentHint } from "./argument_hints.ts";
import { appliedToDecimals } from "../types/decimals.ts";
import { type ChainScope, isLiteral, type Operand } from "../scope/frame.ts";
import { isAny, like, opened } from "../nested/any.ts";
import {
  cast,
  converted,
  DATETIME,
  isNull,
  ownType,
  sharedType,
  typed,
  typeOf,
  widerOf,
} from "../types/typing.ts";
import { literalOf, resolved } from "../literals/value.ts";

export interface Matched {
  readonly type: ValueType;
  readonly args: readonly Expr[];
}

/** The words that take a value as it is, and never one that is widened to them. */
const OWN_KINDS = ["json", "decimal"];
const VARIABLE = /^(\[\])?(T|scalar)$/;
const OF_INTS = /^(int )+-> int$/;

export function entryOf(value: ValueType): ValueType {
  return { kind: "struct", fields: [{ name: "key", type: STR }, { name: "value", type: value }] };
}

function typeNamed(word: string, variable?: ValueType): ValueType {
  if (word.startsWith("[]")) return arrayOf(typeNamed(word.slice(2), variable));
  if (word === "any") return ANY;
  if (word === "bytes") return BYTES;
  if (word === "entry") return entryOf(ANY);
  return VARIABLE.test(word) ? variable! : { kind: word as ScalarKind };
}

/** The type for each of `count` arguments, or undefined if the signature takes another number. */
function parametersOf(signature: string, count: number): string[] | undefined {
  const words = signature.split("->")[0]!.split(" ").filter(Boolean);
  const repeated = words.at(-1)?.endsWith("...") ? words.pop()!.slice(0, -3) : undefined;
  if (repeated === undefined) return words.length === count ? words : undefined;
  return count > words.length
    ? Array.from({ length: count }, (_, i) => words[i] ?? repeated)
    : undefined;
}

function variableOf(
  scope: ChainScope,
  words: readonly string[],
  operands: readonly Operand[],
): ValueType | undefined {
  const first = words.find((word) => VARIABLE.test(word));
  if (first === undefined) return STR;
  const own = operands.filter((_, i) => words[i] === first);
  const type = sharedType(scope, own);
  if (type === undefined) return undefined;
  if (first.startsWith("[]")) return elementOf(type);
  return first === "T" || (isPlain(type) && !isBytes(type)) ? type : undefined;
}

function match(
  scope: ChainScope,
  signature: string,
  operands: readonly Operand[],
  span: Span,
  exactly: boolean,
): Matched | undefined {
  const words = parametersOf(signature, operands.length);
  const variable = words && variableOf(scope, words, operands);
  if (words === undefined || variable === undefined) return undefined;
  const fits = (operand: Operand, i: number): boolean => {
    if (words[i] === "text") {
      return [ownType(scope, operand)].some((own) => isPlain(own) || isAny(own));
    }
    if (OWN_KINDS.includes(words[i]!)) return !isLiteral(operand) && operand.type.kind === words[i];
    const wanted = typeNamed(words[i]!, variable);
    if (isPlain(wanted) && scope.isOpenArray(operand)) return false;
    const own = (exactly ? typeOf(scope, operand) : undefined) ?? typeOf(scope, operand, wanted)!;
    return sameType(exactly ? own : widerOf(own, wanted) ?? own, wanted);
  };
  if (!operands.every(fits)) return undefined;
  const args = operands.map((operand, i) =>
    words[i] === "text"
      ? cast(scope, typed(scope, operand), STR, span)
      : OWN_KINDS.includes(words[i]!)
      ? operand as Expr
      : words[i] === "any" && !isLiteral(operand)
      ? cast(scope, opened(scope, operand, span), ANY, span)
      : words[i] === "int" && isWideInt(typeOf(scope, operand) ?? INT)
      ? typed(scope, operand)
      : converted(scope, operand, typeNamed(words[i]!, variable), span)
  );
  return { type: typeNamed(signature.split("-> ")[1]!, variable), args };
}

/** What a function of ints gives: it is wide if they are, and a timestamp that is moved stays one. */
function intResult(name: string, types: readonly ValueType[]): ValueType {
  if (name === "%" ? types.every(isWideInt) : types.some(isWideInt)) return WIDE_INT;
  const [timed, other] = types.filter((type) => nanosPerTickOf(type) !== undefined);
  const isMoved = other === undefined && (name === "+" || (name === "-" && timed === types[0]));
  return isMoved && timed || INT;
}

/** The first signature that fits as it is, else the first that fits once operands are widened. */
export function matchSignature(
  scope: ChainScope,
  { name, signatures, defaults = [] }: Typed,
  given: readonly Operand[],
  span: Span,
): Matched | undefined {
  for (let missing = 0; missing <= defaults.length; missing++) {
    const rest = defaults.slice(defaults.length - missing).map((value) => literalOf(value, span)!);
    for (const exactly of [true, false]) {
      for (const signature of signatures) {
        const matched = match(scope, signature, [...given, ...rest], span, exactly);
        if (matched === undefined) continue;
        if (!OF_INTS.test(signature)) return matched;
        return { ...matched, type: intResult(name, matched.args.map(({ type }) => type)) };
      }
    }
  }
}

export function typesOf(scope: ChainScope, operands: readonly Operand[]): string {
  const nameOf = (operand: Operand): string =>
    isNull(scope, operand) ? "null" : typeName(ownType(scope, operand));
  return `(${operands.map(nameOf).join(", ")})`;
}

function spellSignature(signature: string): string {
  const words = signature.split("->")[0]!.trim().replaceAll(" ", ", ")
    .replace("[]T", "an array").replace("T...", "values of one type")
    .replace("T, T", "two values of one type").replace(/\bT\b/, "any value")
    .replace("scalar...", "plain values of one type").replace("scalar", "a plain value")
    .replace("text...", "plain values");
  return `(${words})`;
}

export function wrongArguments(
  scope: ChainScope,
  definition: Typed,
  operands: readonly Operand[],
  span: Span,
): never {
  const { name, signatures } = definition;
  const taken = [
    ...new Set(
      signatures.filter((own) => !/^(json|decimal|bytes)/.test(own) || signatures.length === 1).map(
        spellSignature,
      ),
    ),
  ].join(", ")
    .replace(/, (?=\([^(]*$)/, " or ");
  const hint = argumentHint(definition, operands.map((operand) => ownType(scope, operand)));
  const shown = name === "NEGATE" ? "-" : name;
  return scope.fail(
    `${shown} takes ${taken}, and was given ${typesOf(scope, operands)}`,
    span,
    hint,
  );
}

/** Checks a unit or a pattern that is known already, and returns whether dates must become datetimes. */
function checkSetting(
  scope: ChainScope,
  { setting }: FunctionDefinition,
  operands: readonly Operand[],
  types: readonly ValueType[],
): boolean {
  const given = setting && operands[setting.argument];
  if (setting === undefined || given === undefined || !isLiteral(given)) return false;
  return scope.decide(given, (scope) => {
    const found = resolved(scope, given);
    if (found.kind !== "text") return false;
    const widens = setting.needsDatetime?.(found.text) === true &&
      types.some(({ kind }) => kind === "date");
    try {
      setting.check(
        found.text,
        types.map((type) => widens && type.kind === "date" ? DATETIME : type),
      );
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      scope.fail(error.reason, given, error.diagnostics[0].hint, error.code);
    }
    return widens;
  });
}

/** Operands with each `any` read as a type, and so null where it is of another kind. */
export function readAs(
  scope: ChainScope,
  operands: readonly Operand[],
  type: ValueType,
  span: Span,
): Operand[] {
  return operands.map((own) =>
    !isLiteral(own) && isAny(own.type) ? like(scope, own, type, span) : own
  );
}

/** For each kind that an `any` may be, the types that it can be read as, the best first. */
const READINGS = [[INT], [FLOAT], [STR, DATETIME], [arrayOf(ANY)]];

/** A call on `any`, which is made on whichever kind a row has. */
function appliedToAny(
  scope: ChainScope,
  definition: FunctionDefinition,
  operands: readonly Operand[],
  span: Span,
): Expr | undefined {
  const calls = READINGS.flatMap((types) => {
    const own = types.map((type) => readAs(scope, operands, type, span))
      .find((read) => matchSignature(scope, definition, read, span));
    const call = own && applied(scope, definition, own, span);
    // Ints are read as floats anyway.
    return call === undefined || (types[0] === INT && call.type.kind === "float") ? [] : [call];
  });
  if (calls.length < 2) return calls[0];
  const type = calls.every((own) => sameType(own.type, calls[0]!.type)) ? calls[0]!.type : ANY;
  return scope.nodes.call("COALESCE", type, calls.map((own) => cast(scope, own, type, span)), span);
}

/** A call of a function or an operator that has signatures. */
export function applied(
  scope: ChainScope,
  definition: FunctionDefinition,
  operands: readonly Operand[],
  span: Span,
): Expr {
  const exact = appliedToDecimals(scope, definition.name, operands, span);
  if (exact !== undefined) return exact;
  let matched = matchSignature(scope, definition, operands, span);
  if (matched === undefined) {
    const open = operands.map((own) => isLiteral(own) ? own : opened(scope, own, span));
    return appliedToAny(scope, definition, open, span) ??
      wrongArguments(scope, definition, operands, span);
  }
  if (checkSetting(scope, definition, operands, matched.args.map(({ type }) => type))) {
    const widened = matched.args.map((arg) =>
      arg.type.kind === "date" ? cast(scope, arg, DATETIME, span) : arg
    );
    matched = matchSignature(scope, definition, widened, span)!;
  }
  return scope.nodes.call(definition.name, matched.type, matched.args, span);
}

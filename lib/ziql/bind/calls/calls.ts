// Calls of functions.
import { MOST_PLACES } from "../../../columns/cast/decimal.ts";
import { decimalOf, isPlain, sameType, type ValueType } from "../../../columns/types.ts";
import { arrayOf, constant, STR } from "../../../plan/build.ts";
import { CAST_FUNCTIONS, castName } from "../../../plan/functions/casts.ts";
import { CALLED, FUNCTIONS, SUMMARIES, WINDOWS } from "../../../plan/functions/mod.ts";
import { findUnit } from "../../../plan/functions/time_parts.ts";
import { spellName } from "../../../plan/spelling.ts";
import type { Expr } from "../../../plan/tree.ts";
import { didYouMean, nearest } from "../../../text/suggest.ts";
import { isAmong, WORD_OPERATORS } from "../../syntax/keywords.ts";
import type { Call } from "../../syntax/tree.ts";
import { type ChainScope, type Frame, isLiteral, type Operand } from "../scope/frame.ts";
import { findName, namesIn } from "../scope/names.ts";
import { isAny, opened } from "../nested/any.ts";
import { applied, entryOf, typesOf } from "./signatures.ts";
import { sqlFunctionHint } from "./sql_functions.ts";
import { storable } from "../types/storable.ts";
import { bindEach, bindSummary, bindWindow } from "./summaries.ts";
import {
  bindCondition,
  bindValue,
  cast,
  converted,
  described,
  isNull,
  isNumber,
  sharedType,
  typed,
  typeOf,
} from "../types/typing.ts";

const CASTS = CAST_FUNCTIONS.map(({ name }) => name);

/** The upper-case name of a call, once it is known to be a function that is written this way. */
export function functionName(scope: ChainScope, call: Call): string {
  const { text, keyword: name = "" } = call.name;
  if (!CALLED.has(name)) {
    const hint = isAmong(WORD_OPERATORS, name)
      ? `it goes between its operands: a ${name} b`
      : sqlFunctionHint(name) ?? didYouMean(text, [...SUMMARIES.keys(), ...CALLED.keys()]);
    scope.fail(`unknown function ${spellName(text)}`, call.name, hint);
  }
  if (call.distinct && !SUMMARIES.has(name)) {
    scope.fail("only a summary takes DISTINCT", call, "as in COUNT(DISTINCT city)");
  }
  if (call.by.length > 0 && !WINDOWS.has(name)) {
    const hint = SUMMARIES.has(name) ? "a summary is grouped by the other members" : undefined;
    scope.fail("only a window takes BY", call, hint);
  }
  return name;
}

function bindIf(frame: Frame, call: Call): Expr {
  const { scope } = frame;
  const { args } = call;
  if (args.length < 3 || args.length % 2 === 0) {
    const reason = "IF takes pairs of a condition and a value, and then a last value";
    scope.fail(reason, call, "it is written IF(c, a, b), where b may be null");
  }
  const isValue = (i: number): boolean => i % 2 === 1 || i === args.length - 1;
  const operands = args.map((arg, i) =>
    isValue(i) ? scope.bind(frame, arg) : bindCondition(frame, arg)
  );
  const values = operands.filter((_, i) => isValue(i));
  const type = sharedType(scope, values) ??
    scope.fail(`the values of an IF must have one type, and are ${typesOf(scope, values)}`, call);
  const typed = operands.map((operand, i) =>
    isValue(i) ? converted(scope, operand, type, call) : operand as Expr
  );
  return scope.nodes.call("IF", type, typed, call);
}

function bindDecimal(frame: Frame, call: Call): Expr {
  const { scope } = frame;
  const [written, places] = call.args;
  if (
    call.args.length !== 2 || places?.kind !== "int" || places.value < 0 ||
    places.value > MOST_PLACES
  ) {
    const reason = `DECIMAL takes a value, and a number of places from 0 to ${MOST_PLACES}`;
    return scope.fail(reason, call, "as in DECIMAL(price, 2)");
  }
  const [type, operand] = [decimalOf(Number(places.value)), scope.bind(frame, written!)];
  const value = converted(scope, operand, typeOf(scope, operand, type)!, call);
  if (isNumber(value.type) || isAny(value.type) || sameType(value.type, STR)) {
    return cast(scope, value, type, call);
  }
  return scope.fail(`cannot make a decimal of ${described(scope, value, written!)}`, call);
}

function bindTry(frame: Frame, call: Call): Expr {
  const { scope } = frame;
  const [inner] = call.args;
  if (call.args.length !== 1 || inner?.kind !== "call" || !isAmong(CASTS, inner.name.keyword)) {
    return scope.fail("TRY takes one cast", call, "as in TRY(INT(text))");
  }
  const tried = (value: Expr): Expr =>
    value.kind === "call" && CASTS.includes(value.name)
      ? scope.nodes.call("TRY", value.type, [tried(value.args[0]!)], call)
      : value;
  return tried(bindValue(frame, inner));
}

function refuseBareUnit(frame: Frame, { args }: Call): void {
  for (const arg of args) {
    if (arg.kind !== "name" || !findUnit(arg.name.text) || findName(frame, [arg])) continue;
    if (frame.scope.knows(arg.name.text) || nearest(arg.name.text, namesIn(frame))) continue;
    const hint = `a unit is text: '${arg.name.text.toLowerCase()}'`;
    frame.scope.fail(`unknown name ${arg.name.text}`, arg, hint);
  }
}

/** The entries of a struct whose fields have one type keep that type. */
function withOwnType(scope: ChainScope, entries: Expr, of: Operand, call: Call): Expr {
  const [first, ...rest] = !isLiteral(of) && of.type.kind === "struct" ? of.type.fields : [];
  if (first === undefined || !rest.every(({ type }) => sameType(type, first.type))) return entries;
  return storable(scope, entries, arrayOf(entryOf(first.type)), "", call);
}

/** What TYPE says of a plain value, which an `any` would turn to a number or a text. */
function ownKind(scope: ChainScope, of: Operand, call: Call): Expr | undefined {
  const value = opened(scope, typed(scope, of), call);
  if (!isPlain(value.type)) return undefined;
  const names = [castName(value.type).toLowerCase(), "null"].map((name) => constant(STR, name));
  return scope.nodes.call("IF", STR, [scope.nodes.present(value, call), ...names], call);
}

/** Beside an array a null would be read as an empty one, which COALESCE would then take. */
function candidates(scope: ChainScope, operands: readonly Operand[]): readonly Operand[] {
  const hasArray = operands.some((own) => (isLiteral(own) ? own : own.type).kind === "array");
  return hasArray ? operands.filter((own) => !isNull(scope, own)) : operands;
}

/** Any call but REACH, which is a set. */
export function bindCall(frame: Frame, call: Call, wanted?: ValueType): Expr {
  const { scope } = frame;
  const name = functionName(scope, call);
  if (SUMMARIES.has(name)) return bindSummary(frame, SUMMARIES.get(name)!, call);
  if (WINDOWS.has(name)) return bindWindow(frame, WINDOWS.get(name)!, call);
  if (name === "EACH") return bindEach(frame, call, wanted);
  if (name === "IF") return bindIf(frame, call);
  if (name === "DECIMAL") return bindDecimal(frame, call);
  if (name === "TRY") return bindTry(frame, call);
  if (FUNCTIONS.get(name)!.setting !== undefined) refuseBareUnit(frame, call);
  const operands = call.args.map((arg) => scope.bind(frame, arg));
  const value = applied(
    scope,
    FUNCTIONS.get(name)!,
    name === "COALESCE" ? candidates(scope, operands) : operands,
    call,
  );
  if (name === "TYPE") return ownKind(scope, operands[0]!, call) ?? value;
  if (name === "ENTRIES") return withOwnType(scope, value, operands[0]!, call);
  const [first] = value.kind === "call" && CASTS.includes(name) ? value.args : [];
  return first !== undefined && sameType(first.type, value.type) ? first : value;
}

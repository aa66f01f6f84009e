// Calls that add an operator to their query's plan: summaries, windows and EACH.
import { ID_MEMBER } from "../../../columns/schema.ts";
import { ANY, targetOf, type ValueType } from "../../../columns/types.ts";
import { arrayOf, BOOL, FLOAT, INT, STR } from "../../../plan/build.ts";
import { readsAny } from "../../../plan/facts.ts";
import type { Typed } from "../../../plan/functions/definition.ts";
import { SUMMARIES } from "../../../plan/functions/mod.ts";
import { spellName } from "../../../plan/spelling.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { LIMITS } from "../../../text/limits.ts";
import { type Call, type Expression, namesOf, stepsOf } from "../../syntax/tree.ts";
import { sumOfDecimals } from "../types/decimals.ts";
import {
  type ChainScope,
  type Demands,
  type Frame,
  isLiteral,
  type Operand,
} from "../scope/frame.ts";
import { findName } from "../scope/names.ts";
import { isAny, keyOf, like, listed } from "../nested/any.ts";
import { type Matched, matchSignature, readAs, wrongArguments } from "./signatures.ts";
import { storedValue } from "../literals/stored_value.ts";
import { bindValue, cast, described, typed } from "../types/typing.ts";
import { mismatch, resolved } from "../literals/value.ts";

function spanOf({ start, end }: Span): Span {
  return { start, end };
}

/** `count` or `sum_grams`, for a summary of rows or of one member. */
export function summaryKey({ name, args, distinct }: Call): string | undefined {
  const names = args.length === 0 ? [] : namesOf(args[0]!);
  if (names === undefined || args.length > 1 || distinct) return undefined;
  const member = names.map(({ text }) => text).join(".");
  return [name.text.toLowerCase(), member].filter(Boolean).join("_");
}

export function isAfterGrouping(value: Expr, { summarySlots, windowSlots }: Demands): boolean {
  return (summarySlots.size > 0 && readsAny(value, summarySlots)) ||
    (windowSlots.size > 0 && readsAny(value, windowSlots));
}

/** The same summary of a set: of the array that it names, or else of the whole struct. */
function overSet(frame: Frame, call: Call): [written: string, isOfArray: boolean] {
  const { scope, row } = frame;
  const name = call.name.text.toUpperCase();
  const steps = call.args.length === 1 ? stepsOf(call.args[0]!) : undefined;
  if (steps && findName(frame, steps)?.value.type.kind === "array") {
    return [`${scope.textOf(call.args[0]!)}.${name}()`, true];
  }
  const struct = row?.entity && targetOf(row.entity.type);
  const written = call.end === call.name.end ? `${name}()` : scope.textOf(call);
  return [`${struct ? spellName(struct) : "Struct"}.${written}`, false];
}

function summaryDemands(frame: Frame, call: Call): Demands {
  const { scope, part, demands } = frame;
  if (part === "members" || (part !== "filter" && demands && demands.summaries.size > 0)) {
    return demands!;
  }
  const [written, isOfArray] = overSet(frame, call);
  const ofArray = isOfArray ? `did you mean ${written}?` : undefined;
  if (part === "order" || part === "having") {
    const reason = `only a summary can be ${part === "order" ? "ordered" : "filtered"} by this`;
    const hint = "to group the rows, name it among the members too; " +
      "a set's summary needs a name, as in [n: posts.COUNT()] |DESC n|";
    scope.fail(reason, call, ofArray ?? hint);
  }
  const ofSet = `${written} sums up the whole struct`;
  const hint = part === "filter" ? `HAVING {...} filters groups, and ${ofSet}` : ofSet;
  const place = part === "filter" ? "a filter" : "this value";
  return scope.fail(
    `${place} is about one row, so it cannot hold a summary`,
    call,
    ofArray ?? hint,
  );
}

function shareOf(scope: ChainScope, operand: Operand, span: Span): Expr {
  if (!isLiteral(operand)) scope.fail("the share of a QUANTILE is a number or a parameter", span);
  return scope.fixed(operand, FLOAT, "share", (on) => {
    const found = resolved(on, operand);
    const share = found.kind === "int" || found.kind === "float" ? Number(found.value) : NaN;
    return share >= 0 && share <= 1
      ? share
      : mismatch(on, "a number from 0 to 1", "QUANTILE", found);
  });
}

function wrongSummary(
  scope: ChainScope,
  definition: Typed,
  call: Call,
  operands: Operand[],
): never {
  const { name, usage } = definition;
  const [only] = operands;
  if (usage.includes(",") || operands.length > 1 || (only && isLiteral(only))) {
    wrongArguments(scope, definition, operands, call);
  }
  if (only === undefined) scope.fail(`${name} needs a member, as in ${name}(age)`, call);
  const value = only as Expr;
  const written = call.args[0] ?? call;
  const isNumbers = value.type.kind === "array" && call.args.length > 0 &&
    matchSignature(scope, definition, [scope.nodes.elementSlot(value)], call);
  const hint = value.type.kind === "link"
    ? "name one of its members after a dot"
    : value.type.kind === "bool"
    ? `${name}(IF(${scope.textOf(written)}, 1, 0)) takes 1 for true and 0 for false`
    : value.type.kind === "str"
    ? `${name}(FLOAT(${scope.textOf(written)})) reads the text as numbers`
    : isNumbers
    ? `${scope.textOf(written)}.${name}() sums up each row's array`
    : undefined;
  return scope.fail(`cannot take the ${name} of ${described(scope, value, written)}`, call, hint);
}

/** `implied` is the argument if none is written. */
export function bindSummary(frame: Frame, definition: Typed, call: Call, implied?: Expr): Expr {
  const { scope } = frame;
  const demands = summaryDemands(frame, call);
  // Its arguments are about the rows before grouping, where a stored member wins.
  const inner: Frame = { ...frame, part: "members" };
  const operands = call.args.map((arg) => scope.bind(inner, arg));
  if (implied !== undefined) operands.unshift(implied);
  if (definition.name === "QUANTILE" && operands.length === 2) {
    operands[1] = shareOf(scope, operands[1]!, call.args.at(-1)!);
  }
  return addSummary(frame, demands, definition, call, operands);
}

function decimalIn([first]: readonly Operand[]): Expr | undefined {
  return first && !isLiteral(first) && first.type.kind === "decimal" ? first : undefined;
}

function addSummary(
  frame: Frame,
  demands: Demands,
  definition: Typed,
  call: Call,
  operands: Operand[],
): Expr {
  const { scope } = frame;
  const { nodes } = scope;
  const { name } = definition;
  const [first] = operands;
  const decimal = name === "SUM" || name === "AVG" ? decimalIn(operands) : undefined;
  const of = (name: string, value: Expr): Expr =>
    addSummary(frame, demands, SUMMARIES.get(name)!, call, operands.with(0, value));
  if (decimal !== undefined) {
    const sum = sumOfDecimals(scope, decimal, call, (units) => of("SUM", units));
    if (name === "SUM") return sum;
    return nodes.call(
      "/",
      FLOAT,
      [sum, of("COUNT", decimal)].map((own) => cast(scope, own, FLOAT, call)),
      call,
    );
  }
  const open = first && !isLiteral(first) && isAny(first.type) ? first : undefined;
  if (open !== undefined && name === "SUM") {
    const [ints, numbers] = [INT, FLOAT].map((type) => like(scope, open, type, call)) as [
      Expr,
      Expr,
    ];
    const areInts = nodes.call("=", BOOL, [of("COUNT", ints), of("COUNT", numbers)], call);
    const sums = [ints, numbers].map((own) => cast(scope, of(name, own), ANY, call));
    return nodes.call("IF", ANY, [areInts, ...sums], call);
  }
  const isExtreme = open !== undefined && (name === "MIN" || name === "MAX");
  if (isExtreme) operands[0] = nodes.call("KEYED", STR, [open], call);
  else if (open && name === "COUNT" && call.distinct) operands[0] = keyOf(scope, open, call);
  const { type, args } = matchSignature(scope, definition, operands, call) ??
    matchSignature(scope, definition, readAs(scope, operands, FLOAT, call), call) ??
    wrongSummary(scope, definition, call, operands);
  if (args.some((arg) => isAfterGrouping(arg, demands))) {
    const hint = "hold the inner result in a variable, as in GRAB ... => t => GRAB t [MAX(total)]";
    scope.fail("a summary cannot hold another summary or a window", call, hint);
  }
  if (call.distinct && args.length !== 1) scope.fail("DISTINCT goes with one value", call);

  const slotFor = (name: string, type: Matched["type"]): Expr => {
    const key = `${name} ${call.distinct} ${nodes.keyOf(args)}`;
    if (!demands.summaries.has(key)) {
      const slot = nodes.slot(
        summaryKey({ ...call, name: { ...call.name, text: name } }) ?? name.toLowerCase(),
        type,
      );
      const { distinct } = call;
      demands.summaries.set(key, {
        kind: "summary",
        name,
        args,
        distinct,
        slot,
        span: spanOf(call),
      });
      demands.summarySlots.add(slot.id);
    }
    return demands.summaries.get(key)!.slot;
  };
  if (isExtreme) return nodes.call("UNKEYED", ANY, [slotFor(name, type)], call);
  if (name !== "AVG") return slotFor(name, type);
  const sum = slotFor("SUM", args[0]!.type);
  return nodes.call("/", FLOAT, [sum, cast(scope, slotFor("COUNT", INT), sum.type, call)], call);
}

function checkRoom(scope: ChainScope, { expansions, windows }: Demands, call: Call): void {
  if (expansions.length + windows.size < LIMITS.queryNesting) return;
  const reason = `a query may have at most ${LIMITS.queryNesting} windows and uses of EACH`;
  scope.fail(reason, call, undefined, "limit");
}

export const WINDOW_HINT =
  "hold the result in a variable, as in GRAB ... [n: ROW_NUMBER()] |age| => t => GRAB t |DESC n|";

export function bindWindow(frame: Frame, definition: Typed, call: Call): Expr {
  const { scope, demands, part } = frame;
  const { name } = definition;
  if (demands === undefined || (part !== "members" && part !== "having")) {
    const hint = part === "filter" ? "HAVING {...} filters by a window" : WINDOW_HINT;
    return scope.fail(
      `${name} looks along a result, so it stands among the members or in HAVING`,
      call,
      hint,
    );
  }
  const operands = call.args.map((arg) => scope.bind(frame, arg));
  const decimal = name === "RUNNING_SUM" ? decimalIn(operands) : undefined;
  if (decimal === undefined) return addWindow(frame, demands, definition, call, operands);
  return sumOfDecimals(
    scope,
    decimal,
    call,
    (units) => addWindow(frame, demands, definition, call, operands.with(0, units)),
  );
}

function addWindow(
  frame: Frame,
  demands: Demands,
  definition: Typed,
  call: Call,
  operands: Operand[],
): Expr {
  const { scope } = frame;
  const { name } = definition;
  const { type, args } = matchSignature(scope, definition, operands, call) ??
    matchSignature(scope, definition, readAs(scope, operands, FLOAT, call), call) ??
    wrongArguments(scope, definition, operands, call);
  const by = call.by.map((key) => keyOf(scope, bindValue(frame, key), key));
  const key = `${name} ${scope.nodes.keyOf(args)} BY ${scope.nodes.keyOf(by)}`;
  if (!demands.windows.has(key)) {
    checkRoom(scope, demands, call);
    // A sum of a decimal's units is one too, which is how an overflow is to be shown.
    const isUnits = name === "RUNNING_SUM" && "unitPlaces" in args[0]!.type;
    const slot = scope.nodes.slot(name.toLowerCase(), isUnits ? args[0]!.type : type);
    demands.windows.set(key, { name, args, by, slot, span: spanOf(call) });
    demands.windowSlots.add(slot.id);
  }
  return demands.windows.get(key)!.slot;
}

/** An array that is given for a member of a new entity is read as values of that member. */
function bindEachArray(frame: Frame, written: Expression, wanted: ValueType | undefined): Expr {
  const { scope } = frame;
  const operand = scope.bind(frame, written);
  const element = wanted?.kind === "link" ? ID_MEMBER.type : wanted;
  if (frame.part !== "tuple" || element === undefined || !isLiteral(operand)) {
    return typed(scope, operand, arrayOf(STR));
  }
  const type = arrayOf(element);
  const label = `EACH(${scope.textOf(written)})`;
  return scope.fixed(operand, type, "stored", (on) => storedValue(on, operand, type, label));
}

export function bindEach(frame: Frame, call: Call, wanted?: ValueType): Expr {
  const { scope, demands, part } = frame;
  if (demands === undefined || (part !== "members" && part !== "tuple")) {
    const hint = "name it there and use the name, as in [crop: EACH(crops)] {crop != 'kale'}";
    return scope.fail("EACH stands among the members", call, hint);
  }
  if (call.args.length !== 1) scope.fail("EACH takes one array", call);
  const of = listed(scope, bindEachArray(frame, call.args[0]!, wanted), call);
  if (of.type.kind !== "array") {
    scope.fail(`EACH takes an array, and was given ${described(scope, of, call.args[0]!)}`, call);
  }
  if (isAfterGrouping(of, demands)) {
    scope.fail("EACH comes before grouping, so it cannot hold a summary or a window", call);
  }
  checkRoom(scope, demands, call);
  const slot = scope.nodes.elementSlot(of);
  demands.expansions.push({ of, slot });
  return slot;
}

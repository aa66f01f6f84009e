// Arithmetic on decimals, as arithmetic on their units. What is not here takes them as floats.
import { MOST_PLACES } from "../../../columns/cast/decimal.ts";
import { decimalOf, type DecimalType } from "../../../columns/types.ts";
import { BOOL, constant, INT } from "../../../plan/build.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { toInteger } from "../../../text/integer.ts";
import { type ChainScope, isLiteral, type Operand } from "../scope/frame.ts";
import { cast, converted, typeOf } from "./typing.ts";
import { resolved } from "../literals/value.ts";

const ALIGNED = ["+", "-", "%", "DIV", "NEGATE", "ABS"];

function placesIn({ type }: Expr): number {
  return type.kind === "decimal" ? type.places : 0;
}

class Arithmetic {
  readonly #scope: ChainScope;
  readonly #span: Span;

  constructor(scope: ChainScope, span: Span) {
    this.#scope = scope;
    this.#span = span;
  }

  /** A call whose result is the units of a decimal with some places. */
  scaled(name: string, places: number, ...args: Expr[]): Expr {
    return this.#scope.nodes.call(name, { kind: "int", unitPlaces: places }, args, this.#span);
  }

  ints(name: string, ...args: (Expr | number | bigint)[]): Expr {
    const exprs = args.map((arg) =>
      typeof arg === "object" ? arg : constant(INT, toInteger(BigInt(arg)))
    );
    const type = name === "<" || name === ">" ? BOOL : INT;
    return this.#scope.nodes.call(name, type, exprs, this.#span);
  }

  units(value: Expr, places = placesIn(value)): Expr {
    return this.scaled("UNITS", places, cast(this.#scope, value, decimalOf(places), this.#span));
  }

  decimal(units: Expr, places: number): Expr {
    return this.#scope.nodes.call("UNITS", decimalOf(places), [units], this.#span);
  }
}

/** The digits that ROUND keeps, if they are written or given, and so can decide its type. */
function fixedDigits(scope: ChainScope, digits: Operand | undefined): number | undefined {
  if (digits === undefined || !isLiteral(digits)) return digits === undefined ? 0 : undefined;
  return scope.decide(digits, (on) => {
    const found = resolved(on, digits);
    return found.kind === "int" ? Math.max(Number(found.value), -2 * MOST_PLACES) : undefined;
  });
}

/** Undefined if no operand is a decimal, or if the result is not exact. */
export function appliedToDecimals(
  scope: ChainScope,
  name: string,
  operands: readonly Operand[],
  span: Span,
): Expr | undefined {
  const first = operands.find((own) => !isLiteral(own) && own.type.kind === "decimal") as Expr;
  if (first === undefined) return undefined;
  const types = operands.map((own) => typeOf(scope, own, first.type)!);
  if (types.some(({ kind }) => kind !== "decimal" && kind !== "int")) return undefined;
  const args = operands.map((own, i) => converted(scope, own, types[i]!, span));
  const [a, b] = args as [Expr, Expr?];
  const on = new Arithmetic(scope, span);
  const places = Math.max(...args.map(placesIn));
  if (ALIGNED.includes(name) && args.length === (name === "NEGATE" || name === "ABS" ? 1 : 2)) {
    const units = args.map((arg) => on.units(arg, places));
    if (name === "DIV") return on.ints(name, ...units);
    return on.decimal(on.scaled(name, places, ...units), places);
  }
  if (name === "*") {
    const sum = placesIn(a) + placesIn(b!);
    if (sum <= MOST_PLACES) return on.decimal(on.scaled(name, sum, on.units(a), on.units(b!)), sum);
    const hint = "ROUND one side first, or make it a FLOAT";
    scope.fail(
      `this product would have ${sum} places, and a decimal has at most ${MOST_PLACES}`,
      span,
      hint,
    );
  }
  if ((name === "FLOOR" || name === "CEIL") && args.length === 1) {
    const [units, one] = [on.units(a), 10n ** BigInt(places)];
    const [test, step] = name === "FLOOR" ? ["<", -1] : [">", 1];
    const isPast = on.ints(test, on.ints("%", units, one), 0);
    return on.ints("+", on.ints("DIV", units, one), on.ints("IF", isPast, step, 0));
  }
  if (name !== "ROUND" || args.length > 2 || b?.type.kind === "decimal") return undefined;
  const digits = fixedDigits(scope, operands[1]);
  const rounded = on.scaled(name, places, on.units(a), on.ints("-", digits ?? b!, places));
  const kept = Math.min(Math.max(digits ?? places, 0), places);
  return on.decimal(on.ints("DIV", rounded, 10n ** BigInt(places - kept)), kept);
}

/** A summary or a window that adds decimals up adds their units. `make` binds it for those. */
export function sumOfDecimals(
  scope: ChainScope,
  value: Expr,
  span: Span,
  make: (units: Expr) => Expr,
): Expr {
  const on = new Arithmetic(scope, span);
  return on.decimal(make(on.units(value)), (value.type as DecimalType).places);
}

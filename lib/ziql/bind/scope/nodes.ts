// Makes the nodes of one chain, so that equal expressions are one object.
import { declaredAt } from "../../../columns/embedded.ts";
import { findStruct, type Schema } from "../../../columns/schema.ts";
import {
  elementOf,
  emptyValue,
  isNested,
  type StructType,
  typeName,
  type Value,
  type ValueType,
} from "../../../columns/types.ts";
import { BOOL, call, constant, joined, memberOf, OUTER, setOf } from "../../../plan/build.ts";
import type { Expand, Expr, Plan, Slot, Span } from "../../../plan/tree.ts";

export class Nodes {
  slots = 0;
  readonly #schema: Schema;
  readonly #ids = new Map<Expr, number>();
  readonly #known = new Map<string, Expr>();

  constructor(schema: Schema) {
    this.#schema = schema;
  }

  #keyOf(expr: Expr): string | number {
    if (expr.kind === "constant") {
      const exact = (_: string, value: unknown): unknown =>
        typeof value === "bigint" || typeof value === "number"
          ? Object.is(value, -0) ? "-0" : String(value)
          : value;
      return typeName(expr.type) + JSON.stringify(expr.value, exact);
    }
    let id = this.#ids.get(expr);
    if (id === undefined) this.#ids.set(expr, id = this.#ids.size);
    return id;
  }

  /** The same text for equal lists of expressions. */
  keyOf(exprs: readonly Expr[]): string {
    return exprs.map((expr) => this.#keyOf(expr)).join();
  }

  #shared(key: string, make: () => Expr): Expr {
    let expr = this.#known.get(key);
    if (expr === undefined) this.#known.set(key, expr = make());
    return expr;
  }

  slot(name: string, type: ValueType): Slot {
    return { kind: "slot", type, id: ++this.slots, name };
  }

  call(name: string, type: ValueType, args: readonly Expr[], { start, end }: Span): Expr {
    const key = `${name} ${typeName(type)} ${this.keyOf(args)}`;
    return this.#shared(key, () => call(name, type, args, { start, end }));
  }

  not(condition: Expr, span: Span): Expr {
    const isNegated = condition.kind === "call" && condition.name === "NOT";
    return isNegated ? condition.args[0]! : this.call("NOT", BOOL, [condition], span);
  }

  present(value: Expr, span: Span): Expr {
    return this.not(this.empty(value, span), span);
  }

  empty(value: Expr, span: Span): Expr {
    const isStored = value.kind === "object" && value.isStored;
    return this.call("EMPTY", BOOL, [isStored ? value.of! : value], span);
  }

  joined(name: "AND" | "OR", parts: readonly Expr[], span: Span): Expr {
    return parts.length < 2 ? joined(name, parts) : this.call(name, BOOL, parts, span);
  }

  member(of: Expr, column: number): Expr {
    return this.#shared(`.${column} ${this.#keyOf(of)}`, () => {
      const own = memberOf(this.#schema, of, column);
      const { type, fields: embedded } = declaredAt(findStruct(this.#schema, own.struct)!, column);
      const fields = embedded?.map((field) => this.member(of, field.column));
      return fields === undefined ? own : { kind: "object", type, fields, of: own, isStored: true };
    });
  }

  field(of: Expr, index: number, type: ValueType): Expr {
    if (of.kind === "object" && (of.isStored || of.of === undefined)) return of.fields[index]!;
    if (of.kind === "constant") {
      return constant(type, of.value === null ? emptyValue(type) : (of.value as Value[])[index]!);
    }
    return this.#shared(`#${index} ${this.#keyOf(of)}`, () => ({ kind: "field", type, of, index }));
  }

  /** A slot for each element of an array, or for a value. */
  elementSlot(of: Expr): Slot {
    const type = elementOf(of.type);
    return this.slot(this.#nameOf(of) ?? (isNested(type) ? "value" : typeName(type)), type);
  }

  #nameOf(of: Expr): string | undefined {
    if (of.kind === "member") return findStruct(this.#schema, of.struct)!.members[of.column]!.name;
    if (of.kind === "field") return (of.of.type as StructType).fields[of.index]!.name;
    if (of.kind !== "call") return of.kind === "slot" ? of.name : undefined;
    const [first, second] = of.args;
    if (of.name === "FIELD" && second!.kind === "constant") return second!.value as string;
    return of.name === "ITEMS" || of.name === "JSON" ? this.#nameOf(first!) : undefined;
  }

  expand(of: Expr, input: Plan = OUTER): Expand {
    return { kind: "expand", input, of, slot: this.elementSlot(of) };
  }

  /** An array as it is, and any other value as an array of one, or of none if it is null. */
  asArray(value: Expr): Expr {
    if (value.type.kind === "array") return value;
    return this.#shared(`[] ${this.#keyOf(value)}`, () => {
      const plan = this.expand(value);
      return setOf(plan, plan.slot, true);
    });
  }

  /** The plan whose rows are the elements of an array, and the element. */
  elements(array: Expr): { plan: Plan; value: Expr } {
    if (array.kind === "set" && array.many) return array;
    const plan = this.expand(array);
    return { plan, value: plan.slot };
  }
}

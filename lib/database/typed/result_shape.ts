// The shape of a chain's rows, read from its plain plan.
import { declaredAt } from "../../columns/embedded.ts";
import { findStruct, type Schema } from "../../columns/schema.ts";
import { partsOf } from "../../plan/build.ts";
import { FUNCTIONS } from "../../plan/functions/mod.ts";
import type { CallExpr, Constant, Expr, Input, Plan, Step, Summarize } from "../../plan/tree.ts";
import { callShape, plainShape } from "./call_shapes.ts";
import { declaredShape, oneOf, orNull, readFrom, type Shape } from "./shape.ts";

/** The expressions that conditions have shown not to be null. */
type Present = ReadonlySet<Expr>;

interface KnownRows {
  readonly present: Present;
  readonly isNeverEmpty: boolean;
}

function constantShape({ type, value }: Constant): Shape {
  const isText = type.kind === "str" && !type.isBytes;
  return {
    ...plainShape(type, value === null),
    values: isText ? value === null ? [] : [value as string] : undefined,
    isSmall: typeof value !== "bigint",
    isNonZero: Number(value) !== 0,
  };
}

class Shapes {
  readonly #schema: Schema;
  readonly #inputShape: (input: Input) => Shape;
  readonly #slots = new Map<number, Shape>();
  readonly #known = new WeakMap<Present, Map<Expr, Shape>>();

  constructor(schema: Schema, inputShape: (input: Input) => Shape) {
    this.#schema = schema;
    this.#inputShape = inputShape;
  }

  /** The shapes of a GRAB's columns. `mayDangle` says that a link which it holds may be deleted. */
  ofGrab({ plan, outputs, held }: Step & { kind: "grab" }, mayDangle: boolean): Shape[] {
    const { present } = this.#rows(plan, new Set());
    const shapes = outputs.map((output) => this.#of(output, present));
    held?.forEach((id, i) => {
      const shape = shapes[i]!;
      this.#slots.set(id, orNull(shape, mayDangle && shape.type.kind === "link"));
    });
    return shapes;
  }

  #of(expr: Expr, present: Present): Shape {
    const known = this.#known.get(present) ?? new Map<Expr, Shape>();
    this.#known.set(present, known);
    if (!known.has(expr)) {
      const shape = this.#find(expr, present);
      known.set(expr, present.has(expr) ? { ...shape, isNullable: false } : shape);
    }
    return known.get(expr)!;
  }

  #find(expr: Expr, present: Present): Shape {
    const of = (inner: Expr): Shape => this.#of(inner, present);
    const { type } = expr;
    switch (expr.kind) {
      case "constant":
        return constantShape(expr);
      case "input":
        return this.#inputShape(expr);
      case "slot":
        return this.#slots.get(expr.id) ?? plainShape(type, false);
      case "member": {
        const struct = findStruct(this.#schema, expr.struct)!;
        const { required, embeds } = struct.members[expr.column]!;
        const own = declaredShape(embeds ? { type, required } : declaredAt(struct, expr.column));
        return readFrom(of(expr.of), own);
      }
      case "field":
        return readFrom(of(expr.of), of(expr.of).fields![expr.index]!);
      case "call":
        return expr.name === "IF"
          ? this.#choice(expr, present)
          : callShape(expr.name, type, expr.args.map(of));
      case "object": {
        const inside = expr.of ? withPresent(present, [expr.of]) : present;
        const fields = expr.fields.map((field) => this.#of(field, inside));
        return { type, isNullable: expr.of !== undefined && of(expr.of).isNullable, fields };
      }
      case "set": {
        const rows = this.#rows(expr.plan, present);
        const value = this.#of(expr.value, rows.present);
        return expr.many
          ? { type, isNullable: false, element: value }
          : orNull(value, !rows.isNeverEmpty);
      }
      case "linked":
        return plainShape(type, false);
      case "once":
        return of(expr.value);
    }
  }

  #choice({ args }: CallExpr, given: Present): Shape {
    const shapes: Shape[] = [];
    let present = given;
    for (let i = 0; i < args.length - 1; i += 2) {
      const condition = args[i]!;
      shapes.push(this.#of(args[i + 1]!, this.#assuming(condition, present)));
      if (isCall(condition, "EMPTY")) present = withPresent(present, condition.args);
    }
    return oneOf([...shapes, this.#of(args.at(-1)!, present)]);
  }

  /** What is present where a condition holds. */
  #assuming(condition: Expr, present: Present): Present {
    const shown = partsOf(condition).flatMap((part): readonly Expr[] => {
      if (part.kind === "linked") return [part.links];
      if (part.kind !== "call") return [];
      const { name, args } = part;
      if (name === "NOT") return isCall(args[0]!, "EMPTY") ? args[0].args : [];
      if (name === "=") return args.every((arg) => this.#of(arg, present).isNullable) ? [] : args;
      return FUNCTIONS.get(name)?.test && name !== "EMPTY" ? args : [];
    });
    return withPresent(present, shown);
  }

  /** Notes the shapes of the slots that a plan adds. */
  #rows(plan: Plan, outside: Present): KnownRows {
    if (plan.kind === "variable") {
      for (const { slot, from } of plan.columns.filter(({ from }) => from > 0)) {
        this.#slots.set(slot.id, this.#slots.get(from)!);
      }
    }
    if (!("input" in plan)) return { present: outside, isNeverEmpty: plan.kind === "outer" };
    const rows = this.#rows(plan.input, outside);
    const { present } = rows;
    switch (plan.kind) {
      case "expand": {
        const of = this.#of(plan.of, present);
        this.#slots.set(plan.slot.id, { ...of.element ?? of, isNullable: false });
        return { present, isNeverEmpty: rows.isNeverEmpty && !of.element && !of.isNullable };
      }
      case "filter":
        return { present: this.#assuming(plan.condition, present), isNeverEmpty: false };
      case "summarize":
        this.#summarize(plan, rows);
        return plan.keys.length > 0 ? rows : { present: outside, isNeverEmpty: true };
      case "window": {
        const args = plan.args.map((arg) => this.#of(arg, present));
        this.#slots.set(plan.slot.id, callShape(plan.name, plan.slot.type, args));
        return rows;
      }
      case "limit": {
        const keepsOne = !plan.skip && plan.limit?.kind === "constant" && plan.limit.value !== 0;
        return { present, isNeverEmpty: rows.isNeverEmpty && keepsOne };
      }
      case "sort":
        return rows;
      default:
        return { present, isNeverEmpty: false };
    }
  }

  #summarize({ keys, summaries }: Summarize, { present, isNeverEmpty }: KnownRows): void {
    const mayBeEmpty = keys.length === 0 && !isNeverEmpty;
    for (const { name, args, slot } of summaries) {
      const given = args.map((arg) => orNull(this.#of(arg, present), mayBeEmpty));
      const isNonZero = name === "COUNT" && !mayBeEmpty && !given[0]?.isNullable;
      this.#slots.set(slot.id, { ...callShape(name, slot.type, given), isNonZero });
    }
  }
}

function isCall(expr: Expr, name: string): expr is CallExpr {
  return expr.kind === "call" && expr.name === name;
}

/** Where a member is present, so is the entity that has it. */
function withPresent(present: Present, more: readonly Expr[]): Present {
  const all = new Set(present);
  for (let expr of more) {
    for (all.add(expr); expr.kind === "member" || expr.kind === "field"; all.add(expr)) {
      expr = expr.of;
    }
  }
  return all.size === present.size ? present : all;
}

/** Undefined if the chain ends in a write, whose result is ids. */
export function resultShape(
  schema: Schema,
  steps: readonly Step[],
  inputShape: (input: Input) => Shape,
): Shape | undefined {
  const shapes = new Shapes(schema, inputShape);
  const deletes = steps.some(({ kind }) => kind === "delete");
  const fields = steps.map((step) => step.kind === "grab" ? shapes.ofGrab(step, deletes) : []);
  const last = steps.at(-1)!;
  if (last.kind !== "grab") return undefined;
  const types = last.names.map((name, i) => ({ name, type: last.outputs[i]!.type }));
  return { type: { kind: "struct", fields: types }, isNullable: false, fields: fields.at(-1) };
}

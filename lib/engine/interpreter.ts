import type { Vector } from "../columns/vector.ts";
import type { Expr, Plan } from "../plan/tree.ts";
import { Execution, type Sink } from "./execution.ts";
import { select } from "./expression/conditions.ts";
import { evaluate } from "./expression/evaluate.ts";
import type { Frame } from "./frame.ts";
import { distinct } from "./operators/distinct.ts";
import { join } from "./operators/join.ts";
import { leaders } from "./operators/leaders.ts";
import { scan } from "./operators/scan/scan.ts";
import { sort } from "./operators/sort.ts";
import { expand, filter, limit, outerRows, variable } from "./operators/streaming.ts";
import { summarize } from "./operators/summarize.ts";
import type { Task } from "./task.ts";
import { window } from "./operators/window.ts";

type Operator<P> = (execution: Execution, plan: P, outer: Frame, sink: Sink) => Task<unknown>;

const OPERATORS: { readonly [P in Plan as P["kind"]]: Operator<P> } = {
  scan,
  variable,
  outer: outerRows,
  join,
  expand,
  distinct,
  filter,
  summarize,
  sort,
  leaders,
  window,
  limit,
};

/** Gives each kind of node to the code that runs it. */
export class Interpreter extends Execution {
  evaluate(expr: Expr, frame: Frame): Task<Vector> {
    return evaluate(this, expr, frame);
  }

  select(condition: Expr, frame: Frame): Task<Int32Array> {
    return select(this, condition, frame);
  }

  run(plan: Plan, outer: Frame, sink: Sink): Task<unknown> {
    return (OPERATORS[plan.kind] as Operator<Plan>)(this, plan, outer, sink);
  }
}

import type { Schema } from "../../columns/schema.ts";
import type { Expr, Node } from "../tree.ts";

export interface PassContext {
  readonly schema: Schema;
  /** The value of a condition on inputs alone, which the plan then depends on. Undefined if it fails. */
  assume(condition: Expr): boolean | undefined;
}

/** A rewrite that never changes a result. Any of them may be left out. */
export interface Pass {
  readonly name: string;
  rewrite(root: Node, context: PassContext): Node;
}

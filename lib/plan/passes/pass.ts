import type { Schema } from "../../columns/schema.ts";
import type { Expr, Node, Step } from "../tree.ts";

export interface PassContext {
  readonly schema: Schema;
  /** The value of a condition on inputs alone, which the plan then depends on. Undefined if it fails. */
  assume(condition: Expr): boolean | undefined;
}

/** A rewrite that never changes a result. Any of them may be left out. */
export interface Pass {
  readonly name: string;
  /** It is not run on a statement that was bound with none of these. */
  readonly needs?: readonly Node["kind"][];
  rewrite(root: Node, context: PassContext): Node;
}

/** The same for what spans the steps of a chain. */
export interface ChainPass {
  readonly name: string;
  rewrite(steps: readonly Step[], context: PassContext): readonly Step[];
}

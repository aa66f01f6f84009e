import { vectorOf } from "../../columns/builder.ts";
import { atOnce } from "../../columns/lists.ts";
import type { Rows } from "../../columns/vector.ts";
import { STR } from "../../plan/build.ts";
import { explainSteps } from "../../plan/explain/mod.ts";
import type { Scan } from "../../plan/tree.ts";
import { counted } from "../../text/printable.ts";
import type { Context } from "../execution.ts";
import { Interpreter } from "../interpreter.ts";
import { segmentTest } from "../operators/scan/bounds.ts";
import type { Planned } from "./planner.ts";

/** A plan as rows of text. It reads sizes and bounds, and runs nothing. */
export function explain(context: Context, { steps, notes }: Planned): Rows {
  using execution = new Interpreter(context);

  function describe({ struct, slot, condition }: Scan): string {
    const { segments, deletedCount } = execution.table(struct);
    const mayPass = atOnce(segmentTest(execution, slot, condition, false) as Generator<void>);
    const read = mayPass === undefined ? segments.length : segments.filter(mayPass).length;
    const rowCount = segments.reduce((sum, { length }) => sum + length, 0);
    const skipped = segments.length - read;
    return `(${counted(rowCount - deletedCount, "row")}): ${read} of ${
      counted(segments.length, "segment")
    }` +
      (skipped > 0 ? `, ${skipped} skipped by their minimum and maximum` : "");
  }

  const lines = explainSteps(steps, { schema: context.view.schema, describe });
  for (const { message, hint } of notes) lines.push(`note: ${message}`, `  ${hint}`);
  return {
    fields: [{ name: "plan", type: STR }],
    bare: true,
    batches: [{ length: lines.length, columns: [vectorOf(STR, lines)] }],
  };
}

// `$rows` and `$patch`: a program's objects as tuples and edits.
import type { Edit, Entry, Literal, Name, Parameter, Tuple } from "../../syntax/tree.ts";
import type { ChainScope } from "../frame.ts";
import type { Scope } from "../scope.ts";
import { resolvedWhole } from "../stored_value.ts";
import { mismatch, resolved } from "../value.ts";

function entriesIn(scope: Scope, literal: Literal, label: string): readonly Entry<Literal>[] {
  const found = resolvedWhole(scope, literal);
  return found.kind === "object" ? found.entries : mismatch(scope, "an object", label, found);
}

/** A tuple for each object of an array. Their values go into the plan, which is not used again. */
export function tuplesIn(scope: ChainScope, rows: Parameter): Tuple[] {
  if (scope.isOpen(rows)) return [];
  const { start, end, text } = rows;
  const found = resolved(scope, rows);
  if (found.kind !== "array") mismatch(scope, "an array of objects", `$${text}`, found);
  scope.isReusable = false;
  return found.items.map((item, i) => ({
    items: entriesIn(scope, item, `$${text}[${i}]`).map(([name, value]) => ({
      path: [name],
      value,
    })),
    start,
    end,
  }));
}

/** An edit for each key of an object. The plan serves any object with the same keys. */
export function editsIn(scope: ChainScope, patch: Parameter): Edit[] {
  if (scope.isOpen(patch)) return [];
  const { start, end, text } = patch;
  const namesOn = (on: Scope): Name[] => entriesIn(on, patch, `$${text}`).map(([name]) => name);
  scope.decide(patch, (on) => JSON.stringify(namesOn(on).map((name) => name.text)));
  return namesOn(scope).map((name) => ({
    path: [name],
    operator: "=",
    operand: { kind: "parameter", text: `${text}.${name.text}`, start, end },
    start,
    end,
  }));
}

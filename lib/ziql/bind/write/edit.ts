// UPDATE and DELETE: the entities that they touch, and the edits.
import { declaredAt } from "../../../columns/embedded.ts";
import { ID_COLUMN, type Struct } from "../../../columns/schema.ts";
import {
  ANY,
  elementOf,
  isNested,
  type ScalarKind,
  typeName,
  type ValueType,
} from "../../../columns/types.ts";
import { arrayOf, BOOL, constant, filtered, INT, setOf, TRUE } from "../../../plan/build.ts";
import { FUNCTIONS } from "../../../plan/functions/mod.ts";
import { memberLabel } from "../../../plan/spelling.ts";
import type { Delete, Edit, Expr, Slot, Span, Stored, Update } from "../../../plan/tree.ts";
import {
  type Edit as WrittenEdit,
  type Edits,
  entriesOf,
  type Expression,
  type Name,
  type PathStep,
  type Query,
  stepsOf,
} from "../../syntax/tree.ts";
import { type ChainScope, type Frame, isLiteral, type Row } from "../scope/frame.ts";
import { anyField } from "../nested/any.ts";
import { bindTyped } from "../nested/objects.ts";
import { columnsAround, defaultsIfMade, withValueAt } from "./paths.ts";
import { bindOperand, refuseMembers } from "../conditions/operand.ts";
import { baseRows, firstOnly, type Rows, withoutRepeats } from "../sets/rows.ts";
import { select } from "../sets/select.ts";
import { applied } from "../calls/signatures.ts";
import { storable, storableItems } from "../types/storable.ts";
import { bindLinks, bindStored, checkConstant, stored } from "./stored.ts";
import { defaultValue, storableItem } from "../literals/stored_value.ts";
import { itemsOf, spreadFor, storableValue, wholeNumber } from "../literals/value.ts";
import { editsIn } from "./objects.ts";
import { writablePath } from "./add.ts";

const ARITHMETIC = /^[-+*]=$/;

function bindNumber(frame: Frame, written: Expression, kind: ScalarKind, label: string): Stored {
  const { scope } = frame;
  const operand = bindOperand(frame, written, { kind });
  const value = isLiteral(operand)
    ? scope.fixed(operand, { kind }, "stored", (on) => storableValue(on, operand, kind, label))
    : storable(scope, operand, { kind }, label, written);
  return stored(value, written);
}

/** Items of a member's array, or with no `type` places in it. */
function bindItems(frame: Frame, written: Expression, label: string, type?: ValueType): Stored {
  const { scope } = frame;
  const element = type ?? INT;
  const operand = isNested(element) && entriesOf(written)
    ? bindTyped(frame, written, { name: "", type: element }, label)
    : bindOperand(frame, written, element);
  if (!isLiteral(operand)) {
    return stored(storableItems(scope, operand, element, label, written), written);
  }
  const value = scope.fixed(
    operand,
    arrayOf(element),
    type ? "items" : "places",
    (on) =>
      itemsOf(on, spreadFor(on, operand, element)).map((item) =>
        type ? storableItem(on, item, type, label) : wholeNumber(on, item, label)
      ),
  );
  return stored(value, written);
}

/** The limit of a set that follows no link counts among the entities that the array holds. */
function removal(operand: Stored, written: Expression): Partial<Edit> {
  const { value } = operand;
  const steps = stepsOf(written);
  if (steps?.length !== 1 || value.kind !== "set" || value.plan.kind !== "limit") {
    return { operand };
  }
  const { input, skip, limit } = value.plan;
  const ordered = steps[0]!.clauses?.order !== undefined;
  return { operand: { ...operand, value: { ...value, plan: input } }, skip, limit, ordered };
}

/** `REMOVE {chance < 0.5}` picks among the array's own items. */
function amongOwn({ path, operand }: WrittenEdit): Expression {
  const [first, ...rest] = stepsOf(operand!) ?? [];
  if (first === undefined || (first.name ?? first.call) !== undefined) return operand!;
  const own: PathStep[] = path.map((name) => ({ name, start: name.start, end: name.end }));
  const steps = [...own.with(-1, { ...first, name: path.at(-1)! }), ...rest];
  return { kind: "path", up: 0, steps, start: operand!.start, end: operand!.end };
}

/** An edit other than `=`. */
function bindInPlace(frame: Frame, struct: Struct, column: number, written: WrittenEdit): Edit {
  const { scope } = frame;
  const label = memberLabel(struct, column);
  const { type } = declaredAt(struct, column);
  const { operator, start, end } = written;
  const value = written.operand!;
  const edit = { kind: "edit", column, span: { start, end } } as const;
  const unsuited = (hint?: string): never =>
    scope.fail(`${operator} does not apply to ${label}, which is ${typeName(type)}`, written, hint);
  if (operator === "+=" || operator === "-=" || operator === "*=") {
    if (type.kind === "int" || type.kind === "float") {
      return { ...edit, operator, operand: bindNumber(frame, value, type.kind, label) };
    }
    return unsuited(type.kind === "array" ? "arrays take APPEND and REMOVE" : undefined);
  }
  if (type.kind !== "array") unsuited("it is for arrays");
  if (operator === "CLEAR") {
    return { ...edit, operator: "=", operand: stored(constant(type, []), written) };
  }
  if (operator === "POP") return { ...edit, operator };
  if (operator === "REMOVEAT") {
    return { ...edit, operator, operand: bindItems(frame, value, operator) };
  }
  const element = elementOf(type);
  if (element.kind !== "link") {
    const items = operator === "REMOVE" && isNested(element) ? amongOwn(written) : value;
    const operand = bindItems(frame, items, label, element);
    checkConstant(scope, struct, column, operand);
    return { ...edit, operator, operand };
  }
  const operand = bindLinks(frame, value, type, label);
  return { ...edit, operator, ...operator === "REMOVE" ? removal(operand, value) : { operand } };
}

/** What `+=`, `-=` or `*=` makes of a value. */
function calculated(frame: Frame, held: Expr, edit: WrittenEdit): Expr {
  const operand = bindOperand(frame, edit.operand!, held.type);
  return applied(frame.scope, FUNCTIONS.get(edit.operator[0]!)!, [held, operand], edit);
}

/** An `any` after an edit at a path in it. Arithmetic leaves what is not a number as it is. */
function editedInside(
  frame: Frame,
  whole: Expr,
  inside: readonly Name[],
  edit: WrittenEdit,
  label: string,
): Expr {
  const { scope } = frame;
  const { operator, operand, path, start } = edit;
  if (operator === "=") {
    return withValueAt(
      scope,
      whole,
      inside,
      bindTyped(frame, operand!, { name: "", type: ANY }, label),
    );
  }
  if (!ARITHMETIC.test(operator)) {
    const hint = `write the new value, as in ${
      scope.textOf({ start, end: path.at(-1)!.end })
    } = [1 2]`;
    scope.fail(`${operator} does not apply inside ${label}, which is any`, edit, hint);
  }
  const result = calculated(
    frame,
    inside.reduce((of, name) => anyField(scope, of, name), whole),
    edit,
  );
  const changed = withValueAt(scope, whole, inside, storable(scope, result, ANY, label, edit));
  return scope.nodes.call("IF", ANY, [scope.nodes.present(result, edit), changed, whole], edit);
}

/** The edits that `@updated` adds to those that are written. */
function stamps(scope: ChainScope, struct: Struct, edits: readonly Edit[], span: Span): Edit[] {
  return struct.members.flatMap((member, column) => {
    if (!member.updated || edits.some((edit) => edit.column === column)) return [];
    const now = scope.input(member.type, "stamp", "NOW", (on) => defaultValue(member, on.now));
    return [column, ...columnsAround(struct, column)].map((own): Edit => {
      const operand = stored(own === column ? now : TRUE, span);
      return { kind: "edit", column: own, operator: "=", operand, span: operand.span };
    });
  });
}

export function bindEdits(frame: Frame, struct: Struct, given: Edits): Edit[] {
  const { scope } = frame;
  const written = "kind" in given ? editsIn(scope, given) : given;
  const edits: Edit[] = [];
  /** What each column has been set to so far, for a path into it to build on. */
  const latest = new Map<number, Expr>();
  for (const edit of written) {
    const { path, operator, operand: value, start, end } = edit;
    const { column, inside } = writablePath(scope, struct, path);
    const label = memberLabel(struct, column);
    const set = (column: number, operand: Stored): void => {
      latest.set(column, operand.value);
      edits.push({ kind: "edit", column, operator: "=", operand, span: { start, end } });
    };
    if (column === ID_COLUMN) scope.fail(`${label} can never be updated`, path[0]!);
    if (inside.length > 0) {
      const whole = latest.get(column) ?? scope.nodes.member(frame.row!.entity!, column);
      set(column, stored(editedInside(frame, whole, inside, edit, label), edit));
    } else if (operator === "=") {
      for (const cell of bindStored(frame, struct, column, value!)) set(...cell);
    } else if (struct.members[column]!.type.kind === "decimal" && ARITHMETIC.test(operator)) {
      const held = latest.get(column) ?? scope.nodes.member(frame.row!.entity!, column);
      const result = calculated(frame, held, edit);
      set(column, stored(storable(scope, result, held.type, label, edit), edit));
    } else edits.push(bindInPlace(frame, struct, column, edit));
    if (operator !== "=" && operator !== "APPEND") continue;
    for (const around of columnsAround(struct, column)) {
      const wasSet = latest.has(around);
      set(around, stored(TRUE, edit));
      if (wasSet) continue;
      for (const [field, value] of defaultsIfMade(frame, struct, around, edit)) {
        if (!edits.some((own) => own.column === field)) set(field, stored(value, edit));
      }
    }
  }
  return edits.concat(stamps(scope, struct, edits, "kind" in given ? given : given[0]!));
}

/** An edit reads only the entity, so a variable's named members are looked up by that. */
function editedRow(scope: ChainScope, base: Name, rows: Rows): Row {
  if (rows.named.size === 0) return rows;
  const held = baseRows(scope, base, false);
  const isSame = scope.nodes.call("=", BOOL, [held.entity!, rows.entity!], base);
  const plan = firstOnly(filtered(held.plan, [isSame]));
  const named = new Map<string, Expr>();
  for (const [name, value] of held.named) named.set(name, setOf(plan, value, false));
  return { ...rows, named };
}

export function bindChange(
  scope: ChainScope,
  query: Query & { kind: "update" | "delete" },
): Update | Delete {
  const top: Frame = { scope, part: "value" };
  const base = baseRows(scope, query.struct, false);
  const slot = base.entity as Slot | undefined ?? scope.fail(
    `${base.label} holds a summary, and no entities to change`,
    query.struct,
  );
  refuseMembers(scope, query.clauses.members);
  const rows = select(top, base, query.clauses);
  const struct = scope.target(slot.type)!;
  const common = { struct: struct.name, plan: withoutRepeats(rows), slot };
  if (query.kind === "delete") {
    return { ...common, kind: "delete", span: { start: query.start, end: query.end } };
  }
  const frame: Frame = { scope, row: editedRow(scope, query.struct, rows), part: "value" };
  return {
    ...common,
    kind: "update",
    edits: bindEdits(frame, struct, query.edits),
  };
}

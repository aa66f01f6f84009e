// Writing an embedded struct, whole or by a path, as writes to its columns.
import { declaredAt, type Placed } from "../../../columns/embedded.ts";
import { columnsUnder, findColumn, type Struct } from "../../../columns/schema.ts";
import { ANY, elementOf, type ValueType } from "../../../columns/types.ts";
import { BOOL, constant, STR, TRUE } from "../../../plan/build.ts";
import { memberLabel, spellName } from "../../../plan/spelling.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import type { Name } from "../../syntax/tree.ts";
import type { ChainScope, Frame } from "../scope/frame.ts";
import { nameHint, type Scope } from "../scope/scope.ts";
import { defaultValue } from "../literals/stored_value.ts";
import { anyField } from "../nested/any.ts";

/** A column that a path names, and the rest of the path, which goes into its `any`. */
export interface Destination {
  readonly column: number;
  readonly inside: readonly Name[];
}

export function destinationOf(
  scope: Scope,
  struct: Struct,
  column: number,
  path: readonly Name[],
): Destination {
  const [name] = path;
  const { type, fields } = declaredAt(struct, column);
  if (name === undefined || type.kind === "json") return { column, inside: path };
  const label = memberLabel(struct, column);
  if (fields === undefined) refusePath(scope, label, type, name);
  const next = findColumn(struct, name.text, column);
  if (next >= 0) return destinationOf(scope, struct, next, path.slice(1));
  const hint = nameHint(name.text, [...columnsUnder(struct, column).keys()], "members");
  return scope.fail(`${label} has no member ${spellName(name.text)}`, name, hint);
}

function refusePath(scope: Scope, label: string, type: ValueType, name: Name): never {
  const { kind } = elementOf(type);
  const hint = kind === "link"
    ? "change the linked entities with an UPDATE of their own struct"
    : kind === "struct"
    ? "write the whole array, as in items = items [name, price: price * 2]"
    : undefined;
  return scope.fail(`${label} is not an embedded struct, so a write cannot go into it`, name, hint);
}

/** The columns of the embedded structs around a column, which a write to it makes present. */
export function columnsAround(struct: Struct, column: number): number[] {
  const { parent } = struct.members[column]!;
  return parent === undefined ? [] : [parent, ...columnsAround(struct, parent)];
}

function presence({ nodes }: ChainScope, value: Expr, span: Span): Expr {
  if (value.kind === "object") return value.isStored ? value.of! : value.of ? marked() : TRUE;
  return value.kind === "constant" ? constant(BOOL, value.value === null ? null : true) : marked();

  function marked(): Expr {
    return nodes.call("IF", BOOL, [nodes.present(value, span), TRUE, constant(BOOL, null)], span);
  }
}

/** A member's value as a value for each of its columns. */
export function byColumn(
  scope: ChainScope,
  { column, fields }: Placed,
  value: Expr,
  span: Span,
): [column: number, value: Expr][] {
  if (fields === undefined) return [[column, value]];
  return [
    [column, presence(scope, value, span)],
    ...fields.flatMap((field, i) =>
      byColumn(scope, field, scope.nodes.field(value, i, field.type), span)
    ),
  ];
}

/** For a write that may make an embedded struct: its fields' defaults if it does, else what they hold. */
export function defaultsIfMade(
  { scope, row }: Frame,
  struct: Struct,
  embedded: number,
  span: Span,
): [column: number, value: Expr][] {
  const whole = declaredAt(struct, embedded);
  if (whole.required) return [];
  const held = scope.nodes.member(row!.entity!, embedded);
  const isMade = scope.nodes.empty(held, span);
  return byColumn(scope, whole, held, span).slice(1)
    .flatMap(([column, value]): [number, Expr][] => {
      const member = struct.members[column]!;
      if (member.default === undefined || member.updated) return [];
      const label = memberLabel(struct, column);
      const initial = scope.input(
        member.type,
        "column",
        label,
        (on) => defaultValue(member, on.now),
      );
      return [[column, scope.nodes.call("IF", member.type, [isMade, initial, value], span)]];
    });
}

/** An `any` with the value at a path set. */
export function withValueAt(
  scope: ChainScope,
  whole: Expr,
  [name, ...rest]: readonly Name[],
  value: Expr,
): Expr {
  if (name === undefined) return value;
  const inner = withValueAt(scope, anyField(scope, whole, name), rest, value);
  return scope.nodes.call("WITH", ANY, [whole, constant(STR, name.text), inner], name);
}

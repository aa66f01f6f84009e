// Finding a name among the members of a row.
import { findColumn, findStruct, memberNames } from "../../../columns/schema.ts";
import { targetOf } from "../../../columns/types.ts";
import { depthOf } from "../../../plan/facts.ts";
import { SUMMARIES } from "../../../plan/functions/mod.ts";
import { spellName } from "../../../plan/spelling.ts";
import type { Expr } from "../../../plan/tree.ts";
import { nearest } from "../../../text/suggest.ts";
import { isAmong, KEYWORDS } from "../../syntax/keywords.ts";
import type { Name, PathStep } from "../../syntax/tree.ts";
import type { ChainScope, Frame, Row } from "./frame.ts";
import { anyField, nestedForm } from "../nested/any.ts";
import { nameHint } from "./scope.ts";
import { sqlNameHint } from "../calls/sql_functions.ts";

export interface Found {
  readonly value: Expr;
  /** How many steps the name took, since a key such as `plot.number` has dots. */
  readonly length: number;
  readonly isStored: boolean;
}

type Steps = readonly Pick<PathStep, "name" | "clauses">[];

function findNamed(named: ReadonlyMap<string, Expr> | undefined, steps: Steps): Found | undefined {
  if (named === undefined || named.size === 0) return undefined;
  let found: Found | undefined;
  let key = "";
  for (const [i, { name, clauses }] of steps.entries()) {
    if (name === undefined) break;
    const value = named.get(key += i === 0 ? name.text : `.${name.text}`);
    if (value !== undefined) found = { value, length: i + 1, isStored: false };
    if (clauses !== undefined) break;
  }
  return found;
}

/** The member that the first of some steps names, in its nested form if they go into it. */
export function steppedTo(scope: ChainScope, entity: Expr, column: number, steps: Steps): Expr {
  const member = scope.nodes.member(entity, column);
  return steps[0]!.clauses ?? steps[1]?.name ? nestedForm(scope, member) : member;
}

/** The member that a path starts with. */
export function findInRow(scope: ChainScope, row: Row, steps: Steps): Found | undefined {
  const named = findNamed(row.named, steps);
  const name = steps[0]?.name;
  if (named === undefined && row.open !== undefined && name !== undefined) {
    return { value: anyField(scope, row.open, name), length: 1, isStored: true };
  }
  if (named !== undefined || row.entity === undefined || name === undefined) return named;
  const column = findColumn(scope.target(row.entity.type)!, name.text);
  if (column < 0) return undefined;
  return { value: steppedTo(scope, row.entity, column, steps), length: 1, isStored: true };
}

/** The member or given name that a path starts with. A given name wins in the order and in HAVING. */
export function findName({ scope, row, given, part }: Frame, steps: Steps): Found | undefined {
  const { text = "", keyword } = steps[0]?.name ?? {};
  // Any name might be a field of an `any`, so one that means something else keeps that meaning.
  const isTaken = row?.open !== undefined && (given?.has(text) || scope.knows(text) ||
    keyword === "COUNT" || isAmong(KEYWORDS.values, keyword));
  const own = row && findInRow(scope, isTaken ? { ...row, open: undefined } : row, steps);
  if (own !== undefined && part !== "order" && part !== "having") return own;
  const found = findNamed(given, steps);
  // Each name may build on the one before it, to any depth.
  if (found !== undefined) scope.checkDepth(depthOf(found.value), steps[0]!.name!);
  return found ?? own;
}

export function namesIn({ scope, row, given }: Pick<Frame, "scope" | "row" | "given">): string[] {
  const stored = row?.entity && memberNames(scope.target(row.entity.type)!);
  const names = [...stored ?? [], ...row?.named.keys() ?? [], ...given?.keys() ?? []];
  return [...new Set(names)].filter(Boolean);
}

/** How to reach a name that only a row further out has. */
export function outerHint(frame: Frame, name: Name): string | undefined {
  for (let { outer } = frame, carets = "^"; outer !== undefined; outer = outer.outer) {
    if (findName(outer, [{ name }])) return `did you mean ${carets}${spellName(name.text)}?`;
    carets += "^";
  }
}

/** For a name that looks like a back link which the schema lacks. */
function linkingHint({ scope, row }: Frame, name: Name): string | undefined {
  const own = row?.entity && targetOf(row.entity.type);
  const meant = nearest(name.text, scope.schema.structs.map(({ name }) => name));
  const struct = own && meant !== own && meant && findStruct(scope.schema, meant);
  const link = struct &&
    struct.members.find(({ type, backLink }) => targetOf(type) === own && !backLink);
  if (!link) return undefined;
  const whole = spellName(meant!);
  return `${whole} {${
    spellName(link.name)
  } = ^} is those that link to this row, and ${whole} all of them`;
}

export function noMember(frame: Frame, name: Name, others: readonly string[] = []): never {
  const { scope, row } = frame;
  const spelled = spellName(name.text);
  if (row === undefined) {
    return scope.fail(`unknown name ${spelled}`, name, "a new entity has no members to read yet");
  }
  const known = namesIn(frame);
  const hint = outerHint(frame, name) ??
    (SUMMARIES.has(name.text) ? `a summary is written ${name.text}(...)` : undefined) ??
    (nearest(name.text, known)
      ? undefined
      : linkingHint(frame, name) ?? sqlNameHint(name.keyword)) ??
    nameHint(name.text, nearest(name.text, others) ? [...known, ...others] : known, "members");
  return scope.fail(`${row.label} has no member ${spelled}`, name, hint);
}

// What a script reads of its files, as its plans show.
import { declaredMembers, type Placed } from "../../../columns/embedded.ts";
import type { Schema, Struct } from "../../../columns/schema.ts";
import { type Field, targetOf } from "../../../columns/types.ts";
import { BOOL } from "../../../plan/build.ts";
import type { Node, Plan, Step } from "../../../plan/tree.ts";
import { forEachNode } from "../../../plan/walk.ts";
import type { Wanted } from "../../../sources/plain/column_file.ts";
import { bindChain, type Parameters } from "../../../ziql/bind/binder.ts";
import type { Script } from "../../../ziql/syntax/tree.ts";

/**
 * "once": no row is read again after the one scan has passed it. "forward": few are. "any": a sort,
 * a join or a link may read them all, in any order.
 */
export type Access = "once" | "forward" | "any";

export interface Needs {
  readonly steps: readonly Step[];
  /** By struct. */
  readonly columns: Map<string, Set<number>>;
  /** The structs that are read without a scan, and so must be decoded first. */
  readonly unscanned: ReadonlySet<string>;
  readonly access: Access;
}

function isStream(plan: Plan): boolean {
  return plan.kind === "scan" ||
    ((plan.kind === "filter" || plan.kind === "expand" ||
      plan.kind === "limit") &&
      isStream(plan.input));
}

function accessOf(steps: readonly Step[], nodes: readonly Node[]): Access {
  const limited = new Set(
    nodes.flatMap((node) => node.kind === "limit" ? [node.input] : []),
  );
  const reorders = nodes.some((node) =>
    node.kind === "sort" && node.input.kind !== "summarize" &&
    !limited.has(node)
  );
  if (reorders || nodes.filter(({ kind }) => kind === "scan").length > 1) {
    return "any";
  }
  const [step, other] = steps;
  return other === undefined && step?.kind === "grab" && isStream(step.plan) ? "once" : "forward";
}

/** The type of a sum inside a set depends on the largest value of its column. */
function summedIn(plan: Plan): string[] {
  const own = (plan.kind === "summarize" ? plan.summaries : []).flatMap((
    { name, args: [of] },
  ) => name === "SUM" && of?.kind === "member" ? [of.struct] : []);
  return "input" in plan ? [...own, ...summedIn(plan.input)] : own;
}

export function addColumn(
  { columns }: Pick<Needs, "columns">,
  struct: string,
  column: number,
): void {
  columns.set(struct, (columns.get(struct) ?? new Set<number>()).add(column));
}

/** Throws what running the script would, if it does not fit the schema. */
export function needsOf(
  script: Script,
  schema: Schema,
  parameters: Parameters,
): Needs {
  const steps = script.statements.flatMap((statement) =>
    statement.kind === "chain"
      ? bindChain(
        schema,
        script.source,
        statement,
        parameters,
        Date.now() * 1000,
      ).steps
      : []
  );
  const needs = {
    steps,
    columns: new Map<string, Set<number>>(),
    unscanned: new Set<string>(),
  };
  const nodes: Node[] = [];
  forEachNode(steps, (node) => {
    nodes.push(node);
    if (node.kind === "set") {
      summedIn(node.plan).forEach((struct) => needs.unscanned.add(struct));
    }
    if (node.kind !== "member") return;
    addColumn(needs, node.struct, node.column);
    const target = targetOf(node.type);
    if (target === undefined) return;
    needs.unscanned.add(target);
    if (node.reverses === undefined) return;
    needs.unscanned.add(node.struct);
    addColumn(needs, target, node.reverses);
  });
  return {
    ...needs,
    access: needs.unscanned.size > 0 ? "any" : accessOf(steps, nodes),
  };
}

/** Stands for the columns that only later rows have. A script that reads it needs them all. */
const LATER: Field = { name: "\0later", type: BOOL };

export function withLater<F extends Field>(
  fields: readonly F[],
): (F | Field)[] {
  const own = fields.map((field): F => {
    const { type } = field;
    return type.kind === "struct"
      ? { ...field, type: { ...type, fields: withLater(type.fields) } }
      : field;
  });
  return [...own, LATER];
}

/**
 * What to survey, for a struct whose fields went through `withLater`. `isNamed` tells the members
 * that the script mentions, `names` may be ones that only later rows have, and `sourceOf` gives a
 * top-level member's name in the files.
 */
export function wantedOf(
  struct: Struct,
  read: ReadonlySet<number> | undefined,
  names: ReadonlySet<string>,
  sourceOf: (member: string) => string,
): Wanted {
  const spelled = new Set(struct.spellings?.values());
  const among = (
    members: readonly Placed[],
    keyOf = (name: string): string => name,
  ): Wanted => {
    if (
      members.some(({ name, column }) => name === LATER.name && read?.has(column))
    ) return "all";
    const wanted = new Map<string, Wanted>(
      Array.from(names, (name) => [name, "all"]),
    );
    for (const { name, column, fields } of members) {
      if (!names.has(name) && !spelled.has(column)) continue;
      wanted.set(keyOf(name), fields === undefined ? "all" : among(fields));
    }
    return wanted;
  };
  return among(declaredMembers(struct), sourceOf);
}

export function covers(known: Wanted, wanted: Wanted): boolean {
  return known === "all" ||
    (wanted !== "all" &&
      [...wanted].every(([name, under]) => known.has(name) && covers(known.get(name)!, under)));
}

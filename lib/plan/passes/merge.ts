// Gives conditions the forms that tests, indexes and joins look for.
import { arrayOf, BOOL, call, constant, joined, not, partsOf } from "../build.ts";
import { canFail, isFixed, isTest, readsOnly } from "../facts.ts";
import type { CallExpr, Constant, Expr, Linked, Node } from "../tree.ts";
import { replacing, rewriter } from "../walk.ts";
import type { Pass } from "./pass.ts";

const MIRRORED: Readonly<Record<string, string>> = {
  "=": "=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

/**
 * Puts what `merge` gives in place of the first of each group of parts. That tests the others
 * sooner, so only parts that cannot fail are grouped.
 */
function grouped<T extends Expr>(
  parts: readonly Expr[],
  keyOf: (part: Expr) => unknown,
  merge: (group: T[]) => readonly Expr[],
): readonly Expr[] {
  const groups = Map.groupBy(parts.keys(), (i) => {
    const key = keyOf(parts[i]!);
    return key === undefined || canFail(parts[i]!) ? i : key;
  });
  if (groups.size === parts.length) return parts;
  return [...groups.values()].flatMap((own) =>
    own.length === 1 ? parts[own[0]!]! : merge(own.map((i) => parts[i] as T))
  );
}

function subjectOf(part: Expr, names: readonly string[]): Expr | undefined {
  return part.kind === "call" && names.includes(part.name) && isTest(part)
    ? part.args[0]
    : undefined;
}

function betweenBounds(bounds: CallExpr[]): readonly Expr[] {
  const [low, high] = [">", "<"].map((side) => bounds.find(({ name }) => name[0] === side));
  if (low === undefined || high === undefined) return bounds;
  const end = ({ name, args }: CallExpr): Expr[] => [args[1]!, constant(BOOL, name.length === 1)];
  const within = call("WITHIN", BOOL, [low.args[0]!, ...end(low), ...end(high)]);
  return [within, ...bounds.filter((bound) => bound !== low && bound !== high)];
}

/** The subject of `subject = constant`, if the constant could stand in a list of its type. */
function equalledBy(part: Expr): Expr | undefined {
  const subject = subjectOf(part, ["="]);
  const other = (part as CallExpr).args?.[1];
  if (subject === undefined || subject.type.kind === "array" || other?.kind !== "constant") return;
  const { value, type } = other;
  const isPlain = typeof value === "string" ||
    (type.kind === "float" ? typeof value === "number" : Number.isSafeInteger(value));
  return isPlain && type.kind === subject.type.kind ? subject : undefined;
}

function among(equalities: CallExpr[]): readonly Expr[] {
  const subject = equalities[0]!.args[0]!;
  const values = equalities.map(({ args }) => (args[1] as Constant).value);
  return [call("IN", BOOL, [subject, constant(arrayOf(subject.type), values)])];
}

function throughOneLink(name: "AND" | "OR", tests: Linked[]): readonly Expr[] {
  const { slot } = tests[0]!;
  const conditions = tests.map((own) => replacing(own.slot, slot, own.condition));
  return [{ ...tests[0]!, condition: mergedParts(name, conditions) }];
}

/** `(a AND b) OR (a AND c)` as `a AND (b OR c)`. */
function withCommonPartsFirst(branches: readonly Expr[]): Expr | undefined {
  let common = new Set(partsOf(branches[0]!));
  for (let i = 1; i < branches.length && common.size > 0; i++) {
    common = common.intersection(new Set(partsOf(branches[i]!)));
  }
  if (common.size === 0 || branches.some(canFail)) return undefined;
  const rests = branches.map((branch) => partsOf(branch).filter((part) => !common.has(part)));
  if (rests.some((rest) => rest.length === 0)) return joined("AND", [...common]);
  return mergedParts("AND", [
    ...common,
    mergedParts("OR", rests.map((rest) => joined("AND", rest))),
  ]);
}

export function mergedParts(name: "AND" | "OR", given: readonly Expr[]): Expr {
  let parts: readonly Expr[] = [...new Set(given.flatMap((part) => partsOf(part, name)))];
  // Two tests of an array may each be passed by another element.
  const linkOf = (part: Expr): Expr | undefined =>
    part.kind === "linked" && readsOnly(part.condition, new Set([part.slot.id])) &&
      (name === "OR" || part.links.type.kind === "link")
      ? part.links
      : undefined;
  parts = grouped<Linked>(parts, linkOf, (tests) => throughOneLink(name, tests));
  if (name === "AND") {
    return joined(
      name,
      grouped(parts, (part) => subjectOf(part, ["<", "<=", ">", ">="]), betweenBounds),
    );
  }
  parts = grouped(parts, equalledBy, among);
  return (parts.length > 1 ? withCommonPartsFirst(parts) : undefined) ?? joined(name, parts);
}

function merged(node: Node): Node {
  if (node.kind === "filter" && node.input.kind === "filter") {
    return { ...node.input, condition: mergedParts("AND", [node.input.condition, node.condition]) };
  }
  if (node.kind !== "call") return node;
  const { name, args } = node;
  if (name === "AND" || name === "OR") return mergedParts(name, args);
  if (name === "NOT") return not(args[0]!);
  const isBackwards = Object.hasOwn(MIRRORED, name) && isFixed(args[0]!) && !isFixed(args[1]!);
  return isBackwards ? { ...node, name: MIRRORED[name]!, args: args.toReversed() } : node;
}

export const mergeConditions: Pass = {
  name: "merge conditions",
  needs: ["call", "filter"],
  rewrite: (root) => rewriter(merged)(root),
};

// Puts key columns to use: those of `@nocase` members, and those over several members.
import { keyColumns, lookupColumn } from "../../columns/keys/key_columns.ts";
import { findStruct, hasIndex, type Schema, type Struct } from "../../columns/schema.ts";
import { isCall, memberOf, partsOf, storedIn } from "../build.ts";
import { isTest } from "../facts.ts";
import type { Expr, KeyUse, Node, Scan, Sort } from "../tree.ts";
import { rewriter } from "../walk.ts";
import type { Pass } from "./pass.ts";
import { farScanOf, RANGED } from "./reading.ts";

export const readFoldedText: Pass = {
  name: "read folded text",
  needs: ["call"],
  rewrite: (root, { schema }) =>
    rewriter((node): Node => {
      const text = node.kind === "call" && node.name === "FOLD" ? node.args[0]! : undefined;
      if (text?.kind !== "member") return node;
      const column = lookupColumn(findStruct(schema, text.struct)!, text.column);
      return column === text.column
        ? node
        : { ...memberOf(schema, text.of, column), name: `FOLD(${text.name})` };
    })(root),
};

/** Whether an expression is a member of the scanned entity, as a key compares it. */
function isMember(struct: Struct, { slot }: Scan, expr: Expr, column: number): boolean {
  if (!("nocase" in struct.members[column]!.type)) return storedIn(slot, expr)?.column === column;
  if (isCall(expr, "FOLD")) return storedIn(slot, expr.args[0]!)?.column === column;
  const folded = lookupColumn(struct, column);
  return folded !== column && storedIn(slot, expr)?.column === folded;
}

/** A use of a key, and how much it is worth: 0 if the member's own index does as well. */
function useOf(struct: Struct, scan: Scan, column: number, sort?: Sort): [KeyUse, number] {
  const { keyOf, unique } = struct.members[column]!;
  const tests = (scan.condition ? partsOf(scan.condition) : [])
    .map((part) => part.kind === "linked" ? part.whole : part);
  const partOn = (member: number, names: readonly string[]): number =>
    tests.findIndex((test) =>
      test?.kind === "call" && names.includes(test.name) && isTest(test) &&
      isMember(struct, scan, test.args[0]!, member)
    );
  const equal: number[] = [];
  for (const member of keyOf!) {
    const part = partOn(member, ["=", "IN"]);
    if (part >= 0) {
      equal.push(part);
      continue;
    }
    const range = partOn(member, RANGED);
    const first = sort && isMember(struct, scan, sort.keys[0]!, member)
      ? { descending: sort.descending[0]!, count: sort.top! }
      : undefined;
    const use = { column, equal, ...range >= 0 && { range }, ...first && { first } };
    const lead = struct.members[lookupColumn(struct, keyOf![0]!)]!;
    const used = equal.length + +(range >= 0 || first !== undefined);
    const isNeedless = used === 0 || (used === 1 && (hasIndex(lead) || lead.type.kind === "link"));
    const isOutdone = equal.length === 0 && scan.access.length > 0;
    return [use, isNeedless || isOutdone ? 0 : equal.length * 4 + +(range >= 0) + (first ? 2 : 0)];
  }
  return [{ column, equal }, unique ? Infinity : equal.length * 4];
}

function withKey(schema: Schema, scan: Scan, sort?: Sort): Scan {
  const struct = findStruct(schema, scan.struct)!;
  let [key, most]: [KeyUse | undefined, number] = [undefined, 0];
  for (const column of scan.access[0]?.by === "unique" ? [] : keyColumns(struct)) {
    if (struct.members[column]!.keyOf!.length === 1) continue;
    const [use, worth] = useOf(struct, scan, column, sort);
    if (worth > most) [key, most] = [use, worth];
  }
  return key === undefined ? scan : { ...scan, key };
}

export const useKeys: Pass = {
  name: "use keys",
  rewrite: (root, { schema }) =>
    rewriter((node): Node => {
      if (node.kind === "scan") return withKey(schema, node);
      if (node.kind === "linked") return farScanOf(node)?.key ? { ...node, indexed: true } : node;
      if (node.kind !== "sort" || node.top === undefined || node.input.kind !== "scan") return node;
      const input = withKey(schema, node.input, node);
      return input === node.input ? node : { ...node, input };
    })(root),
};

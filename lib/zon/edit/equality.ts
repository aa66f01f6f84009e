import { compareBytes } from "../../text/utf8.ts";
import { F128, roundLiteral, sameFloat, wholeValue } from "../../zig/binary_float.ts";
import { evaluate, isInteger } from "../evaluate.ts";
import type { Step } from "../path.ts";
import { Kind, type Node, ROOT, type Tree } from "../syntax/tree.ts";
import { sameValue } from "../value.ts";

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && compareBytes(a, 0, a.length, b, 0, b.length) === 0;
}

/** The exact value of a number that is whole, however it is spelled. */
export function wholeNumber(tree: Tree, node: Node): bigint | undefined {
  if (isInteger(tree, node)) return BigInt(evaluate(tree, node) as number | bigint);
  const size = wholeValue(tree.tokens.text(tree.last(node)));
  return size !== undefined && tree.last(node) > node ? -size : size;
}

/** Compares at the precision that Zig reads, which is finer than a JS number's. */
function sameNumber(a: Tree, x: Node, b: Tree, y: Node): boolean {
  if (a.last(x) - x !== b.last(y) - y) return false;
  if (isInteger(a, x) || isInteger(b, y)) return wholeNumber(a, x) === wholeNumber(b, y);
  const [mine, theirs] = [a.tokens.text(a.last(x)), b.tokens.text(b.last(y))];
  return sameFloat(roundLiteral(mine, F128), roundLiteral(theirs, F128));
}

function calleeOf(tree: Tree, call: Node): string {
  return tree.kind(call) === Kind.Import ? "" : tree.name(tree.opener(call) - 1);
}

/** Whether two values are equal, whatever their spelling, comments and order of fields. */
export function sameNode(a: Tree, x: Node, b: Tree, y: Node): boolean {
  if (a.isString(x) && b.isString(y)) return sameBytes(a.stringBytes(x), b.stringBytes(y));
  const kind = a.kind(x);
  if (kind !== b.kind(y)) return false;
  if (kind === Kind.Struct) {
    const [mine, theirs] = [a.children(x), b.fields(y)];
    return mine.length === theirs.size && mine.every((child) => {
      const other = theirs.get(a.fieldName(child));
      return other !== undefined && sameNode(a, child, b, other);
    });
  }
  if (kind === Kind.Tuple || kind >= Kind.EnumCall) {
    if (kind !== Kind.Tuple && calleeOf(a, x) !== calleeOf(b, y)) return false;
    const [mine, theirs] = [a.children(x), b.children(y)];
    return mine.length === theirs.length &&
      mine.every((child, index) => sameNode(a, child, b, theirs[index]!));
  }
  if (sameBytes(a.spelling(x), b.spelling(y))) return true;
  return kind === Kind.Number ? sameNumber(a, x, b, y) : sameValue(evaluate(a, x), evaluate(b, y));
}

/** A path at which two trees differ, with the value that each has there. */
export interface Difference {
  readonly steps: readonly Step[];
  readonly before: Node | undefined;
  readonly after: Node | undefined;
}

/** Compares structs by field name and tuples by index. */
export function differences(a: Tree, b: Tree): Difference[] {
  const found: Difference[] = [];
  const steps: Step[] = [];
  const entries = (tree: Tree, node: Node): Map<Step, Node> =>
    tree.kind(node) === Kind.Struct ? tree.fields(node) : new Map(tree.children(node).entries());
  const compare = (before: Node | undefined, after: Node | undefined): void => {
    if (before === undefined || after === undefined) {
      found.push({ steps: [...steps], before, after });
    } else if (
      (a.hasFields(before) && b.hasFields(after)) || (a.hasItems(before) && b.hasItems(after))
    ) {
      const [mine, theirs] = [entries(a, before), entries(b, after)];
      for (const step of new Set([...mine.keys(), ...theirs.keys()])) {
        steps.push(step);
        compare(mine.get(step), theirs.get(step));
        steps.pop();
      }
    } else if (!sameNode(a, before, b, after)) found.push({ steps: [...steps], before, after });
  };
  compare(ROOT, ROOT);
  return found;
}

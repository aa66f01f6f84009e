import { ZiqError } from "../text/error.ts";
import { SourceText } from "../text/place.ts";
import { counted, printable, quoted } from "../text/printable.ts";
import { didYouMean } from "../text/suggest.ts";
import { encodeUtf8 } from "../text/utf8.ts";
import { LiteralFault } from "../zig/fault.ts";
import { quoteName } from "../zig/quote.ts";
import { decodeName } from "../zig/strings.ts";
import { Kind, type Node, ROOT, type Tree } from "./syntax/tree.ts";
import { checkName } from "./value.ts";

/**
 * Where a value is: text such as `dependencies.@"zig-clap".url` or `paths[0]`, or the same as a
 * list of names and indexes. `""` and `"."` are the whole value; `[-1]` is the last item.
 */
export type ZonPath = string | readonly (string | number)[];

export type Step = string | number;

const QUOTED = String.raw`"(?:[^"\\\0-\x1f]|\\.)*"`;
const STEP = new RegExp(
  String.raw`\.?\[(?:(-?\d{1,15})|(${QUOTED}))\]|(?:^|\.)(?:@?(${QUOTED})|([^\s.\[\]"@]+))`,
  "y",
);

export function parsePath(path: ZonPath): Step[] {
  if (typeof path !== "string") {
    return path.map((step) => {
      if (typeof step === "string") return checkName(step);
      if (Number.isSafeInteger(step)) return step;
      throw new ZiqError("invalid", `${String(step)} is not a name or an index`);
    });
  }
  const steps: Step[] = [];
  for (let at = path === "." ? 1 : 0; at < path.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const groups: readonly (string | undefined)[] = STEP.exec(path) ?? [];
    const [, index, bracketed, spelled, bare] = groups;
    const step = index !== undefined ? Number(index) : bare ?? unquote(spelled ?? bracketed);
    if (step === undefined || step instanceof LiteralFault) {
      const { excerpt } = new SourceText(path).place(at, path.length);
      const hint = step?.message ?? 'a path is like dependencies.@"zig-clap".url or paths[0]';
      throw new ZiqError("syntax", `cannot read the path ${quoted(path)}`, { excerpt, hint });
    }
    steps.push(step);
  }
  return steps;
}

function unquote(spelled: string | undefined): string | LiteralFault | undefined {
  if (spelled === undefined) return undefined;
  const bytes = encodeUtf8(`@${spelled}`);
  return decodeName(bytes, 0, bytes.length);
}

/** A path as text that `parsePath` reads back. */
export function spellPath(steps: readonly Step[]): string {
  const spelled = steps.map((step) =>
    typeof step === "number" ? `[${step}]` : `.${quoteName(step)}`
  );
  return spelled.join("") || ".";
}

/** A path for a message: cut in the middle if it is long. */
export function showPath(steps: readonly Step[]): string {
  if (steps.length === 0) return "the top-level value";
  const text = printable(spellPath(steps));
  return text.length <= 160 ? text : `${text.slice(0, 60)}…${text.slice(-60)}`.toWellFormed();
}

/** How far a path leads in a tree. */
export interface Reach {
  /** The values on the way, from the root. The last is the target if the whole path exists. */
  readonly nodes: readonly Node[];
  /** The path, with indexes from the end made plain. */
  readonly steps: readonly Step[];
  readonly exists: boolean;
}

export function follow(tree: Tree, path: readonly Step[]): Reach {
  const nodes = [ROOT];
  const steps = [...path];
  for (const [depth, step] of path.entries()) {
    const node = nodes.at(-1)!;
    let child: Node | undefined;
    if (typeof step === "string" && tree.kind(node) === Kind.Struct) {
      child = tree.children(node).find((value) => tree.fieldName(value) === step);
    } else if (typeof step === "number" && tree.kind(node) === Kind.Tuple) {
      const items = tree.children(node);
      child = items.at(step);
      if (step < 0 && child !== undefined) steps[depth] = items.length + step;
    }
    if (child === undefined) return { nodes, steps, exists: false };
    nodes.push(child);
  }
  return { nodes, steps, exists: true };
}

/** Says where and why a path stops short. */
export function missing(tree: Tree, { nodes, steps }: Reach): ZiqError {
  const node = nodes.at(-1)!;
  const step = steps[nodes.length - 1]!;
  const owner = showPath(steps.slice(0, nodes.length - 1));
  let reason = `${owner} is ${tree.describe(node)}, which has no ${
    typeof step === "string" ? "fields" : "items"
  }`;
  let hint: string | undefined;
  if (typeof step === "string" && tree.hasFields(node)) {
    const names = [...tree.fields(node).keys()].map(quoteName);
    reason = `${owner} has no field ${showPath([step])}`;
    const listed = names.length > 0 && names.length <= 12
      ? `it has ${names.join(", ")}`
      : undefined;
    hint = didYouMean(quoteName(step), names) ?? listed;
  } else if (typeof step === "number" && tree.hasItems(node)) {
    reason = `${owner} has ${
      counted(tree.children(node).length, "item")
    }, so there is no [${step}]`;
  } else if (tree.kind(node) === Kind.Tuple) hint = "name an item by its index, as in [0]";
  else if (tree.kind(node) === Kind.Import) hint = "edit the imported file instead";
  return new ZiqError("not-found", reason, { ...tree.place(node), hint });
}

/** Follows a path that must exist. */
export function reach(tree: Tree, path: readonly Step[]): Reach {
  const found = follow(tree, path);
  if (!found.exists) throw missing(tree, found);
  return found;
}

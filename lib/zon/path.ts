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

const EVERY_ITEM = Symbol("[*]");
const EVERY_FIELD = Symbol(".*");

/** A path in which `[*]` stands for every item of a tuple, and `.*` for every field of a struct. */
export type Pattern = readonly (Step | typeof EVERY_ITEM | typeof EVERY_FIELD)[];

const QUOTED = String.raw`"(?:[^"\\\0-\x1f]|\\.)*"`;
const STEP = new RegExp(
  String.raw`\.?\[(?:(-?\d{1,15}|\*)|(${QUOTED}))\]|(?:^|\.)(?:@?(${QUOTED})|([^\s.\[\]"@]+))`,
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
  return readSteps(path, false) as Step[];
}

/** Like `parsePath`, with wildcards in text. A field that is called `*` is `.@"*"`. */
export function parsePattern(path: ZonPath): Pattern {
  return typeof path === "string" ? readSteps(path, true) : parsePath(path);
}

export function hasWildcard(pattern: Pattern): boolean {
  return pattern.some((step) => typeof step === "symbol");
}

function readSteps(path: string, takesWildcards: boolean): Pattern {
  const steps: Pattern[number][] = [];
  for (let at = path === "." ? 1 : 0; at < path.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const groups: readonly (string | undefined)[] = STEP.exec(path) ?? [];
    const [, index, bracketed, spelled, bare] = groups;
    if (takesWildcards && (index ?? bare) === "*") {
      steps.push(index === undefined ? EVERY_FIELD : EVERY_ITEM);
      continue;
    }
    const isIndex = index !== undefined && index !== "*";
    const step = isIndex ? Number(index) : bare ?? unquote(spelled ?? bracketed);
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

const AT_ROOT: Reach = { nodes: [ROOT], steps: [], exists: true };

/** Follows a path from the root, or on from where another has led. */
export function follow(tree: Tree, path: readonly Step[], from = AT_ROOT): Reach {
  const nodes = [...from.nodes];
  const steps = [...from.steps, ...path];
  if (!from.exists) return { nodes, steps, exists: false };
  for (const step of path) {
    const node = nodes.at(-1)!;
    let child: Node | undefined;
    if (typeof step === "string" && tree.kind(node) === Kind.Struct) {
      child = tree.children(node).find((value) => tree.fieldName(value) === step);
    } else if (typeof step === "number" && tree.kind(node) === Kind.Tuple) {
      const items = tree.children(node);
      child = items.at(step);
      if (step < 0 && child !== undefined) steps[nodes.length - 1] = items.length + step;
    }
    if (child === undefined) return { nodes, steps, exists: false };
    nodes.push(child);
  }
  return { nodes, steps, exists: true };
}

/**
 * Where a pattern leads, in source order. A wildcard takes only what is there, while the steps
 * after the last one may stop short, as those of a plain path may.
 */
export function followEach(tree: Tree, pattern: Pattern): Reach[] {
  let reached = [AT_ROOT];
  let plain: Step[] = [];
  for (const step of pattern) {
    if (typeof step !== "symbol") {
      plain.push(step);
      continue;
    }
    reached = reached.flatMap((from) => {
      const { nodes, steps, exists } = follow(tree, plain, from);
      const kind = exists ? tree.kind(nodes.at(-1)!) : undefined;
      if (kind !== (step === EVERY_ITEM ? Kind.Tuple : Kind.Struct)) return [];
      return tree.children(nodes.at(-1)!).map((child, index) => ({
        nodes: [...nodes, child],
        steps: [...steps, kind === Kind.Tuple ? index : tree.fieldName(child)],
        exists,
      }));
    });
    plain = [];
  }
  return reached.map((from) => follow(tree, plain, from));
}

/** The values that a pattern matches. */
export function matches(tree: Tree, pattern: Pattern): Reach[] {
  return followEach(tree, pattern).filter(({ exists }) => exists);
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

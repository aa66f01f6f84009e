// Follows unfinished ZiQL, to learn which names can be used at its end.
import { type Declared, declaredMembers } from "../../columns/embedded.ts";
import { memberNames, type Schema, type Struct } from "../../columns/schema.ts";
import { elementOf } from "../../columns/types.ts";
import { SUMMARIES } from "../../plan/functions/mod.ts";
import { spellName } from "../../plan/spelling.ts";
import { spellType } from "../schema/printer.ts";
import { isAmong, KEYWORDS } from "../syntax/keywords.ts";
import type { Piece } from "./pieces.ts";

/** What a name or a path stands for. */
export interface Thing {
  readonly detail: string;
  /** Whether it is a set or an array, which a summary may follow. */
  readonly many: boolean;
  /** Missing for plain values. */
  readonly members?: Names;
}

/** By their spelling in a query. */
export type Names = Map<string, Thing>;

/** What is inside one pair of brackets. */
export interface Frame {
  /** "" outside all brackets. */
  readonly opener: string;
  /** The members of the entity at hand. */
  readonly members?: Names;
  /** The frame that `^` names. */
  readonly outer?: Frame;
  /** The keys that the brackets of this frame's set have named. */
  readonly keys: Names;
  /** The path or set that has just been read. */
  reached?: Thing;
  /** Outside all brackets: what a GRAB's path starts from, which its filter is about. */
  start?: Thing;
  /** The keys that were named after `reached`, and whether they are those of a summary. */
  result?: { readonly keys: Names; isSummary: boolean };
  /** Between `[` and `]`: the pieces of the member that is being read, without those in brackets. */
  item?: string[];
}

const OPENERS = "([{";
const CLOSERS = ")]}";
/** The brackets after these are still about the struct or the link before them. */
const KEEP_REACHED = [
  ".",
  "=>",
  "=",
  "!",
  "NOT",
  "HAVING",
  "TO",
  "ON",
  ...KEYWORDS.tests,
  ...KEYWORDS.edits,
];

function structsOf({ structs }: Schema): Names {
  const sets: Names = new Map(
    structs.map((
      { name },
    ) => [spellName(name), {
      detail: "struct",
      many: true,
      members: new Map(),
    }]),
  );
  const filled = (names: Names, members: readonly Declared[]): Names => {
    for (const member of members) {
      const element = elementOf(member.type);
      names.set(spellName(member.name), {
        detail: spellType(member),
        many: member.type.kind === "array",
        members: element.kind === "link"
          ? sets.get(spellName(element.target))?.members
          : element.kind === "struct"
          ? filled(new Map(), element.fields)
          : undefined,
      });
    }
    return names;
  };
  for (const struct of structs) {
    filled(sets.get(spellName(struct.name))!.members!, offeredMembers(struct));
  }
  return sets;
}

/** The key of a member, where that is a plain name. */
function keyOf(
  [first = "", second, third]: readonly string[],
  argument?: string,
): string | undefined {
  if (second === ":") return first;
  if (third !== undefined && third !== "[") return undefined;
  if (first === "COUNT" && argument === undefined) return "count";
  if (second !== "(") {
    return second === undefined || second === "[" ? first : undefined;
  }
  return SUMMARIES.has(first.toUpperCase()) && argument !== undefined
    ? `${first.toLowerCase()}_${argument}`
    : undefined;
}

export class Reader {
  /** Structs, and the variables of the chain so far. */
  readonly sets: Names;
  readonly #frames: Frame[] = [{ opener: "", keys: new Map() }];
  readonly #pieces: readonly Piece[];

  constructor(pieces: readonly Piece[], schema: Schema) {
    this.sets = structsOf(schema);
    this.#pieces = pieces;
    for (let at = 0; at < pieces.length; at++) this.#read(at);
  }

  get frame(): Frame {
    return this.#frames.at(-1)!;
  }

  #text(at: number): string {
    return this.#pieces[at]?.text ?? "";
  }

  #read(at: number): void {
    const { frame } = this;
    const { kind, text } = this.#pieces[at]!;
    // A set is no key of an order, so a bar after one starts the set's own order.
    const endsOrder = text === "|" && frame.opener === "|" &&
      !frame.reached?.many;
    if (CLOSERS.includes(text) || endsOrder) return this.#close(at);
    if (frame.item !== undefined && (text === "," || text === ";")) {
      this.#endItem(at);
    } else frame.item?.push(text);
    if (OPENERS.includes(text) || text === "|") this.#open(at);
    else if (text[0] === "^") {
      let outer: Frame | undefined = frame;
      for (let level = 0; level < text.length; level++) outer = outer?.outer;
      frame.reached = { detail: "", many: false, members: outer?.members };
    } else if (kind === "word") this.#name(at);
    else if (!KEEP_REACHED.includes(text)) frame.reached = undefined;
  }

  #name(at: number): void {
    const { frame } = this;
    const [before, name, after] = [
      this.#text(at - 1),
      this.#text(at),
      this.#text(at + 1),
    ];
    const { reached, result } = frame;
    if (before === "=>" && after === "=>") {
      const members = new Map([
        ...result?.isSummary ? [] : reached?.members ?? [],
        ...result?.keys ?? [],
      ]);
      this.sets.set(name, { detail: "variable", many: true, members });
    } else if (before === "." || before[0] === "^") {
      if (after === "(" && frame.opener !== "") return;
      const member = (reached?.members ?? frame.members)?.get(name);
      frame.reached = member &&
        { ...member, many: member.many || reached?.many === true };
    } else {
      const found = frame.members?.get(name) ?? frame.keys.get(name) ??
        this.sets.get(name);
      const word = name.toUpperCase();
      const isKey = frame.opener === "" && before.toUpperCase() === "ON";
      if (isKey || (found === undefined && isAmong(KEEP_REACHED, word))) return;
      frame.reached = frame.start = found;
      frame.result = undefined;
      const isCall = after === "(" || (word === "COUNT" && found === undefined);
      if (isCall && SUMMARIES.has(word)) this.#markSummary();
    }
  }

  #markSummary(): void {
    const { outer } = this.frame;
    const level = this.#frames.findLast((frame) => frame.outer !== outer);
    if (level?.result !== undefined) level.result.isSummary = true;
  }

  #open(at: number): void {
    const { frame } = this;
    const opener = this.#text(at);
    const isOfSet = opener !== "(" || frame.opener === "" ||
      this.#text(at - 2) === ".";
    if (!isOfSet || frame.reached === undefined) {
      this.#frames.push({
        ...frame,
        opener,
        reached: undefined,
        result: undefined,
        item: undefined,
      });
      return;
    }
    const { keys } = frame.result ??= { keys: new Map(), isSummary: false };
    const isOfStart = frame.opener === "" && opener === "{" &&
      !/^HAVING$/i.test(this.#text(at - 1));
    const { members } = (isOfStart ? frame.start : undefined) ?? frame.reached;
    this.#frames.push({
      opener,
      members,
      outer: frame,
      keys,
      item: opener === "[" ? [] : undefined,
    });
  }

  #close(at: number): void {
    if (this.#frames.length === 1) return;
    if (this.frame.item !== undefined) this.#endItem(at);
    const { opener, reached: inside } = this.#frames.pop()!;
    const { frame } = this;
    if (opener !== "(" || frame.opener === "") return;
    // FIRST() is an entity of its set; REACH(link), EACH(links) and FIRST(link) lead where the link does.
    const entity = this.#text(at - 1) === "(" ? frame.reached : inside;
    const isSet = this.#text(at - 3).toUpperCase() === "REACH";
    frame.reached = entity?.members && { ...entity, many: isSet };
  }

  #endItem(at: number): void {
    const { frame } = this;
    const item = frame.item!.splice(0);
    if (this.#text(at) === ";" || item.length === 0) return;
    const key = keyOf(
      item,
      this.#text(at - 3) === "(" ? this.#text(at - 2) : undefined,
    );
    if (key === undefined || !/^[\p{L}_`]/u.test(key)) return;
    frame.keys.set(key, { many: false, ...frame.reached, detail: "key" });
  }
}

/** A flat member has the fields of the nested form that it opens to. */
function offeredMembers(struct: Struct): Declared[] {
  const byName = new Map(declaredMembers(struct).map((member) => [member.name, member]));
  return memberNames(struct).map((name) => {
    const { opensTo = name } = byName.get(name)!;
    return { ...byName.get(opensTo)!, name };
  });
}

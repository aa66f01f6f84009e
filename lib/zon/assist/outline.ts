// The structure of ZON, for an editor's outline and folding. It holds up in half-typed text.
import { LIMITS } from "../../text/limits.ts";
import { Gap, Token, type Tokens } from "../../zig/tokenizer.ts";
import { startsField } from "./position.ts";

/** A field, or an item that is a container. Offsets are of bytes. */
export interface OutlineEntry {
  readonly name: string;
  readonly start: number;
  readonly nameEnd: number;
  end: number;
  /** The token that its value starts with, or the brace of a container. */
  value: number;
  readonly children: OutlineEntry[];
}

export interface Fold {
  readonly start: number;
  readonly end: number;
  readonly kind: "container" | "string" | "comment";
}

interface Open {
  readonly entries: OutlineEntry[];
  index: number;
  current?: OutlineEntry | undefined;
}

const SLASH = 47;

export function outlineOf(tokens: Tokens): OutlineEntry[] {
  const { kinds, starts, ends } = tokens;
  const top: OutlineEntry[] = [];
  const open: Open[] = [];
  const begin = (level: Open, name: string, first: number, last: number, value: number): void => {
    const [start, end] = [starts[first]!, ends[last]!];
    level.entries.push(level.current = { name, start, nameEnd: end, end, value, children: [] });
  };
  for (let at = 0; at < tokens.count - 1 && open.length <= LIMITS.nesting; at++) {
    const level = open.at(-1);
    if (kinds[at] === Token.OpenBrace) {
      if (level !== undefined && level.current === undefined) {
        begin(level, `[${level.index}]`, kinds[at - 1] === Token.Period ? at - 1 : at, at, at);
      }
      if (level?.current !== undefined) level.current.value = at;
      open.push({ entries: level?.current?.children ?? top, index: 0 });
    } else if (kinds[at] === Token.CloseBrace) open.pop();
    else if (level === undefined) continue;
    else if (kinds[at] === Token.Comma) [level.index, level.current] = [level.index + 1, undefined];
    else if (startsField(tokens, at)) begin(level, tokens.text(at + 1), at, at + 1, at + 3);
    const current = open.at(-1)?.current;
    if (current !== undefined) current.end = Math.max(current.end, ends[at]!);
  }
  // What was left open reaches to the end, so that it holds its children.
  for (const { current } of open) if (current !== undefined) current.end = ends[tokens.count - 2]!;
  return top;
}

/** Containers, multiline strings and runs of comments, whether or not they span lines. */
export function foldsOf({ source, kinds, gaps, starts, ends, count }: Tokens): Fold[] {
  const folds: Fold[] = [];
  const open: number[] = [];
  for (let at = 0; at < count; at++) {
    if (gaps[at]! & Gap.Comment) {
      // A comment at the end of the last token's line is not part of the run.
      const from = at === 0 ? 0 : source.indexOf(10, ends[at - 1]);
      const gap = source.subarray(from, from < 0 ? from : starts[at]);
      const [first, last] = [gap.indexOf(SLASH), gap.lastIndexOf(SLASH)];
      if (first >= 0) folds.push({ start: from + first, end: from + last, kind: "comment" });
    }
    if (kinds[at] === Token.OpenBrace) open.push(at);
    else if (kinds[at] === Token.CloseBrace && open.length > 0) {
      folds.push({ start: starts[open.pop()!]!, end: starts[at]!, kind: "container" });
    } else if (kinds[at] === Token.StringLine) {
      const start = starts[at]!;
      while (kinds[at + 1] === Token.StringLine) at++;
      folds.push({ start, end: ends[at]!, kind: "string" });
    }
  }
  return folds.sort((a, b) => a.start - b.start);
}

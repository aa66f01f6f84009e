// What stands at an offset in ZON that is still being typed. It goes by tokens, so that missing
// commas, braces and values do no harm.
import { LiteralFault } from "../../zig/fault.ts";
import { decodeName } from "../../zig/strings.ts";
import { Token, type Tokens } from "../../zig/tokenizer.ts";
import type { ZigField, ZigType } from "../../zig/types/model.ts";
import { pointee } from "../../zig/types/type_of.ts";
import { memberNamed } from "../typed/values.ts";

/** In a built-in type, the field that stands for every name, as those of `.dependencies`. */
export const ANY_NAME = "*";

/** A container that is open, and the entry of it that is being read. */
export interface Level {
  readonly open: number;
  index: number;
  name: string | undefined;
}

export function nameAt(tokens: Tokens, token: number): string {
  const name = decodeName(tokens.source, tokens.starts[token]!, tokens.ends[token]!);
  return name instanceof LiteralFault ? tokens.text(token) : name;
}

/** Whether `.name =` starts at a token. */
export function startsField({ kinds }: Tokens, token: number): boolean {
  return kinds[token] === Token.Period && kinds[token + 1] === Token.Identifier &&
    kinds[token + 2] === Token.Equal;
}

/** The first token that ends after an offset, or else the last. */
export function tokenFrom({ ends, count }: Tokens, offset: number): number {
  let low = 0;
  for (let high = count - 1; low < high;) {
    const middle = (low + high) >>> 1;
    if (ends[middle]! > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The containers that are open before a token, outermost first. */
export function levelsBefore(tokens: Tokens, end: number): Level[] {
  const open: { open: number; index: number; name: number }[] = [];
  for (let at = 0; at < end; at++) {
    const [kind, level] = [tokens.kinds[at], open.at(-1)];
    if (kind === Token.OpenBrace || kind === Token.OpenParen) {
      open.push({ open: at, index: 0, name: -1 });
    } else if (kind === Token.CloseBrace || kind === Token.CloseParen) open.pop();
    else if (level === undefined) continue;
    else if (kind === Token.Comma) [level.index, level.name] = [level.index + 1, -1];
    else if (startsField(tokens, at)) level.name = at + 1;
  }
  return open.map((level) => ({
    ...level,
    name: level.name < 0 ? undefined : nameAt(tokens, level.name),
  }));
}

/** The tokens of the names of the fields in the container that opens at `open`. */
export function fieldNamesIn(tokens: Tokens, open: number): number[] {
  const names: number[] = [];
  for (let at = open + 1, depth = 0; at < tokens.count && depth >= 0; at++) {
    if (tokens.kinds[at] === Token.OpenBrace) depth++;
    else if (tokens.kinds[at] === Token.CloseBrace) depth--;
    else if (depth === 0 && startsField(tokens, at)) names.push(at + 1);
  }
  return names;
}

export function fieldOf(container: ZigType, name: string): ZigField | undefined {
  const type = pointee(container);
  if (!("fields" in type)) return undefined;
  return memberNamed(type.fields, name) ?? memberNamed(type.fields, ANY_NAME);
}

/** The type of the entry that is being read in the innermost of some levels. */
export function typeIn(
  root: ZigType,
  tokens: Tokens,
  levels: readonly Level[],
): ZigType | undefined {
  let type: ZigType | undefined = root;
  for (const { open, index, name } of levels) {
    if (type === undefined || tokens.kinds[open] === Token.OpenParen) return undefined;
    const container = pointee(type);
    if ("child" in container) type = name === undefined ? container.child : undefined;
    else type = fieldOf(container, name ?? String(index))?.type;
  }
  return type;
}

// Tokens that no ZON holds, explained before parsing so that they cause no further errors.
import { printable } from "../../text/printable.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { spells } from "../../zig/keywords.ts";
import { escapeByte } from "../../zig/quote.ts";
import { Gap, Token, type Tokens } from "../../zig/tokenizer.ts";
import type { Finding, Findings } from "./findings.ts";

const USE_SLASHES = "start a comment with //";
const CHARACTER_HINTS: readonly (readonly [RegExp, string])[] = [
  [/[“”„]/, 'use straight quotes: "'],
  [/[‘’`]/, "a string takes straight double quotes"],
  [/[−–]/, "use an ASCII minus: -"],
  [/\ufeff/, "a byte order mark may only start the file"],
  [/[\p{Zs}\u200b]/u, "use a plain space"],
  [/#/, USE_SLASHES],
  [/\\/, "each line of a multiline string starts with \\\\"],
  [/\ufffd/, "the file may not be UTF-8"],
  [/[\p{L}\p{M}]/u, 'a name that is not ASCII needs quotes, as in .@"é"'],
];

function controlByte(source: Uint8Array, at: number, inside: string, hint: string): Finding {
  const name = source[at] === 9
    ? "a tab"
    : source[at] === 13
    ? "a carriage return without a line feed"
    : `the control character ${escapeByte(source[at]!)}`;
  return { start: at, end: at + 1, message: `${inside} cannot hold ${name}`, hint };
}

function explainInvalid(source: Uint8Array, start: number, lineEnd: number): Finding {
  const end = source[lineEnd - 1] === 13 && lineEnd < source.length ? lineEnd - 1 : lineEnd;
  const control = start + source.subarray(start, end).findIndex((b) => b < 32 || b === 127);
  if (spells(source, start, "//")) {
    const hint = source[control] === 13 ? "save the file with LF or CRLF line ends" : "use spaces";
    return controlByte(source, control, "a comment", hint);
  }
  if (spells(source, start, "\\\\")) {
    const hint = `use a quoted string with ${escapeByte(source[control]!)}`;
    return controlByte(source, control, "a multiline string", hint);
  }
  const isChar = source[start] === 39;
  const isName = spells(source, start, '@"');
  if (isChar || isName || source[start] === 34) {
    const what = isChar ? "character literal" : isName ? "name" : "string";
    if (control >= start) {
      return controlByte(source, control, `a ${what}`, `write ${escapeByte(source[control]!)}`);
    }
    const hint = what === "string" ? "for a line break, write \\n or use \\\\ lines" : undefined;
    return { start, end, message: `this ${what} has no closing quote on its line`, hint };
  }
  const [character = ""] = decodeUtf8(source, start, Math.min(lineEnd, start + 4));
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  const name = character === "\ufffd"
    ? `byte ${escapeByte(source[start]!)}`
    : /[!-~]/.test(character)
    ? `character "${character}"`
    : `character "${printable(character)}" (U+${code})`;
  const hint = CHARACTER_HINTS.find(([pattern]) => pattern.test(character))?.[1];
  const size = Math.max(1, Math.clz32(~source[start]! << 24));
  return { start, end: start + size, message: `unexpected ${name}`, hint };
}

function blockCommentEnd(source: Uint8Array, start: number): number {
  let star = source.indexOf(42, start + 2);
  while (star >= 0 && source[star + 1] !== 47) star = source.indexOf(42, star + 1);
  return star < 0 ? source.length : star + 2;
}

/**
 * Reports every stray token, and removes those that were meant as comments. Returns whether the
 * rest is worth parsing.
 */
export function reportStrayTokens(tokens: Tokens, findings: Findings): boolean {
  const { source, kinds, gaps, starts, ends } = tokens;
  const used = kinds.subarray(0, tokens.count);
  if (![Token.Invalid, Token.DocComment, Token.Operator].some((kind) => used.includes(kind))) {
    return true;
  }
  let kept = 0;
  let skipTo = 0;
  let previous = Token.End;
  for (let index = 0; index < tokens.count; index++) {
    const [kind, start, end] = [kinds[index]!, starts[index]!, ends[index]!];
    if (start < skipTo || findings.overflowed) {
      // Inside a block comment, or past the point where anything more is shown.
    } else if (kind === Token.Invalid) {
      findings.add(explainInvalid(source, start, end));
      // With bare CRs for line ends, the token has swallowed the rest of the file.
      if (source.subarray(start, end - 1).includes(13)) return false;
      if (source[start] === 35 || source[start] === 47) skipTo = end;
    } else if (kind === Token.DocComment) {
      const message = "ZON has no doc comments";
      const fix = { title: USE_SLASHES, change: { start, end: start + 3, text: "//" } };
      if (previous !== kind) {
        findings.add({ start, end: start + 3, message, hint: USE_SLASHES, fix });
      }
      skipTo = end;
    } else if (kind === Token.Operator && spells(source, start, "/*")) {
      findings.add({
        start,
        end: start + 2,
        message: "ZON has no block comments",
        hint: USE_SLASHES,
      });
      skipTo = blockCommentEnd(source, start);
    }
    previous = kind;
    if (start < skipTo) {
      gaps[index + 1]! |= Gap.Newline;
      continue;
    }
    [kinds[kept], gaps[kept], starts[kept], ends[kept]] = [kind, gaps[index]!, start, end];
    kept++;
  }
  tokens.count = kept;
  return !findings.overflowed;
}

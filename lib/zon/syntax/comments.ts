import { spells } from "../../zig/keywords.ts";
import { Gap, type Tokens } from "../../zig/tokenizer.ts";

const LF = 10, SPACE = 32, SLASH = 47, COLON = 58;

/** One `//` comment. */
export interface Comment {
  readonly start: number;
  /** After its last visible byte. */
  readonly end: number;
  /** Where the line after it starts. */
  readonly nextLine: number;
  /** Line breaks between it and the token or comment before it. */
  readonly breaksBefore: number;
}

/** The comments between a token and the one before it. */
export function commentsBefore(tokens: Tokens, token: number): Comment[] {
  const { source } = tokens;
  const comments: Comment[] = [];
  const gapEnd = tokens.starts[token]!;
  let breaksBefore = 0;
  for (let at = token === 0 ? 0 : tokens.ends[token - 1]!; at < gapEnd; at++) {
    if (source[at] === LF) breaksBefore++;
    if (source[at] !== SLASH) continue;
    const start = at;
    while (at < gapEnd && source[at] !== LF) at++;
    let end = at;
    while (source[end - 1]! <= SPACE) end--;
    comments.push({ start, end, nextLine: Math.min(at + 1, gapEnd), breaksBefore });
    breaksBefore = 1;
  }
  return comments;
}

/** Whether a comment follows a token on its line. */
export function hasCommentBeside(tokens: Tokens, token: number): boolean {
  if ((tokens.gaps[token + 1]! & Gap.Comment) === 0) return false;
  let at = tokens.ends[token]!;
  while (tokens.source[at] !== LF && tokens.source[at] !== SLASH) at++;
  return tokens.source[at] === SLASH;
}

export const FORMAT_OFF = "zig fmt: off";
export const FORMAT_ON = "zig fmt: on";

/** Which of the two formatter switches a comment is, if either. */
export function switchIn(source: Uint8Array, { start, end }: Comment): string | undefined {
  let at = start + 2;
  while (at < end && source[at] === SPACE) at++;
  const words = end - at === FORMAT_OFF.length ? FORMAT_OFF : FORMAT_ON;
  return end - at === words.length && spells(source, at, words) ? words : undefined;
}

function mentionsFormatOff(source: Uint8Array): boolean {
  const colon = FORMAT_OFF.indexOf(":");
  for (let at = colon; (at = source.indexOf(COLON, at)) >= 0; at++) {
    if (spells(source, at - colon, FORMAT_OFF)) return true;
  }
  return false;
}

/** For each token, 1 if it lies where `zig fmt: off` is in force. Empty if none does. */
export function unformattedTokens(tokens: Tokens): Uint8Array {
  if (!mentionsFormatOff(tokens.source)) return new Uint8Array(0);
  const isOff = new Uint8Array(tokens.count);
  let off = false;
  for (let token = 0; token < tokens.count; token++) {
    if (tokens.gaps[token]! & Gap.Comment) {
      for (const comment of commentsBefore(tokens, token)) {
        const words = switchIn(tokens.source, comment);
        if (words !== undefined) off = words === FORMAT_OFF;
      }
    }
    if (off) isOff[token] = 1;
  }
  return isOff;
}

// What to say when a token is not what ZON allows there: Zig code, JSON habits and typing slips.
import { quoted } from "../../text/printable.ts";
import { isBareName } from "../../zig/quote.ts";
import { Gap, Token, type Tokens } from "../../zig/tokenizer.ts";

/** `text` is what should stand in place of the token, or of the miswritten name. */
export type Slip = readonly [message: string, hint?: string, text?: string];

export const NEEDS_EXTENSIONS = "--extensions, or extensions: true in the library, allows it";

const NO_TYPES = "ZON has no types";
const TYPE_KEYWORDS = ["struct", "enum", "union", "opaque", "fn", "packed", "extern"];
const OPERATOR_KEYWORDS = ["and", "or", "orelse", "catch"];

export function describeToken(tokens: Tokens, token: number): string {
  const kind = tokens.kind(token);
  if (kind === Token.End) return "the end of the input";
  return kind === Token.String || kind === Token.StringLine
    ? "a string"
    : quoted(tokens.text(token));
}

/** Whether nothing lies between a token and the one before it. */
function touchesPrevious(tokens: Tokens, token: number): boolean {
  return tokens.starts[token] === tokens.ends[token - 1];
}

/** Why a value cannot start at a token, if there is more to say than that one was expected. */
export function slipAtValue(tokens: Tokens, token: number): Slip | undefined {
  const text = tokens.text(token);
  switch (tokens.kind(token)) {
    case Token.OpenBrace:
      return tokens.kind(token + 1) === Token.CloseBrace
        ? ["ZON has no void value", "write .{} for an empty container, or .name for a void variant"]
        : [
          'a container starts with ".{"',
          'add the period; "ziq zon from-json" converts JSON',
          ".{",
        ];
    case Token.OpenBracket:
      return ["ZON has no array types or square brackets", "write a list as .{ 1, 2 }"];
    case Token.OpenParen:
      return ["ZON has no parentheses", "remove them"];
    case Token.Builtin:
      return [`ZON has no builtin functions such as ${text}`];
    case Token.Keyword:
      if (TYPE_KEYWORDS.includes(text)) return [NO_TYPES];
      return [`the keyword ${text} is not a ZON value`];
    case Token.Operator:
      if (text === "&") return ["ZON has no pointers", "remove the &", ""];
      if (text === "+") return ['ZON has no operator "+"', "remove it", ""];
      return [`ZON has no operator ${quoted(text)}`];
    case Token.Minus:
      return ['expected a number or inf after "-"'];
    case Token.Period:
      return slipAfterPeriod(tokens, token + 1);
    default:
      return undefined;
  }
}

function slipAfterPeriod(tokens: Tokens, token: number): Slip {
  const text = tokens.text(token);
  if (tokens.kind(token) === Token.Keyword) return keywordAsName(text);
  if (tokens.kind(token) === Token.Number) {
    const hint = `write 0.${text} for a number, or .@"${text}" for a name`;
    return ["a name cannot start with a digit, nor a number with a period", hint];
  }
  return [`expected a name or "{" after the period, found ${describeToken(tokens, token)}`];
}

function keywordAsName(keyword: string): Slip {
  return [`${keyword} is a keyword, so as a name it needs quotes`, `write .@"${keyword}"`];
}

/** What is wrong if the token after a value carries it on as Zig code would. */
export function slipAfterValue(tokens: Tokens, token: number): Slip | undefined {
  const text = tokens.text(token);
  const noOperator: Slip = [`ZON has no operator ${quoted(text)}`];
  switch (tokens.kind(token)) {
    case Token.Operator:
      return text === "++" ? [noOperator[0], "use a multiline string, or one literal"] : noOperator;
    case Token.Keyword:
      return OPERATOR_KEYWORDS.includes(text) ? noOperator : undefined;
    case Token.Minus: {
      const startsNumber = touchesPrevious(tokens, token + 1) && !touchesPrevious(tokens, token);
      return startsNumber ? undefined : noOperator;
    }
    case Token.OpenParen:
      return ["this value cannot be called"];
    case Token.OpenBracket:
      return ["ZON has no indexing or slicing"];
    case Token.OpenBrace:
      return tokens.gaps[token]! & Gap.Newline
        ? undefined
        : [NO_TYPES, 'start a container with ".{"'];
    case Token.Period:
      if (!touchesPrevious(tokens, token) || tokens.kind(token + 1) === Token.OpenBrace) break;
      if (tokens.kind(token + 2) === Token.Equal) break;
      return tokens.kind(token - 1) === Token.Number
        ? ["this number is malformed", "a float is written 1.0; text such as 1.2.3 needs quotes"]
        : ["ZON has no field access"];
  }
  return undefined;
}

const NAME_PARTS = [Token.Identifier, Token.Keyword, Token.Number, Token.Minus, Token.Period];
const LONGEST_SLIPPED_NAME = 16;

/** Whether a value other than an enum literal starts at a token, on the same line. */
function startsPlainValue(tokens: Tokens, token: number): boolean {
  if (tokens.gaps[token]! & Gap.Newline) return false;
  if (tokens.kind(token) === Token.Period) return tokens.kind(token + 1) === Token.OpenBrace;
  return [Token.Number, Token.String, Token.Char, Token.Identifier].includes(tokens.kind(token));
}

/** A miswritten `.name =` at a token: what is wrong, and the token after it. */
export function slipInFieldName(
  tokens: Tokens,
  first: number,
): { slip: Slip; next: number } | undefined {
  const hasPeriod = tokens.kind(first) === Token.Period;
  const name = hasPeriod ? first + 1 : first;
  const isString = tokens.kind(name) === Token.String;
  if (!isString && !NAME_PARTS.slice(0, 3).includes(tokens.kind(name))) return undefined;
  let sign = name + 1;
  while (
    sign - name < LONGEST_SLIPPED_NAME && NAME_PARTS.includes(tokens.kind(sign)) &&
    touchesPrevious(tokens, sign)
  ) sign++;
  const isName = sign === name + 1 && tokens.kind(name) === Token.Identifier;
  if (hasPeriod && isName && startsPlainValue(tokens, sign)) {
    const message = `expected "=" after .${tokens.text(name).slice(0, 80)}`;
    return { slip: [message, undefined, `.${tokens.text(name)} =`], next: sign };
  }
  if (tokens.kind(sign) !== Token.Equal && tokens.kind(sign) !== Token.Colon) return undefined;
  const text = Array.from({ length: sign - name }, (_, i) => tokens.text(name + i)).join("");
  const inner = isString ? text.slice(1, -1) : text;
  const written = `.${isName || isBareName(inner) ? inner : `@"${inner}"`} =`;
  const hint = `write ${written}`;
  const [message, advice]: Slip = !hasPeriod
    ? ["a field's name starts with a period", hint]
    : isName
    ? ['a field takes "=", not ":"', hint]
    : sign === name + 1 && tokens.kind(name) === Token.Keyword
    ? keywordAsName(text)
    : ["this is not how a name is written", hint];
  return { slip: [message, advice, written], next: sign + 1 };
}

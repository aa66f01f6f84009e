// What Tab offers in ZiQL: keywords, structs, and the members of the struct in hand.
import { findStruct, type Schema, type Struct } from "../../../lib/columns/schema.ts";
import { spellName } from "../../../lib/plan/spelling.ts";
import { KEYWORDS, STATEMENT_WORDS, WORD_OPERATORS } from "../../../lib/ziql/syntax/keywords.ts";

/** Looser than the lexer, since the text is unfinished. */
const TOKEN = /'(?:[^'\\]|\\.)*'?|\/\/.*|`[^`]*`?|[\p{L}\p{M}\p{N}_]+|=>|\S/gu;
const PART = /(?:`[^`]*|[\p{L}\p{M}\p{N}_]+)$/u;
const TAKES_STRUCT = /^(GRAB|ADD|UPDATE|DELETE|REMOVE)$/i;
const VALUES = ["true", "false", "null", "NOW"];
const KEYWORDS_INSIDE = new Map<string, readonly string[]>([
  ["[", ["COUNT", "SUM", "AVG", "MIN", "MAX", "SKIP"]],
  ["{", ["AND", "OR", "NOT", ...WORD_OPERATORS, ...VALUES]],
  ["(", [...KEYWORDS.edits, ...VALUES]],
  ["|", ["ASC", "DESC"]],
]);

interface Scope {
  readonly opener: string;
  /** Whose members are named here. */
  readonly struct: Struct | undefined;
  /** The struct that the last name stands for or links to, which a bracket after it is about. */
  reached?: Struct;
}

function targetOf(struct: Struct | undefined, name: string, schema: Schema): Struct | undefined {
  const type = struct?.members.find((member) => spellName(member.name) === name)?.type;
  const element = type?.kind === "array" ? type.element : type;
  return element?.kind === "link" ? findStruct(schema, element.target) : undefined;
}

/** The brackets that are open after some tokens, outermost first. */
function scopesAfter(tokens: readonly string[], schema: Schema): Scope[] {
  const scopes: Scope[] = [{ opener: "", struct: undefined }];
  tokens.forEach((token, i) => {
    const scope = scopes.at(-1)!;
    if (/^[)\]}]$/.test(token) || (token === "|" && scope.opener === "|")) {
      if (scopes.length > 1) scopes.pop();
    } else if (KEYWORDS_INSIDE.has(token)) {
      const opener = token === "(" && scope.opener !== "" ? scope.opener : token;
      scopes.push({ opener, struct: scope.reached ?? scope.struct });
    } else if (token === "," || /^(AND|OR)$/i.test(token)) {
      if (scope.opener !== "") scope.reached = undefined;
    } else if (tokens[i - 1] === ".") {
      scope.reached = targetOf(scope.reached ?? scope.struct, token, schema);
    } else {
      scope.reached = targetOf(scope.struct, token, schema) ??
        schema.structs.find(({ name }) => spellName(name) === token) ?? scope.reached;
    }
  });
  return scopes;
}

function memberNames(struct: Struct | undefined): string[] {
  return struct?.members.map(({ name }) => spellName(name)) ?? [];
}

function offers(tokens: readonly string[], schema: Schema): [string[], readonly string[]] {
  const { opener, struct, reached } = scopesAfter(tokens, schema).at(-1)!;
  const last = tokens.at(-1) ?? ";";
  const structs = schema.structs.map(({ name }) => spellName(name));
  if (last === ".") return [memberNames(reached ?? struct), []];
  if (opener !== "") {
    const names = /^(IN|ALLIN|=|APPEND|REMOVE)$/i.test(last) ? structs : memberNames(struct);
    return [names, KEYWORDS_INSIDE.get(opener)!];
  }
  if (TAKES_STRUCT.test(last)) return [structs, []];
  return [[], /^(;|=>|EXPLAIN)$/i.test(last) ? STATEMENT_WORDS : ["TO", ...STATEMENT_WORDS]];
}

export function completeZiql(text: string, schema: Schema): [candidates: string[], part: string] {
  const tokens: string[] = text.match(TOKEN) ?? [];
  const last = tokens.at(-1) ?? "";
  const isInside = text.endsWith(last);
  if (isInside && /^('|\/\/)/.test(last)) return [[], ""];
  const part = isInside && PART.exec(last)?.index === 0 ? tokens.pop()! : "";
  const [names, keywords] = offers(tokens.filter((token) => !token.startsWith("//")), schema);
  const matching = names.filter((name) => name.startsWith(part));
  if (matching.length > 0) return [matching, part];
  // Keywords take any letter case, so one is finished in the case that it was begun in.
  const isLower = part !== part.toUpperCase();
  const finished = keywords.filter((word) => word.toUpperCase().startsWith(part.toUpperCase()))
    .map((word) => part + (isLower ? word.toLowerCase() : word).slice(part.length));
  return [finished, part];
}

// The names in a script, and what they stand for among a file's columns.
import { looseLookup } from "../../../codecs/read/typing/mapping.ts";
import { columnsUnder, type Struct } from "../../../columns/schema.ts";
import { ANY } from "../../../columns/types.ts";
import { KEYWORDS } from "../../../ziql/syntax/keywords.ts";
import { Lexer } from "../../../ziql/syntax/lexer.ts";
import type { Script } from "../../../ziql/syntax/tree.ts";

/** Words that mean something where a member might stand. */
const TAKEN = new Set<string>([
  ...KEYWORDS.values,
  ...KEYWORDS.logic,
  ...KEYWORDS.tests,
  ...KEYWORDS.ascending,
  ...KEYWORDS.descending,
  ...["GRAB", "EXPLAIN", "SKIP", "COUNT"],
]);

export interface Names {
  readonly all: ReadonlySet<string>;
  /** Those that can only be members: not keywords, functions, structs or variables. */
  readonly free: ReadonlySet<string>;
}

export function namesIn({ text, source, statements }: Script, structs: readonly string[]): Names {
  const variables = statements.flatMap((own) => own.kind === "chain" ? own.steps : [])
    .flatMap(({ variable }) => variable?.text ?? []);
  const [all, free] = [new Set<string>(), new Set<string>()];
  const lexer = new Lexer(text, source);
  for (let token = lexer.next(), next; token.kind !== "end"; token = next) {
    next = lexer.next();
    if (token.kind !== "word" && token.kind !== "name") continue;
    const isCall = next.kind === "symbol" && next.text === "(" && next.start === token.end;
    if (!isCall) all.add(token.text);
    if (token.kind === "name" || !(isCall || TAKEN.has(token.text.toUpperCase()))) {
      free.add(token.text);
    }
  }
  for (const name of [...structs, ...variables]) free.delete(name);
  return { all, free };
}

/** Lets `first_name` stand for the column `First Name`. */
export function withSpellings(struct: Struct, names: Iterable<string>): Struct {
  const columns = columnsUnder(struct);
  const near = looseLookup(
    [...columns].filter(([name, at]) => name && !struct.members[at]!.isHidden),
  );
  const spellings = new Map<string, number>();
  for (const name of names) {
    const column = columns.has(name) ? undefined : near(name);
    if (column !== undefined) spellings.set(name, column);
  }
  return { ...struct, spellings };
}

/** An empty file may not say what its columns are, so it has any that is asked for. */
export function withAnyMember(struct: Struct, names: Iterable<string>): Struct {
  const columns = columnsUnder(struct);
  const added = [...names].filter((name) => !columns.has(name))
    .map((name) => ({ name, type: ANY, isHidden: true }));
  return { ...struct, members: [...struct.members, ...added] };
}

// What is wrong with a script, found without running it or knowing its parameters.
import type { Schema } from "../../columns/schema.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import type { SourceText } from "../../text/place.ts";
import { bindChain } from "../bind/binder.ts";
import { noteIn } from "../bind/scope/frame.ts";
import { parseScript } from "../syntax/query_parser.ts";
import type { Chain } from "../syntax/tree.ts";
import { piecesOf } from "./pieces.ts";

const UUID = "00000000-0000-4000-8000-000000000000";
/** One of these suits any place that takes a parameter. */
const SAMPLES = [null, 1, "a", true, [], [1], ["a"], UUID, "2000-01-01", "12:00", "day", "UTC", {}];

function outcome<T>(work: () => T): T | ZiqError {
  try {
    return work();
  } catch (error) {
    if (error instanceof ZiqError) return error;
    throw error;
  }
}

/** An error counts only if it is not about a parameter, and no other value for one removes it. */
function problemsIn(chain: Chain, source: SourceText, schema: Schema): readonly Diagnostic[] {
  const names = new Set(
    [chain, ...chain.lists].flatMap(({ start, end }) => piecesOf(chain.text.slice(start, end)))
      .flatMap(({ text }) => text[0] === "$" ? text.slice(1) : []),
  );
  const bind = (parameters: Record<string, unknown>): readonly Diagnostic[] => {
    const bound = outcome(() => bindChain(schema, source, chain, parameters, 0));
    return bound instanceof ZiqError
      ? bound.diagnostics
      : bound.notes.map((note) => noteIn(source, note));
  };
  const errorOf = ([first]: readonly Diagnostic[]): Diagnostic | undefined =>
    first?.severity === "error" ? first : undefined;
  const chosen = new Map([...names].map((name) => [name, 0]));
  const parameters = (): Record<string, unknown> =>
    Object.fromEntries([...chosen].map(([name, index]) => [name, SAMPLES[index]]));
  for (;;) {
    const found = bind(parameters());
    const error = errorOf(found);
    if (error === undefined) return names.size > 0 ? [] : found;
    const blamed = piecesOf(error.excerpt?.[1] ?? "").map(({ text }) => text)
      .filter((text) => text[0] === "$" && chosen.has(text.slice(1))).map((text) => text.slice(1));
    if (blamed.length === 0) {
      const depends = [...names].some((name) =>
        SAMPLES.some((sample) => !errorOf(bind({ ...parameters(), [name]: sample })))
      );
      return depends ? [] : found;
    }
    const name = blamed.find((name) => chosen.get(name)! < SAMPLES.length - 1);
    if (name === undefined) return [];
    chosen.set(name, chosen.get(name)! + 1);
  }
}

/** The first syntax error, or else, given a schema, the first error of each statement. */
export function checkZiql(text: string, schema: Schema | undefined): Diagnostic[] {
  const script = outcome(() => parseScript(text));
  if (script instanceof ZiqError) return [...script.diagnostics];
  return script.statements.flatMap((statement) =>
    statement.kind === "chain" && schema ? problemsIn(statement, script.source, schema) : []
  );
}

// A file of queries, each after a line `// name: articlesByTag`.
import { errorAt } from "../../plan/spelling.ts";
import type { Span } from "../../plan/tree.ts";
import type { SourceText } from "../../text/place.ts";
import { quoted } from "../../text/printable.ts";
import { piecesOf } from "../../ziql/assist/pieces.ts";
import { parseScript } from "../../ziql/syntax/query_parser.ts";
import type { Statement } from "../../ziql/syntax/tree.ts";
import { isIdentifier } from "./typescript.ts";

export interface NamedQuery {
  readonly name: string;
  /** The line with the name. */
  readonly heading: Span;
  /** The comments between that line and the query. */
  readonly comments: readonly string[];
  /** The parameters that a comment `// optional: viewer, tag` names, and that comment. */
  readonly optional: ReadonlyMap<string, Span>;
  readonly text: string;
  /** Their spans point into the whole file. */
  readonly statements: readonly Statement[];
  readonly source: SourceText;
}

interface Comment extends Span {
  readonly text: string;
}

const NAME_LINE = /^name\s*:\s*/;
const OPTIONAL_LINE = /^optional\s*:/;

/** The comments that have a line to themselves. */
function commentLines(file: string): Comment[] {
  return piecesOf(file).flatMap(({ kind, text, start }) =>
    kind === "comment" && file.slice(file.lastIndexOf("\n", start) + 1, start).trim() === ""
      ? [{ text: text.slice(2).trim(), start, end: start + text.length }]
      : []
  );
}

/** Some statements as a script of their own, after the lists of members that they use. */
function scriptOf(file: string, statements: readonly Statement[]): string {
  const whole = { start: statements[0]!.start, end: statements.at(-1)!.end };
  const lists = new Set(statements.flatMap((own) => own.kind === "chain" ? own.lists : []));
  const before = [...lists].filter(({ start }) => start < whole.start);
  return [...before.sort((a, b) => a.start - b.start), whole]
    .map(({ start, end }) => file.slice(start, end)).join("\n");
}

export function namedQueries(file: string, path: string): NamedQuery[] {
  const { statements, source } = parseScript(file, path);
  const fail = (reason: string, span: Span, hint?: string): never => {
    throw errorAt("invalid", source, reason, span, hint);
  };
  const sections: { heading: Comment; comments: Comment[]; own: Statement[] }[] = [];
  for (const part of [...commentLines(file), ...statements].sort((a, b) => a.start - b.start)) {
    const section = sections.at(-1);
    if ("kind" in part) {
      const hint = "put a line such as // name: allUsers before it";
      (section ?? fail("this query has no name", part, hint)).own.push(part);
    } else if (NAME_LINE.test(part.text)) {
      if (part.start < (section?.own.at(-1)?.end ?? 0)) {
        fail("this name stands in the middle of a query", part);
      }
      sections.push({ heading: part, comments: [], own: [] });
    } else if (section?.own.length === 0) section.comments.push(part);
  }
  return sections.map(({ heading, comments, own }) => {
    const name = heading.text.replace(NAME_LINE, "");
    if (!isIdentifier(name)) {
      const hint = "use letters, digits and _, and no word that TypeScript reserves";
      fail(`${quoted(name)} cannot name a function`, heading, hint);
    }
    if (!own.some(({ kind }) => kind === "chain")) fail(`no query follows ${name}`, heading);
    const control = own.findLast(({ kind }) => kind !== "chain");
    if (control?.kind === "begin") {
      fail("this transaction never ends", control, "end it with COMMIT");
    }
    const optional = comments.filter(({ text }) => OPTIONAL_LINE.test(text)).flatMap((line) =>
      (line.text.replace(OPTIONAL_LINE, "").match(/[^\s,$]+/g) ?? [])
        .map((name) => [name, line] as const)
    );
    return {
      name,
      heading,
      comments: comments.map(({ text }) => text).filter((text) => !OPTIONAL_LINE.test(text)),
      optional: new Map(optional),
      text: scriptOf(file, own),
      statements: own,
      source,
    };
  });
}

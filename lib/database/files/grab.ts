// The short form of a query that `grab` takes.
import { STATEMENT_WORDS } from "../../ziql/syntax/keywords.ts";

/** The struct of all that `grab` reads, and of files that have no name to give one. */
export const ROW = "Row";

const STATEMENT = new RegExp(String.raw`^\s*(?:${STATEMENT_WORDS.join("|")})\s`, "i");

/** The script that `grab` means by what follows `GRAB Row`. A whole statement stands for itself. */
export function grabScript(query: string): string {
  return STATEMENT.test(query) ? query : `GRAB ${ROW} ${query}`;
}

/** Whether text is more likely to be a query of `grab` than a path. */
export function looksLikeGrab(text: string): boolean {
  return STATEMENT.test(text) || /^\s*(?:$|[[{|]|=>|\.[\p{L}_`]|HAVING\b)/iu.test(text);
}

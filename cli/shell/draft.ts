import { ZiqError } from "../../lib/text/error.ts";
import { LIMITS } from "../../lib/text/limits.ts";
import { UnfinishedError } from "../../lib/ziql/syntax/cursor.ts";
import { KEYWORDS } from "../../lib/ziql/syntax/keywords.ts";
import { parseScript } from "../../lib/ziql/syntax/query_parser.ts";
import { startsEntry } from "./words.ts";

/** No statement starts like this, so such a line belongs to the one before it. */
const CONTINUATION = /^\s*(?:[[({|.,!=]|(?:HAVING|ON)\b)/i;
const CONTROL = new RegExp(`^\\s*(${KEYWORDS.controls.join("|")})\\s*$`, "i");
/** Enough of the end to see `=> name`. */
const TAIL_CHARACTERS = 256;

export function isBlank(line: string): boolean {
  return /^\s*(\/\/|$)/.test(line);
}

export function tooLong(): ZiqError {
  const reason = `this statement is longer than the limit of ${LIMITS.sourceBytes / 2 ** 20} MiB`;
  return new ZiqError("limit", reason);
}

/** ZiQL that is being read a line at a time. Each line is scanned once, however many there are. */
export class Draft {
  text = "";
  /** The same on one line and without comments, for the history. */
  oneLine = "";
  /** The end of `oneLine`, kept apart so that the whole is never searched. */
  #tail = "";
  #quote: string | undefined;
  #depth = 0;

  add(line: string): void {
    this.text += `${line}\n`;
    if (this.text.length > LIMITS.sourceBytes) throw tooLong();
    const startsQuoted = this.#quote !== undefined;
    let code = line.slice(0, this.#scan(line));
    if (this.#quote === undefined) code = code.trimEnd();
    if (startsQuoted) code = `\\n${code}`;
    else if (code !== "") code = (this.oneLine === "" ? "" : " ") + code.trimStart();
    this.oneLine += code;
    this.#tail = (this.#tail + code).slice(-TAIL_CHARACTERS);
  }

  /** Whether nothing could continue it, so that there is no need to look at the next line. */
  get isClosed(): boolean {
    return !this.#isOpen() && (this.#tail.endsWith(";") || CONTROL.test(this.#tail));
  }

  /** Whether the next line, which is there already, is part of it. */
  continuesWith(line: string): boolean {
    if (this.#isOpen() || CONTINUATION.test(line) || this.#endsInLink()) return true;
    const lack = this.#parse();
    // What follows a DELETE may be a mistyped filter, and must then fail before anything is lost.
    return lack === "filter" ? !startsEntry(line) : lack !== undefined;
  }

  /**
   * Why it cannot run yet, when no next line is there. A DELETE is a whole statement before its
   * filter or order has come, so it is not taken for one.
   */
  lacks(): "unfinished" | "filter" | undefined {
    return this.#quote !== undefined || this.#endsInLink() ? "unfinished" : this.#parse();
  }

  #isOpen(): boolean {
    return this.#quote !== undefined || this.#depth > 0;
  }

  #endsInLink(): boolean {
    return /=>\s*(?:[\p{L}\p{N}_]+)?$/u.test(this.#tail);
  }

  #parse(): "unfinished" | "filter" | undefined {
    try {
      const last = parseScript(this.text).statements.at(-1);
      const query = last?.kind === "chain" && !last.explain ? last.steps.at(-1)!.query : undefined;
      if (query?.kind !== "delete") return undefined;
      const { filter, limit, order } = query.clauses;
      return filter === undefined && (limit === undefined || !order) ? "filter" : undefined;
    } catch (error) {
      return error instanceof UnfinishedError ? "unfinished" : undefined;
    }
  }

  /** Follows quotes and brackets through a line, and returns where its comment starts. */
  #scan(line: string): number {
    for (let at = 0; at < line.length; at++) {
      const character = line[at]!;
      if (this.#quote !== undefined) {
        if (character === this.#quote) this.#quote = undefined;
        else if (character === "\\" && this.#quote === "'") at++;
      } else if (character === "'" || character === "`") this.#quote = character;
      else if ("([{".includes(character)) this.#depth++;
      else if (")]}".includes(character)) this.#depth--;
      else if (line.startsWith("//", at)) return at;
    }
    return line.length;
  }
}

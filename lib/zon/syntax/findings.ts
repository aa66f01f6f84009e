import type { Diagnostic } from "../../text/diagnostic.ts";
import { type ErrorCode, ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import type { Node, Tree } from "./tree.ts";

type Steps = readonly (string | number)[];

/** New text for a range of bytes, or an edit by path. */
export type Change =
  | { readonly start: number; readonly end: number; readonly text: string }
  | { readonly set: Steps; readonly zon: string }
  | { readonly append: Steps; readonly zon: string }
  | { readonly remove: Steps };

/** What a hint says to do, in a form that can be applied. */
export interface Fix {
  readonly title: string;
  readonly change: Change;
  /** It drops data or makes some up, so an editor offers it and `--fix` does not apply it. */
  readonly isGuess?: boolean;
}

/** A finding about a range of bytes. Its line and column are worked out only if it is shown. */
export interface Finding {
  readonly start: number;
  readonly end: number;
  readonly message: string;
  readonly hint?: string;
  readonly fix?: Fix;
  readonly isWarning?: boolean;
  readonly pastLimit?: boolean;
  readonly note?: Finding;
}

/** Collects everything that is wrong with one file. */
export class Findings {
  readonly #tree: Tree;
  readonly #found: Finding[] = [];
  #overflowed = false;

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  get found(): readonly Finding[] {
    return this.#found;
  }

  get count(): number {
    return this.#found.length;
  }

  /** Whether more were found than will be shown, so that looking further is useless. */
  get overflowed(): boolean {
    return this.#overflowed;
  }

  add(finding: Finding): void {
    if (this.#found.length < LIMITS.diagnostics) this.#found.push(finding);
    else this.#overflowed = true;
  }

  atToken(token: number, message: string, hint?: string, fix?: Fix): void {
    this.add({ ...this.tokenRange(token), message, hint, fix });
  }

  atNode(node: Node, message: string, hint?: string, fix?: Fix): void {
    this.add({ start: this.#tree.start(node), end: this.#tree.end(node), message, hint, fix });
  }

  warnAtToken(token: number, message: string, hint?: string, fix?: Fix): void {
    this.add({ ...this.tokenRange(token), message, hint, fix, isWarning: true });
  }

  /** The fix that writes some text in place of the tokens from `first` to `last`. */
  rewrite(text: string, first: number, last = first): Fix {
    const { start } = this.tokenRange(first);
    const title = text === "" ? `remove ${this.#tree.tokens.text(first)}` : `write ${text}`;
    return { title, change: { start, end: this.tokenRange(last).end, text } };
  }

  tokenRange(token: number): { start: number; end: number } {
    return { start: this.#tree.start(token), end: this.#tree.tokens.ends[token]! };
  }

  /** The findings in source order, each followed by its note. */
  diagnostics(): Diagnostic[] {
    const list: Diagnostic[] = [];
    const show = (
      { start, end, message, hint }: Finding,
      severity: Diagnostic["severity"],
    ): void => {
      list.push({ ...this.#tree.placeAt(start, end), severity, message, hint });
    };
    for (const finding of this.#found.toSorted((a, b) => a.start - b.start)) {
      show(finding, finding.isWarning ? "warning" : "error");
      if (finding.note !== undefined) show(finding.note, "note");
    }
    if (this.#overflowed) {
      const message = `stopped after ${counted(LIMITS.diagnostics, "finding")}`;
      list.push({ path: this.#tree.path, severity: "note", message });
    }
    return list;
  }

  /** Throws the findings as one error, if there are any. */
  throwIfAny(code: ErrorCode): void {
    if (this.#found.length === 0) return;
    throwErrors(
      this.#found.some(({ pastLimit }) => pastLimit) ? "limit" : code,
      this.diagnostics(),
    );
  }
}

/** Throws the errors and notes among `diagnostics` as one error, if there are any. */
export function throwErrors(code: ErrorCode, diagnostics: readonly Diagnostic[]): void {
  const [first, ...more] = diagnostics.filter(({ severity }) => severity !== "warning");
  if (first?.severity === "error") throw new ZiqError(code, first.message, { ...first, more });
}

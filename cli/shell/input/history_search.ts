// Ctrl-R: finding an earlier entry by some of its text.
import type { Interface } from "node:readline";
import { CTRL_R, type Input } from "./keyboard.ts";

const CTRL_G = "\x07";
const ESCAPE = "\x1b";
const BACKSPACES = ["\x7f", "\b"];

/** It borrows the editor's prompt and line, and gives them back when it ends. */
export class HistorySearch {
  readonly #editor: Interface;
  readonly #entries: readonly string[];
  readonly #prompt: string;
  readonly #typed: string;
  #wanted = "";
  /** The entry that is shown, or -1. */
  #at = -1;
  #isFound = true;

  constructor(editor: Interface, newestFirst: readonly string[]) {
    this.#editor = editor;
    this.#entries = [...new Set(newestFirst)];
    this.#prompt = editor.getPrompt();
    this.#typed = editor.line;
    this.#showSearch();
  }

  /** Undefined while the search goes on. Once it has ended, the keys that are the editor's. */
  take({ text, isPasted }: Input): string | undefined {
    const keys = [...isPasted ? text.replace(/\p{Cc}/gu, "") : text];
    for (const [i, key] of keys.entries()) {
      if (key === CTRL_R) this.#find(this.#at + 1);
      else if (BACKSPACES.includes(key)) {
        this.#wanted = this.#wanted.replace(/.$/su, "");
        this.#find(0);
      } else if (!/\p{Cc}/u.test(key)) {
        this.#wanted += key;
        this.#find(this.#at);
      } else {
        if (key === CTRL_G) this.#at = -1;
        this.#show(this.#prompt);
        const isUsedUp = key === CTRL_G || key === "\t" ||
          (key === ESCAPE && i === keys.length - 1);
        return keys.slice(isUsedUp ? i + 1 : i).join("");
      }
    }
    this.#showSearch();
  }

  #find(from: number): void {
    const wanted = this.#wanted.toLowerCase();
    const at = this.#entries.findIndex((entry, i) =>
      i >= from && entry.toLowerCase().includes(wanted)
    );
    this.#isFound = at >= 0;
    if (this.#isFound) this.#at = at;
  }

  #showSearch(): void {
    this.#show(`(${this.#isFound ? "search" : "not found"}: ${this.#wanted}) `);
  }

  #show(prompt: string): void {
    const line = this.#entries[this.#at] ?? this.#typed;
    // Set and not written, since Deno's readline loses count of the rows that written text wraps to.
    Object.assign(this.#editor, { line, cursor: line.length });
    this.#editor.setPrompt(prompt);
    this.#editor.prompt(true);
  }
}

import { printable } from "./printable.ts";
import { decodeUtf8 } from "./utf8.ts";

/** Where something went wrong. Every part is optional. */
export interface Place {
  /** The file, as the caller named it. */
  readonly path?: string;
  /** Line, from 1. */
  readonly line?: number;
  /** Column, from 1. */
  readonly column?: number;
  /** Byte offset in a binary file. */
  readonly offset?: number;
  /** The source line, printable and clipped, split around the faulty part. */
  readonly excerpt?: readonly [before: string, marked: string, after: string];
}

const CONTEXT = 80;

/** Turns offsets in one text into places. Columns count characters, or bytes if given bytes. */
export class SourceText {
  readonly #source: string | Uint8Array;
  readonly #path: string | undefined;
  #lineStarts: number[] | undefined;

  constructor(source: string | Uint8Array, path?: string) {
    this.#source = source;
    this.#path = path;
  }

  place(start: number, end = start + 1): Place {
    const source = this.#source;
    const starts = this.#lineStarts ??= findLineStarts(source);
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (starts[middle]! <= start) low = middle;
      else high = middle - 1;
    }
    const lineStart = starts[low]!;
    const lineEnd = (starts[low + 1] ?? source.length + 1) - 1;
    const from = Math.max(lineStart, start - CONTEXT);
    const markEnd = Math.max(start, Math.min(end, lineEnd, start + CONTEXT));
    const to = Math.min(lineEnd, markEnd + CONTEXT);
    const before = typeof source === "string"
      ? [...source.slice(lineStart, start)].length
      : start - lineStart;
    return {
      path: this.#path,
      line: low + 1,
      column: before + 1,
      excerpt: [
        (from > lineStart ? "…" : "") + this.#show(from, start),
        this.#show(start, markEnd),
        this.#show(markEnd, to).replace(/\\r$/, "") + (to < lineEnd ? "…" : ""),
      ],
    };
  }

  #show(start: number, end: number): string {
    const source = this.#source;
    const text = typeof source === "string"
      ? source.slice(start, end).toWellFormed()
      : decodeUtf8(source, start, end);
    return printable(text.replaceAll("\t", " ").replaceAll("\ufeff", ""));
  }
}

function findLineStarts(source: string | Uint8Array): number[] {
  const next = typeof source === "string"
    ? (from: number): number => source.indexOf("\n", from)
    : (from: number): number => source.indexOf(10, from);
  const starts = [0];
  for (let at = next(0); at >= 0; at = next(at + 1)) starts.push(at + 1);
  return starts;
}

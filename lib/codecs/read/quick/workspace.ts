// The memory in which split.zig works. Each thread has one, which every piece uses again.
import { instantiate, WASM_FREE_FROM, WASM_PAGE_BYTES } from "../../../columns/compiled/wasm.ts";
import type { Grid } from "../grid/grid.ts";
import { SPLIT_WASM } from "./split_wasm.ts";

interface Exports {
  splitCsv(
    text: number,
    length: number,
    separator: number,
    slots: number,
    columns: number,
    out: number,
  ): number;
  splitJson(text: number, length: number, listed: boolean, nodes: number, out: number): number;
}

/** Pages that are never touched cost nothing, so each part has room for a large piece. */
const MOST_CELLS = 2 ** 21;
const MOST_ROWS = 2 ** 20;
const TEXT_BYTES = 2 ** 22;
const PADDING_BYTES = 64;
export const TABLE_BYTES = 2 ** 18;

const OUT_AT = WASM_FREE_FROM;
/** Where the caller says which cells it needs. */
export const TABLE_AT = OUT_AT + 64;
const MARKS_AT = TABLE_AT + TABLE_BYTES;
const BOUNDS_AT = MARKS_AT + MOST_CELLS;
const LINES_AT = BOUNDS_AT + 8 * MOST_CELLS;
const TEXT_AT = LINES_AT + 4 * MOST_ROWS;
const PAGES = Math.ceil((TEXT_AT + TEXT_BYTES + 2 * PADDING_BYTES) / WASM_PAGE_BYTES);

export class Workspace {
  readonly exports: Exports;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  /** The marks that may not be zero. */
  #usedCells = 0;

  constructor(exports: Exports, buffer: ArrayBufferLike) {
    this.exports = exports;
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
  }

  /** The grid that `split` makes of a text, given where that and the cells are, unless it gives up. */
  grid(
    given: Uint8Array,
    names: Grid["names"],
    split: (textAt: number, outAt: number) => number,
  ): Grid | undefined {
    const { bytes, words } = this;
    if (given.length > TEXT_BYTES) return undefined;
    const textAt = given.buffer === bytes.buffer ? given.byteOffset : TEXT_AT;
    if (given.buffer !== bytes.buffer) bytes.set(given, TEXT_AT);
    const end = textAt + given.length;
    bytes.fill(0, end, end + PADDING_BYTES).fill(0, MARKS_AT, MARKS_AT + this.#usedCells);
    const mostRows = Math.min(MOST_ROWS, Math.floor(MOST_CELLS / names.length));
    words.set([MARKS_AT, BOUNDS_AT, LINES_AT, names.length, mostRows], OUT_AT / 4);
    const rows = split(textAt, OUT_AT);
    const cells = this.#usedCells = rows < 0 ? MOST_CELLS : rows * names.length;
    if (rows < 0) return undefined;
    return {
      bytes: bytes.subarray(textAt, end),
      isSource: true,
      names,
      rows,
      marks: bytes.subarray(MARKS_AT, MARKS_AT + cells),
      bounds: words.subarray(BOUNDS_AT / 4, BOUNDS_AT / 4 + 2 * cells),
      lines: words.subarray(LINES_AT / 4, LINES_AT / 4 + rows),
      lineCount: words[LINES_AT / 4 + rows]! - 1,
      emptyRows: 0,
    };
  }
}

let loaded: Workspace | null | undefined;

/** Null where the host forbids WebAssembly or has no SIMD. */
export function workspace(): Workspace | null {
  if (loaded !== undefined) return loaded;
  const instance = instantiate<Exports>(SPLIT_WASM, PAGES);
  return loaded = instance ? new Workspace(instance.exports, instance.memory.buffer) : null;
}

/** Room to read a piece into, so that it need not be copied. It is this thread's until the next call. */
export function roomForText(length: number): Uint8Array {
  const space = length <= TEXT_BYTES ? workspace() : null;
  return space?.bytes.subarray(TEXT_AT, TEXT_AT + length) ?? new Uint8Array(length);
}

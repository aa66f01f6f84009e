// A sheet's XML as blocks of cells, which are far quicker to go through again than the XML is.
import { tooManyColumns } from "../../codecs/read/grid/fault.ts";
import { LITERAL, STRING, VERBATIM } from "../../codecs/read/grid/grid.ts";
import { doubled } from "../../columns/memory/room.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { momentText, paddedText } from "./number_formats.ts";
import type { Workbook } from "./workbook.ts";
import { type Attributes, parseXml, RichText, unescaped, type XmlHandler } from "./xml.ts";
import type { Part } from "./zip.ts";

const BLOCK_CELLS = 2 ** 16;
const BLOCK_TEXT_BYTES = 2 ** 22;

/** Whole rows that are not blank. A cell is its line, its column, its mark and its text's end. */
export interface CellBlock {
  readonly cells: Int32Array;
  readonly text: Uint8Array;
}

export const CELL_WORDS = 4;

/** Lines count from 1 and columns from 0. Both ends are included. */
export interface CellRange {
  readonly name: string;
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

/** The column of a reference such as `AB12`, or -1. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0, letter; (letter = reference.charCodeAt(i) & ~32) >= 65 && letter <= 90; i++) {
    column = column * 26 + letter - 64;
  }
  return column - 1;
}

export class SheetReader implements XmlHandler {
  /** The merged cells, which a sheet lists after its rows. */
  readonly merges: CellRange[] = [];
  /** The first formula whose result was never stored, as programs that only write leave it. */
  uncalculated: { line: number; column: number } | undefined;
  readonly #book: Workbook;
  readonly #buffer = new ByteBuffer();
  readonly #inline = new RichText();
  readonly #ready: CellBlock[] = [];
  #cells = new Int32Array(64 * CELL_WORDS);
  #used = 0;
  #rowStart = 0;
  #rowTextStart = 0;
  #rows = 0;
  #width = 0;
  #blockRows = Infinity;
  #line = 0;
  #column = -1;
  #cell: Attributes = {};
  #value = "";
  #inValue = false;
  #inRows = false;
  #hasFormula = false;
  #hasInline = false;

  constructor(book: Workbook) {
    this.#book = book;
  }

  async *blocks(
    part: Part,
    progress?: (share: number) => void,
    blockRows = Infinity,
  ): AsyncGenerator<CellBlock> {
    this.#blockRows = blockRows;
    for await (const share of parseXml(part, this)) {
      progress?.(share);
      yield* this.#ready.splice(0);
    }
    this.#endBlock();
    yield* this.#ready;
  }

  open(tag: string, attributes: Attributes): void {
    if (!this.#inRows) {
      if (tag === "sheetData") this.#inRows = true;
      else if (tag === "mergeCell") this.#addMerge(attributes.ref ?? "");
    } else if (tag === "c") {
      const column = attributes.r === undefined ? -1 : columnOf(attributes.r);
      this.#column = column < 0 ? this.#column + 1 : column;
      this.#cell = attributes;
      this.#value = "";
      this.#hasFormula = this.#hasInline = false;
    } else if (tag === "v") this.#inValue = true;
    else if (tag === "row") {
      this.#line = Math.max(Number(attributes.r) | 0, 0) || this.#line + 1;
      this.#column = -1;
    } else if (tag === "f") this.#hasFormula = true;
    else if (tag === "is") this.#hasInline = true;
    else this.#inline.open(tag);
  }

  text(text: string): void {
    if (this.#inValue) this.#value += text;
    else this.#inline.text(text);
  }

  close(tag: string): void {
    if (!this.#inRows) return;
    if (tag === "v") this.#inValue = false;
    else if (tag === "c") this.#endCell();
    else if (tag === "row") this.#endRow();
    else if (tag === "sheetData") this.#inRows = false;
    else this.#inline.close(tag);
  }

  #addMerge(name: string): void {
    const [, from, top, to, bottom] = /^([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)$/i.exec(name) ?? [];
    if (from === undefined) return;
    const right = Math.min(columnOf(to!), LIMITS.columns - 1);
    this.merges.push({ name, top: +top!, bottom: +bottom!, left: columnOf(from), right });
  }

  #endCell(): void {
    const { t: type = "n" } = this.#cell;
    const value = this.#value;
    if (this.#hasInline) return this.#add(STRING, this.#inline.take());
    if (type === "str" || type === "inlineStr") return this.#add(STRING, unescaped(value));
    if (value === "" || (value.charCodeAt(0) <= 32 && value.trim() === "")) {
      if (this.#hasFormula) this.uncalculated ??= { line: this.#line, column: this.#column + 1 };
    } else if (type === "n") this.#addNumber(value);
    else if (type === "s") this.#addShared(Number(value));
    else if (type === "b") this.#add(LITERAL, /^\s*(?:1|true)/i.test(value) ? "true" : "false");
    else if (type === "d") this.#add(LITERAL, value.replace(/^T|T00:00:00(?:\.0+)?Z?$/, ""));
    else this.#add(STRING, value);
  }

  #addShared(index: number): void {
    const { strings: { bytes, offsets, length }, path } = this.#book;
    if (!(Number.isInteger(index) && index >= 0 && index < length)) {
      const reason = "the workbook is damaged: this cell names a string that it lacks";
      throw new ZiqError("damaged", reason, { path, line: this.#line, column: this.#column + 1 });
    }
    this.#buffer.append(bytes, offsets[index], offsets[index + 1]);
    this.#push(STRING);
  }

  #addNumber(written: string): void {
    const number = Number(written);
    if (!Number.isFinite(number)) return this.#add(STRING, written);
    const { formats, countsFrom1904 } = this.#book;
    const format = formats[Number(this.#cell.s ?? 0)];
    if (format !== undefined && format.kind !== "padded") {
      const moment = momentText(number, format.kind, countsFrom1904);
      if (moment !== undefined) return this.#add(LITERAL, moment);
    }
    const isLong = written.length > 15 && /^-?[1-9]\d{0,18}$/.test(written);
    const text = isLong ? written : Object.is(number, -0) ? "-0.0" : String(number);
    const isCode = format?.kind === "padded" && /^\d+$/.test(text);
    const shown = isCode ? paddedText(text, format) : text;
    this.#add(shown === text ? LITERAL : VERBATIM, shown);
  }

  #add(mark: number, text: string): void {
    this.#buffer.text(text);
    this.#push(mark);
  }

  #push(mark: number): void {
    const { path } = this.#book;
    if (this.#column >= LIMITS.columns) throw tooManyColumns({ path, line: this.#line });
    if (this.#buffer.length - this.#rowTextStart > LIMITS.recordBytes) {
      const reason = `this row is larger than the limit of ${LIMITS.recordBytes / 2 ** 20} MiB`;
      throw new ZiqError("limit", reason, { path, line: this.#line });
    }
    if (this.#used === this.#cells.length) this.#cells = doubled(this.#cells);
    const cells = this.#cells;
    cells[this.#used++] = this.#line;
    cells[this.#used++] = this.#column;
    cells[this.#used++] = mark;
    cells[this.#used++] = this.#buffer.length;
    this.#width = Math.max(this.#width, this.#column + 1);
  }

  #endRow(): void {
    const textBytes = this.#buffer.length;
    if (textBytes === this.#rowTextStart) this.#used = this.#rowStart;
    else if (
      ++this.#rows * this.#width >= BLOCK_CELLS || textBytes >= BLOCK_TEXT_BYTES ||
      this.#rows === this.#blockRows
    ) this.#endBlock();
    this.#rowStart = this.#used;
    this.#rowTextStart = this.#buffer.length;
  }

  #endBlock(): void {
    this.#ready.push({ cells: this.#cells.slice(0, this.#used), text: this.#buffer.take() });
    this.#used = this.#rows = 0;
  }
}

/** Calls `visit` with each row of a block: its line, and the range of its cells' words. */
export function eachRow(
  { cells }: CellBlock,
  visit: (line: number, from: number, to: number) => void,
): void {
  for (let from = 0, to = 0; from < cells.length; from = to) {
    while (cells[to] === cells[from]) to += CELL_WORDS;
    visit(cells[from]!, from, to);
  }
}

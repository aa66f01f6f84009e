// Rows for a person to read. They are laid out a page at a time, so that output streams.
import type { Field, ValueType } from "../../lib/columns/types.ts";
import { type Rows, valueAt } from "../../lib/columns/vector.ts";
import { printable } from "../../lib/text/printable.ts";
import { styled } from "./terminal.ts";
import { cellText, NULL_TEXT } from "./table_cells.ts";
import { cutTo, widthOf } from "./width.ts";

const PAGE_ROWS = 1000;
const GAP = "  ";
/** A column is not cut to less than this. */
const NARROWEST = 12;
/** A longer value pushes the rest of its line along rather than widen every line. */
const WIDEST = 200;
/** Types whose values mean nothing once cut. */
const UNCUT = new Set(["int", "decimal", "float", "link", "date", "time", "datetime"]);
/** Nor does a time with nanoseconds, which is text since a datetime cannot hold it. */
const FINE_TIME = /^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{7,9}Z$/;
const RIGHT_ALIGNED = new Set(["int", "decimal", "float", "link"]);

type Page = readonly (readonly string[])[];

function shownKind(type: ValueType): string {
  return type.kind === "json" && type.isDigits ? "int" : type.kind;
}

async function* pagesOf({ fields, batches, bare }: Rows): AsyncGenerator<Page> {
  const quote = bare ? "none" : "misleading";
  let page: string[][] = [];
  try {
    for await (const { length, columns } of batches) {
      for (let row = 0; row < length; row++) {
        page.push(fields.map(({ type }, i) => cellText(type, valueAt(columns[i]!, row), quote)));
        if (page.length < PAGE_ROWS) continue;
        yield page;
        page = [];
      }
    }
  } catch (error) {
    // The rows before a damaged one are still worth seeing.
    if (page.length > 0) yield page;
    throw error;
  }
  if (page.length > 0) yield page;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** Narrows the widest columns until all fit in `room`. Undefined if they cannot. */
function fitWidths(
  uncut: readonly boolean[],
  natural: readonly number[],
  room: number,
): number[] | undefined {
  const gaps = GAP.length * (natural.length - 1);
  for (let cap = Math.max(NARROWEST, ...natural); cap >= NARROWEST; cap--) {
    const widths = natural.map((width, i) => uncut[i] ? width : Math.min(width, cap));
    if (sum(widths) + gaps <= room) return widths;
  }
  return undefined;
}

class Layout {
  readonly #fields: readonly Field[];
  readonly #names: readonly string[];
  readonly #room: number;
  /** The width that each column has needed so far. */
  readonly #natural: number[];
  readonly #uncut: boolean[];
  #shownWidths: string | undefined;
  #rowCount = 0;

  constructor(fields: readonly Field[], room: number) {
    this.#fields = fields;
    this.#names = fields.map(({ name }) => printable(name));
    this.#room = room;
    this.#uncut = fields.map(({ type }) => UNCUT.has(shownKind(type)));
    this.#natural = this.#names.map((name) => Math.max(1, this.#measure(name)));
  }

  render(page: Page): string {
    for (const cells of page) {
      cells.forEach((cell, i) => {
        this.#natural[i] = Math.max(this.#natural[i]!, this.#measure(cell));
        this.#uncut[i] ||= FINE_TIME.test(cell);
      });
    }
    const widths = fitWidths(this.#uncut, this.#natural, this.#room);
    const lines = widths === undefined ? this.#records(page) : this.#grid(page, widths);
    this.#rowCount += page.length;
    return lines.map((line) => `${line}\n`).join("");
  }

  #measure(text: string): number {
    const most = Number.isFinite(this.#room) ? this.#room : WIDEST;
    return widthOf(cutTo(text, most));
  }

  #cut(text: string, width: number): string {
    return Number.isFinite(this.#room) ? cutTo(text, Math.max(width, 2)) : text;
  }

  #line(cells: readonly string[], widths: readonly number[], isHeader: boolean): string {
    return cells.map((cell, i) => {
      const text = this.#cut(cell, widths[i]!);
      const padding = " ".repeat(Math.max(0, widths[i]! - this.#measure(text)));
      const shown = isHeader ? styled("bold", text) : dimmedIfNull(text);
      if (RIGHT_ALIGNED.has(shownKind(this.#fields[i]!.type))) return padding + shown;
      return i === cells.length - 1 ? shown : shown + padding;
    }).join(GAP);
  }

  /** A line for each row, under a header whenever the columns have moved. */
  #grid(page: Page, widths: readonly number[]): string[] {
    const lines = page.map((cells) => this.#line(cells, widths, false));
    if (this.#shownWidths === String(widths)) return lines;
    this.#shownWidths = String(widths);
    const rule = styled("dim", widths.map((width) => "─".repeat(width)).join(GAP));
    const header = [this.#line(this.#names, widths, true), rule];
    return [...(this.#rowCount > 0 ? [""] : []), ...header, ...lines];
  }

  /** A line for each value, when there are too many columns to stand side by side. */
  #records(page: Page): string[] {
    const names = this.#names.map((name) => cutTo(name, Math.max(2, this.#room >> 1)));
    const nameWidth = Math.max(...names.map(widthOf));
    const labels = names.map((name) =>
      styled("bold", name) + " ".repeat(nameWidth - widthOf(name))
    );
    if (page.length === 0) return names;
    const valueWidth = this.#room - nameWidth - GAP.length;
    return page.flatMap((cells, row) => [
      styled("dim", `── ${this.#rowCount + row + 1} `.padEnd(Math.min(this.#room, 40), "─")),
      ...cells.map((cell, i) => labels[i] + GAP + dimmedIfNull(this.#cut(cell, valueWidth))),
    ]);
  }
}

function dimmedIfNull(text: string): string {
  return text === NULL_TEXT ? styled("dim", text) : text;
}

/** Rows as a table at most `room` cells wide. With infinite room no value is cut. */
export async function* tableChunks(rows: Rows, room: number): AsyncGenerator<string> {
  if (rows.bare) {
    for await (const page of pagesOf(rows)) yield page.map(([cell]) => `${cell}\n`).join("");
    return;
  }
  const layout = new Layout(rows.fields, room);
  let isEmpty = true;
  for await (const page of pagesOf(rows)) {
    isEmpty = false;
    yield layout.render(page);
  }
  if (isEmpty) yield layout.render([]);
}

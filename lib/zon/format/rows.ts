// Lays the items of a broken tuple out in rows, as `zig fmt` does.
//
// The items form sections. A section's first line sets its number of columns, and the next line
// that ends in a comment starts another. An item that cannot be aligned takes a row of its own.
import { Token } from "../../zig/tokenizer.ts";
import { hasCommentBeside } from "../syntax/comments.ts";
import type { Node, Tree } from "../syntax/tree.ts";

/** The padding of an item that ends its row. */
export const ENDS_ROW = -1;

/** The width of an item that spans lines or is not ASCII. */
export const UNALIGNED = 0;

const UNMEASURED = -1;

export interface Ruler {
  width(item: Node): number;
  /** Whether `zig fmt: off` is in force at a token. */
  isOff(token: number): boolean;
}

function nextColumn(column: number, columns: number, width: number): number {
  return width === UNALIGNED || column + 1 === columns ? 0 : column + 1;
}

class RowPlanner {
  readonly padding: number[] = [];
  readonly #tree: Tree;
  readonly #items: readonly Node[];
  readonly #widths: number[] = [];
  readonly #ruler: Ruler;

  constructor(tree: Tree, items: readonly Node[], ruler: Ruler) {
    this.#tree = tree;
    this.#items = items;
    this.#ruler = ruler;
    for (let index = 0; index < items.length; index++) {
      this.#widths.push(UNMEASURED);
      this.padding.push(ENDS_ROW);
    }
  }

  /** Plans the section that starts at an item, and returns where the next one starts. */
  section(first: number): number {
    const columns = this.#columnsFrom(first);
    if (columns < 2) return this.#singleColumnEnd(first);
    const end = this.#gridEnd(first + columns);
    if (columns < this.#items.length || !this.#closesAfterComma()) this.#align(first, end, columns);
    return end;
  }

  /** How many items from `first` share its line and can be aligned. */
  #columnsFrom(first: number): number {
    if (this.#endsLine(first)) return 1;
    let index = first;
    while (this.#width(index) !== UNALIGNED) if (this.#endsLine(index++)) break;
    return index - first;
  }

  /** Where a section with columns ends, looking from the item after its first row. */
  #gridEnd(from: number): number {
    let runStart = from;
    for (let index = from; index < this.#items.length; index++) {
      const standsAlone = this.#width(index) === UNALIGNED;
      if (this.#hasComment(index)) return standsAlone ? index : runStart;
      if (standsAlone || this.#endsLine(index)) runStart = index + 1;
    }
    return this.#items.length;
  }

  #singleColumnEnd(first: number): number {
    let lineStart = first + 1;
    let commented = lineStart;
    for (; commented < this.#items.length && !this.#hasComment(commented); commented++) {
      if (this.#endsLine(commented)) lineStart = commented + 1;
    }
    if (commented === this.#items.length || commented === lineStart) return commented;
    // Of the commented line, only the run of alignable items at its end starts the next section.
    let end = lineStart;
    for (let index = lineStart; index <= commented; index++) {
      if (this.#ruler.isOff(this.#items[index]!)) return commented;
      if (this.#width(index) === UNALIGNED) end = Math.min(index + 1, commented);
    }
    return end;
  }

  #align(first: number, end: number, columns: number): void {
    const columnWidths: number[] = [];
    for (let column = 0; column < columns; column++) columnWidths.push(0);
    for (let index = first, column = 0; index < end; index++) {
      const width = this.#width(index);
      if (width > columnWidths[column]!) columnWidths[column] = width;
      column = nextColumn(column, columns, width);
    }
    const widths = this.#widths;
    for (let index = first, column = 0; index < end - 1; index++) {
      const padding = columnWidths[column]! - widths[index]!;
      column = nextColumn(column, columns, widths[index]!);
      if (column !== 0 && widths[index + 1] !== UNALIGNED) this.padding[index] = padding;
    }
  }

  #width(index: number): number {
    if (this.#widths[index] === UNMEASURED) {
      const item = this.#items[index]!;
      this.#widths[index] = this.#ruler.isOff(item) ? UNALIGNED : this.#ruler.width(item);
    }
    return this.#widths[index]!;
  }

  #endsLine(index: number): boolean {
    return index === this.#items.length - 1 || this.#tree.startsLine(this.#items[index + 1]!);
  }

  #hasComment(index: number): boolean {
    return hasCommentBeside(this.#tree.tokens, this.#tree.lastWithComma(this.#items[index]!));
  }

  /** Whether the tuple ends in `, }` on one line, which asks for one item a line. */
  #closesAfterComma(): boolean {
    const last = this.#tree.lastWithComma(this.#items.at(-1)!);
    return this.#tree.tokens.kinds[last] === Token.Comma && !this.#tree.startsLine(last + 1);
  }
}

/** The spaces to add after each item, or `ENDS_ROW`. Undefined means one item a line. */
export function planRows(tree: Tree, items: readonly Node[], ruler: Ruler): number[] | undefined {
  let index = 1;
  while (index < items.length && tree.startsLine(items[index]!)) index++;
  if (index >= items.length) return undefined;
  const planner = new RowPlanner(tree, items, ruler);
  for (let first = 0; first < items.length;) first = planner.section(first);
  return planner.padding;
}

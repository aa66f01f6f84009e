import type { JsonScanner } from "../../../json/scanner.ts";
import { TextMap } from "../../../text/text_map.ts";
import { compareBytes } from "../../../text/utf8.ts";
import { textOf } from "./cells.ts";

/** Finds the columns of keys. Objects mostly repeat the keys of the one before, in the same order. */
export class Keys {
  readonly names: string[] = [];
  readonly #columns = new TextMap<string, number>();
  /** By position in the object: the start, end and column of the key last seen there. */
  readonly #recent: number[] = [];
  readonly #lastRow: number[] = [];

  /** The column of the key that `scanner` has just read. */
  column({ bytes, mark, start, end }: JsonScanner, position: number): number {
    const recent = this.#recent;
    const at = 3 * position;
    if (
      at >= recent.length || compareBytes(bytes, start, end, bytes, recent[at]!, recent[at + 1]!)
    ) {
      const name = textOf(bytes, mark, start, end);
      if (!this.#columns.has(name)) this.#columns.set(name, this.names.push(name) - 1);
      recent[at] = start;
      recent[at + 1] = end;
      recent[at + 2] = this.#columns.get(name)!;
    }
    return recent[at + 2]!;
  }

  /** Whether a row has had this column already. */
  repeats(column: number, row: number): boolean {
    const last = this.#lastRow[column];
    this.#lastRow[column] = row;
    return last === row;
  }
}

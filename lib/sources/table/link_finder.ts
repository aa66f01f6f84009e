import { exactly } from "../../columns/compare.ts";
import { hasIndex } from "../../columns/schema.ts";
import { joinRows, shifted } from "../../columns/selection.ts";
import type { RowLists, Table } from "../../columns/source.ts";
import { isNull, type Vector } from "../../columns/vector.ts";
import { linkValues, ReversedLinks } from "./reversed_links.ts";

/** Reversing this many links takes about as long as one search of one segment's index. */
const LINKS_PER_SEARCH = 256;
/** Likewise for noting one write, or checking one row against its cell. */
const LINKS_PER_NOTE = 8;
/** Reversing a column takes about as long as this many scans of it. */
const SCANS_PER_REVERSAL = 4;
const FREE_NOTES = 1024;

/**
 * Finds the rows that link to others through one column. It starts on the stored index, if there
 * is one, and reverses the column once the searches have cost as much as that would.
 */
export class LinkFinder {
  readonly #column: number;
  #reversed: ReversedLinks | undefined;
  #searches = 0;
  #scans = 0;

  constructor(column: number) {
    this.#column = column;
  }

  /** The finder for the table that results from writing `links` at `rows`, or else deleting those. */
  after(rows: number | ArrayLike<number>, links?: Vector): LinkFinder {
    const count = links?.length ?? (rows as ArrayLike<number>).length;
    const values = links === undefined ? [] : linkValues(links);
    const next = new LinkFinder(this.#column);
    next.#searches = this.#searches;
    next.#scans = this.#scans;
    const reversed = this.#reversed;
    if (reversed === undefined || outweighs(reversed.notes + count + values.length, reversed)) {
      return next;
    }
    for (let i = 0; i < count; i++) {
      const row = typeof rows === "number" ? rows + i : rows[i]!;
      reversed.noteWritten(row);
      if (links === undefined || isNull(links, i)) continue;
      const [from, to] = links.kind === "list" ? links.offsets.subarray(i, i + 2) : [i, i + 1];
      for (let at = from!; at < to!; at++) reversed.noteLink(row, values[at]!);
    }
    next.#reversed = reversed;
    return next;
  }

  isPreferred({ struct }: Table): boolean {
    return this.#reversed !== undefined || hasIndex(struct.members[this.#column]!) ||
      ++this.#scans > SCANS_PER_REVERSAL;
  }

  linking(table: Table, targets: Int32Array): RowLists {
    return this.#search(table, targets) ?? this.#reverse(table).linking(table, targets);
  }

  count(table: Table, targets: Int32Array): number {
    return this.#search(table, targets)?.rows.length ?? this.#reverse(table).count(targets);
  }

  lengths(table: Table, targets: Int32Array): Int32Array {
    const offsets = this.#search(table, targets)?.offsets;
    if (offsets !== undefined) return targets.map((_, i) => offsets[i + 1]! - offsets[i]!);
    return this.#reverse(table).lengths(table, targets);
  }

  #search(table: Table, targets: Int32Array): RowLists | undefined {
    if (this.#reversed !== undefined || !hasIndex(table.struct.members[this.#column]!)) return;
    this.#searches += targets.length * table.segments.length;
    if (this.#searches * LINKS_PER_SEARCH > table.rowCount) return undefined;
    const offsets = new Uint32Array(targets.length + 1);
    const found: Int32Array[] = [];
    let count = 0;
    for (const [i, target] of targets.entries()) {
      for (const segment of target < 0 ? [] : table.segments) {
        const positions = segment.search(this.#column, exactly(target), LINKS_PER_SEARCH);
        if (positions === undefined) return undefined;
        found.push(shifted(positions, segment.start));
        count += positions.length;
      }
      offsets[i + 1] = count;
    }
    return { offsets, rows: joinRows(found) };
  }

  #reverse(table: Table): ReversedLinks {
    const known = this.#reversed;
    if (known !== undefined && !outweighs(known.checks, known)) return known;
    return this.#reversed = new ReversedLinks(table, this.#column);
  }
}

/** Whether some notes or checks cost more than reversing the column anew. */
function outweighs(count: number, { size }: ReversedLinks): boolean {
  return (count - FREE_NOTES) * LINKS_PER_NOTE > size;
}

// Editing a long array by saying what changes, where writing it anew would cost its whole length.
import type { Struct } from "../../columns/schema.ts";
import type { ArrayCell, ArrayEdit, Transaction } from "../../columns/source.ts";
import { targetOf, type Value } from "../../columns/types.ts";

/** Arrays that take less than this on average are written anew. */
const LONG_ARRAY_BYTES = 2048;
/** Looking for one item costs about as much as writing this much of an array. */
const BYTES_PER_ITEM = 32;

type Items = readonly Value[];

export interface InPlace {
  /** How many items it deals with in each array. */
  readonly size: number;
  /** `isLive` is given for a link array, which holds an entity once, and may hold deleted ones. */
  edits(array: ArrayCell, isLive?: (link: Value) => boolean): ArrayEdit[];
}

export const UNCHANGED: InPlace = { size: 0, edits: () => [] };

export function appending(items: Items): InPlace {
  return {
    size: items.length,
    edits: (array, isLive) =>
      (isLive ? [...new Set(items)].filter((link) => !array.has(link)) : items)
        .map((item) => ["append", item]),
  };
}

export function removing(items: Items): InPlace {
  return removingSome(items, true, 0, Infinity);
}

/** Removes a window of those of `items` that an array holds, in their order or else in the array's. */
export function removingSome(
  items: Items,
  inTheirOrder: boolean,
  skip: number,
  limit: number,
): InPlace {
  function edits(array: ArrayCell): ArrayEdit[] {
    let held = items.filter((item) => array.has(item));
    if (!inTheirOrder && skip < held.length && (skip > 0 || limit < held.length)) {
      const wanted = new Set(held);
      held = [];
      for (const item of array.items("first")) {
        if (wanted.has(item) && held.push(item) >= Math.min(skip + limit, wanted.size)) break;
      }
    }
    return held.slice(skip, skip + limit).map((item) => ["remove", item]);
  }
  return { size: items.length, edits };
}

/** Removes `count` items from one end. Links to deleted entities go too, and do not count. */
export function dropping(end: "first" | "last", count: number): InPlace {
  function edits(array: ArrayCell, isLive?: (link: Value) => boolean): ArrayEdit[] {
    const dropped: ArrayEdit[] = [];
    let left = count;
    for (const item of array.items(end)) {
      if (left === 0) break;
      dropped.push([end === "first" ? "shift" : "pop", item]);
      if (isLive?.(item) ?? true) left--;
    }
    return dropped;
  }
  return { size: count, edits };
}

/** Makes some steps on the arrays of ascending `rows`, if that is cheaper than writing them anew. */
export function editedInPlace(
  transaction: Transaction,
  struct: Struct,
  column: number,
  rows: Int32Array,
  steps: readonly { readonly inPlace?: InPlace }[],
): boolean {
  const inPlace = steps.flatMap((step) => step.inPlace ?? []);
  if (transaction.editArrays === undefined || inPlace.length < steps.length) return false;
  const before = transaction.table(struct.name);
  const size = inPlace.reduce((sum, step) => sum + step.size, 0);
  const bytes = rows.reduce((sum, row) => sum + before.array(column, row).bytes, 0);
  if (bytes < rows.length * Math.max(LONG_ARRAY_BYTES, size * BYTES_PER_ITEM)) return false;

  const targetName = targetOf(struct.members[column]!.type);
  const target = targetName === undefined ? undefined : transaction.table(targetName);
  const isLive = target && ((link: Value): boolean => !target.isDeleted(link as number));
  for (const step of inPlace) {
    const table = transaction.table(struct.name);
    const edits = Array.from(rows, (row) => step.edits(table.array(column, row), isLive));
    transaction.editArrays({
      struct: struct.name,
      column,
      rows: Array.from(rows).filter((_, i) => edits[i]!.length > 0),
      edits: edits.filter((own) => own.length > 0),
    });
  }
  return true;
}

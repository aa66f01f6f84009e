import type { Arena } from "../columns/memory/arena.ts";
import { intVector } from "../columns/numbers.ts";
import { everyRow, zeros } from "../columns/selection.ts";
import type { Segment } from "../columns/source.ts";
import { take, takeNumbers, takeSelected } from "../columns/copy/take.ts";
import type { Vector } from "../columns/vector.ts";
import type { Expr, Member } from "../plan/tree.ts";

/** A slot's id, or an expression that an operator has computed already. */
export type ColumnKey = number | Expr;

export function keyOf(expr: Expr): ColumnKey {
  return expr.kind === "slot" ? expr.id : expr;
}

/** The rows that an operator made, before any filter. */
export interface Base {
  /** For each row, the outer row that it was made for. They never decrease. */
  readonly owners: Int32Array;
  readonly columns?: ReadonlyMap<ColumnKey, Vector>;
  /** The rows are those of a segment, and a slot is their entities. */
  readonly scan?: { readonly slot: number; readonly segment: Segment };
  /** The rows that these were made from, which have all other slots. */
  readonly from?: Frame;
  /** Each row's place in `from`. Missing if it is its own. */
  readonly origins?: Int32Array;
}

/** Where a column of a frame is. */
export interface Located {
  readonly base: Base;
  readonly positions: Int32Array;
  /** Whether the positions ascend, with none repeated. */
  readonly isSelection: boolean;
}

const ROOT: Base = { owners: new Int32Array(1) };

/**
 * A batch of rows between operators. Nothing is copied until an expression reads it, and all that
 * is read lasts only until the operator that made the frame goes on to its next.
 */
export class Frame {
  readonly base: Base;
  /** The ascending positions in `base` that are left. */
  readonly selection: Int32Array;
  readonly length: number;
  /** The expressions that have been computed for these rows. */
  computed: Map<Expr, Vector> | undefined;

  constructor(base: Base, selection: Int32Array = everyRow(base.owners.length)) {
    this.base = base;
    this.selection = selection;
    this.length = selection.length;
  }

  /** One row with nothing in it: the outer row of a query, and of all that depends on no row. */
  static root(): Frame {
    return new Frame(ROOT, ROOT.owners);
  }

  /** Rows that have some columns, and read all others from their outer rows. */
  static under(outer: Frame, owners: Int32Array, columns: Base["columns"]): Frame {
    return new Frame({ owners, columns, from: outer, origins: owners });
  }

  get isRoot(): boolean {
    return this.base === ROOT;
  }

  get isWhole(): boolean {
    return this.length === this.base.owners.length;
  }

  /** An expression as a stored member of the entities that these rows were scanned as, if it is one. */
  scannedMember(expr: Expr): Member | undefined {
    if (expr.kind !== "member" || expr.reverses !== undefined) return undefined;
    return expr.of.kind === "slot" && expr.of.id === this.base.scan?.slot ? expr : undefined;
  }

  owners(arena: Arena): Int32Array {
    const { owners } = this.base;
    if (this.isWhole) return owners;
    return owners.at(-1) === 0 ? zeros(this.length) : takeNumbers(owners, this.selection, arena);
  }

  narrowed(selection: Int32Array): Frame {
    return new Frame(this.base, selection);
  }

  slice(from: number, to: number): Frame {
    return this.narrowed(
      from === 0 && to >= this.length ? this.selection : this.selection.subarray(from, to),
    );
  }

  /** The positions in the base of some of this frame's rows. */
  positionsOf(rows: Int32Array, arena: Arena): Int32Array {
    return this.isWhole ? rows : takeNumbers(this.selection, rows, arena);
  }

  /** The inverse of `positionsOf`, for ascending positions. */
  rowsAt(positions: Int32Array, arena: Arena): Int32Array {
    if (this.isWhole) return positions;
    const { selection } = this;
    const rows = arena.ints(positions.length);
    for (let row = 0, found = 0; found < rows.length; row++) {
      rows[found] = row;
      found += +(selection[row] === positions[found]);
    }
    return rows;
  }

  /** Some of the rows, in ascending order. */
  picked(rows: Int32Array, arena: Arena): Frame {
    return this.narrowed(this.positionsOf(rows, arena));
  }

  /** The same rows with one more slot, or with `origins` new rows made from these. */
  extended(slot: number, vector: Vector, arena: Arena, origins?: Int32Array): Frame {
    const own = this.owners(arena);
    const owners = origins === undefined ? own : ownersAt(own, origins, arena);
    return new Frame({ owners, columns: new Map().set(slot, vector), from: this, origins });
  }

  locate(key: ColumnKey, arena: Arena): Located | undefined {
    let holder: Base | undefined = this.base;
    while (holder !== undefined && holder.scan?.slot !== key && !holder.columns?.has(key)) {
      holder = holder.from?.base;
    }
    if (holder === undefined) return undefined;
    let { base, selection: positions } = this;
    let isSelection = true;
    for (; base !== holder; base = base.from!.base) {
      const { origins } = base;
      if (origins !== undefined) {
        const isAll = isSelection && positions.length === origins.length;
        positions = isAll ? origins : takeNumbers(origins, positions, arena);
        isSelection = false;
      }
      positions = base.from!.positionsOf(positions, arena);
    }
    return { base, positions, isSelection };
  }

  column(key: ColumnKey, arena: Arena): Vector | undefined {
    const located = this.locate(key, arena);
    if (located === undefined) return undefined;
    const { base: { scan, columns }, positions } = located;
    if (scan?.slot !== key) return cellsAt(columns!.get(key)!, located, arena);
    const { start } = scan.segment;
    const rows = arena.ints(positions.length);
    for (let i = 0; i < rows.length; i++) rows[i] = positions[i]! + start;
    return intVector(rows);
  }
}

export function cellsAt(vector: Vector, { positions, isSelection }: Located, arena: Arena): Vector {
  return isSelection ? takeSelected(vector, positions, arena) : take(vector, positions, arena);
}

export function ownersAt(owners: Int32Array, rows: Int32Array, arena: Arena): Int32Array {
  return owners.at(-1) === 0 ? zeros(rows.length) : takeNumbers(owners, rows, arena);
}

/** The owners of rows that all have the same one. */
export function ownedBy(owner: number, length: number, arena: Arena): Int32Array {
  return owner === 0 ? zeros(length) : arena.ints(length).fill(owner);
}

// Turns a grid's columns into vectors of known types.
import { takeRows } from "../../../columns/builder.ts";
import { type Misfit, Unsettled } from "../../../columns/cast/parse.ts";
import type { Style } from "../../../columns/cast/style.ts";
import type { Vector } from "../../../columns/vector.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { cellText } from "../grid/cells.ts";
import { type Grid, NULL, placeOfCell } from "../grid/grid.ts";
import { badRow, type Remark, Remarks } from "../grid/remarks.ts";
import type { ReadOptions } from "../options.ts";
import { mapColumns, type Mapping, type Target } from "./mapping.ts";
import { convertValues, InnerMisfit } from "./values.ts";

export interface Plan extends Mapping, Pick<ReadOptions, "nested" | "badRows"> {
  /** By the file's name for the column. */
  readonly styles: ReadonlyMap<string, Style>;
  /** For what `styles` leaves out. */
  readonly style: Style;
  /** Whether `1.234` has a decimal point in a column whose style is not known. */
  readonly pointIsUsual: boolean;
  readonly isSheet?: boolean;
  /** Names are matched exactly, and text that repeats becomes a dictionary. */
  readonly isQuery?: boolean;
}

export interface Converted {
  readonly length: number;
  /** By target name. */
  readonly columns: ReadonlyMap<string, Vector>;
  /** The columns that had no target. */
  readonly skipped: readonly string[];
  /** Each row's line. */
  readonly lines: Int32Array;
  readonly remarks: readonly Remark[];
  /** The grid's rows that are left, if bad ones were skipped. */
  readonly kept?: Int32Array;
}

/** A value that does not fit, and its cell. */
class Fault {
  readonly misfit: Misfit;
  readonly row: number;
  readonly column: number;
  readonly target: Target;

  constructor(misfit: Misfit, row: number, column: number, target: Target) {
    this.misfit = misfit;
    this.row = row;
    this.column = column;
    this.target = target;
  }

  reason(grid: Grid): string {
    const { misfit, row, column } = this;
    const inner = misfit instanceof InnerMisfit ? misfit : undefined;
    const text = inner?.text ?? cellText(grid, row * grid.names.length + column);
    const path = inner?.path ?? "";
    const name = `column ${grid.names[column]}`;
    const where = /^\[\d+\]$/.test(path) ? `an array in ${name}` : name + path;
    return `${quoted(text)} in ${where} is ${misfit.reason}`;
  }

  error(grid: Grid): ZiqError {
    const { misfit, row, column, target } = this;
    const inner = misfit instanceof InnerMisfit ? misfit.place?.() : undefined;
    const place = inner ?? placeOfCell(grid, row, column);
    return new ZiqError("invalid", this.reason(grid), {
      ...place,
      hint: target.hint ?? misfit.hint,
    });
  }
}

/** Converts every column, or returns undefined if the plan leaves a value ambiguous. */
export function convertGrid(grid: Grid, plan: Plan): Converted | undefined {
  const vectors = new Map<Target, Vector>();
  const skipped: string[] = [];
  const remarks = new Remarks();
  const badRows = new Set<number>();
  let first: Fault | undefined;
  const named = new Map(plan.isQuery ? plan.targets.map((target) => [target.name, target]) : []);
  const targets = plan.isQuery
    ? grid.names.map((name) => named.get(name!))
    : mapColumns(grid.names, plan);
  for (const [column, target] of targets.entries()) {
    const name = grid.names[column];
    if (name === undefined) continue;
    if (target === undefined) {
      skipped.push(name);
      continue;
    }
    const misfit = (row: number, misfit: Misfit): void => {
      const fault = new Fault(misfit, row, column, target);
      if (row < (first?.row ?? Infinity)) first = fault;
      if (plan.badRows !== "skip") throw fault;
      badRows.add(row);
    };
    const cells = {
      grid,
      column,
      name,
      path: "",
      isQuery: plan.isQuery,
      remarks,
      misfit,
      style: { ...plan.style, ...plan.styles.get(name) },
      pointIsUsual: plan.pointIsUsual,
      stringsHoldJson: plan.isSheet,
      skipUnknown: plan.skipUnknown,
      nullLists: plan.nested ? [NULL] : undefined,
    };
    try {
      vectors.set(target, convertValues(cells, target));
    } catch (error) {
      if (error instanceof Unsettled) return undefined;
      if (!(error instanceof Fault)) throw error;
    }
  }
  let { lines } = grid;
  let kept: Int32Array | undefined;
  if (first !== undefined) {
    if (plan.badRows !== "skip") throw first.error(grid);
    remarks.add({ ...badRow(lines[first.row]!, first.reason(grid)), skipped: badRows.size });
    kept = lines.map((_, row) => row).filter((row) => !badRows.has(row));
    for (const [target, vector] of vectors) {
      vectors.set(target, takeRows(target.type, vector, kept));
    }
    lines = kept.map((row) => grid.lines[row]!);
  }
  const columns = new Map(Array.from(vectors, ([{ name }, vector]) => [name, vector]));
  return { length: lines.length, columns, skipped, lines, remarks: remarks.all, kept };
}

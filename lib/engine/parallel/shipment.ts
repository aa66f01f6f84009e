// What a worker needs to run part of a plan: the values that are known already, and the columns.
import type { Struct } from "../../columns/schema.ts";
import { isShared, share } from "../../columns/memory/shared.ts";
import type { Stats, Table } from "../../columns/source.ts";
import { targetOf } from "../../columns/types.ts";
import { type Vector, vectorBytes } from "../../columns/vector.ts";
import type { Node, Scan } from "../../plan/tree.ts";
import { childrenOf } from "../../plan/walk.ts";
import type { Execution } from "../execution.ts";
import { isFound } from "../expression/linked.ts";
import type { Route } from "../operators/scan/scan.ts";
import type { Task } from "../task.ts";
import type { Work } from "./portions.ts";

/** What a worker does not have yet of one table. */
export interface TableParts {
  /** Present if the worker is to start this struct anew. */
  readonly shape?: Pick<Table, "rowCount" | "deletedCount" | "segmentBits"> & {
    readonly struct: Struct;
    readonly deleted: readonly (Uint8Array | null)[];
    readonly lengths: readonly number[];
  };
  readonly vectors: (readonly [segment: number, column: number, vector: Vector, stats?: Stats])[];
}

export interface Needs {
  readonly known: Map<Node, unknown>;
  /** By table and column, the segments that may be read. */
  readonly columns: Map<Table, Map<number, readonly number[]>>;
}

/** What one worker holds: for each struct, which version of it, and which parts of that. */
export class Holdings {
  bytes = 0;
  readonly tables = new Map<string, { table: WeakRef<Table>; parts: Set<number>; bytes: number }>();
}

/** Undefined if the work reads a variable, temporary files or columns yet to be fetched. */
export function needsOf(execution: Execution, work: Work, scan: Scan): Needs | undefined {
  const route = execution.states.get(scan) as Route;
  const needs: Needs = { known: new Map([[scan, route]]), columns: new Map() };
  const need = (struct: string | undefined, column?: number, some?: readonly number[]): void => {
    if (struct === undefined) return;
    const table = execution.table(struct);
    if (!needs.columns.has(table)) needs.columns.set(table, new Map());
    const columns = needs.columns.get(table)!;
    if (column === undefined || (some !== undefined && columns.has(column))) return;
    columns.set(column, some ?? [...table.segments.keys()]);
  };
  const nodes = new Set<Node>("groups" in work ? [work.groups] : [work.input, ...work.exprs]);
  for (const node of nodes) {
    if (node.kind === "variable" || execution.inFiles?.has(node)) return undefined;
    if ("type" in node) need(targetOf(node.type));
    if (node.kind === "scan") need(node.struct);
    if (node.kind === "member") {
      const isScanned = node.of.kind === "slot" && node.of.id === scan.slot.id;
      if (node.reverses !== undefined) need(targetOf(node.type), node.reverses);
      else need(node.struct, node.column, isScanned ? route.segments : undefined);
    }
    if (node.kind === "once" && execution.states.has(node)) {
      needs.known.set(node, execution.states.get(node));
    } else if (node.kind === "linked" && isFound(execution, node)) nodes.add(node.whole!);
    else for (const child of node === scan ? route.others : childrenOf(node)) nodes.add(child);
  }
  return [...needs.columns.keys()].some(({ fetch }) => fetch !== undefined) ? undefined : needs;
}

/** About how large the columns are, and how much of them must be copied first. It reads a segment of each. */
export function sizeOf({ columns }: Needs): { bytes: number; unshared: number } {
  const size = { bytes: 0, unshared: 0 };
  for (const [table, own] of columns) {
    for (const [column, segments] of own) {
      const sample = table.segments[segments[0]!]?.column(column);
      const bytes = sample === undefined ? 0 : vectorBytes(sample) * segments.length;
      size.bytes += bytes;
      if (bytes > 0 && !isShared(sample!)) size.unshared += bytes;
    }
  }
  return size;
}

/** The parts that a worker lacks, in shared memory. They are noted in its holdings. */
export function* missingParts(
  { columns }: Needs,
  holdings: Holdings,
): Task<Map<string, TableParts>> {
  const missing = new Map<string, TableParts>();
  for (const [table, own] of columns) {
    const { struct, rowCount, deletedCount, segmentBits, segments } = table;
    let held = holdings.tables.get(struct.name);
    let shape: TableParts["shape"];
    if (held?.table.deref() !== table) {
      holdings.bytes -= held?.bytes ?? 0;
      holdings.tables.set(
        struct.name,
        held = { table: new WeakRef(table), parts: new Set(), bytes: 0 },
      );
      shape = {
        struct,
        rowCount,
        deletedCount,
        segmentBits,
        deleted: segments.map(({ deleted }) => deleted),
        lengths: segments.map(({ length }) => length),
      };
    }
    const vectors: TableParts["vectors"] = [];
    for (const [column, indexes] of own) {
      for (const index of indexes) {
        const part = column * segments.length + index;
        if (held!.parts.has(part)) continue;
        const vector = share(segments[index]!.column(column));
        vectors.push([
          index,
          column,
          vector,
          vector.kind === "int" ? segments[index]!.stats(column) : undefined,
        ]);
        held!.parts.add(part);
        held!.bytes += vectorBytes(vector);
        holdings.bytes += vectorBytes(vector);
        yield;
      }
    }
    missing.set(struct.name, { shape, vectors });
  }
  return missing;
}

// A worker's copy of the tables that it has been sent, for running portions of a query on.
import type { Stats, Table, View } from "../columns/source.ts";
import type { Vector } from "../columns/vector.ts";
import { type Assignment, PORTIONS_JOB } from "../engine/parallel/crew.ts";
import type { Result } from "../engine/parallel/portions.ts";
import type { TableParts } from "../engine/parallel/shipment.ts";
import { runAssignment } from "../engine/parallel/worker.ts";
import { Cache } from "../sources/table/cache.ts";
import { ColumnTable, DEFAULT_CACHE_BYTES } from "../sources/table/column_table.ts";
import type { Job } from "../threads/mod.ts";

interface Mirror {
  readonly table: Table;
  /** By column, then by segment. */
  readonly parts: (readonly [Vector, Stats | undefined])[][];
}

/** Kept from job to job, along with the links that they have reversed. */
const mirrors = new Map<string, Mirror>();

function mirrorOf(
  { struct, rowCount, deletedCount, segmentBits, deleted, lengths }: NonNullable<
    TableParts["shape"]
  >,
): Mirror {
  const parts: Mirror["parts"] = struct.members.map(() => []);
  const load = (segment: number, column: number): Vector => {
    const vector = parts[column]![segment]?.[0];
    if (vector === undefined) throw new Error("this column was not sent");
    return vector;
  };
  const table = ColumnTable.of(struct, {
    rowCount,
    deletedCount,
    lengths,
    deleted: (segment) => deleted[segment]!,
    chunk: (segment, column, length) => ({
      length,
      load: () => load(segment, column),
      get stats(): Stats | undefined {
        return parts[column]![segment]?.[1];
      },
    }),
  }, { segmentBits, cache: new Cache(DEFAULT_CACHE_BYTES) });
  return { table, parts };
}

function viewWith({ tables, forgets }: Assignment): View {
  if (forgets) mirrors.clear();
  for (const [name, { shape, vectors }] of tables) {
    if (shape !== undefined) mirrors.set(name, mirrorOf(shape));
    for (const [segment, column, vector, stats] of vectors) {
      mirrors.get(name)!.parts[column]![segment] = [vector, stats];
    }
  }
  const structs = [...mirrors.values()].map(({ table }) => table.struct);
  return { schema: { structs }, table: (name) => mirrors.get(name)!.table };
}

export const RUN_PORTIONS: Job<Assignment, Map<number, Result>> = {
  name: PORTIONS_JOB,
  // Its results may share arrays with what it keeps.
  keepsOutput: true,
  run: (assignment) => runAssignment(assignment, viewWith(assignment)),
};

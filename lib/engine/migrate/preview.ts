// The rows as a migration would leave them, read without writing anything.
import { repeated } from "../../columns/builder.ts";
import { type Placed, storedColumns } from "../../columns/embedded.ts";
import { keyVector } from "../../columns/keys/key_columns.ts";
import { findStruct, type Schema, type Struct } from "../../columns/schema.ts";
import { rowsFrom } from "../../columns/selection.ts";
import type { Origin, Table, View } from "../../columns/source.ts";
import { emptyValue } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";

/** A member whose values have to be written: its new values for some rows. */
export interface Rewrite {
  readonly struct: Struct;
  readonly member: Placed;
  readonly values: (rows: Int32Array) => Vector;
}

interface Changes {
  readonly schema: Schema;
  readonly origins: ReadonlyMap<string, Origin>;
  readonly rewrites: readonly Rewrite[];
}

function isWithin(struct: Struct, column: number | undefined, outer: number): boolean {
  return column !== undefined &&
    (column === outer || isWithin(struct, struct.members[column]!.parent, outer));
}

/** Its tables give cells, which is all that constraints read. They find no rows. */
export function preview(before: View, { schema, origins, rewrites }: Changes): View {
  function tableOf(struct: Struct): Table {
    const origin = origins.get(struct.name);
    const old = origin && before.table(origin.struct);
    const gather = (column: number, rows: Int32Array): Vector => {
      const { type, keyOf } = struct.members[column]!;
      if (keyOf) {
        return keyVector(view, struct, column, (own) => gather(own, rows), (i) => rows[i]!);
      }
      const rewrite = rewrites.find((own) =>
        own.struct === struct && isWithin(struct, column, own.member.column)
      );
      if (rewrite !== undefined) {
        const { member, values } = rewrite;
        return storedColumns(member.type, values(rows))[column - member.column]!;
      }
      const kept = origin!.columns[column]!;
      return kept < 0 ? repeated(type, emptyValue(type), rows.length) : old!.gather(kept, rows);
    };
    const segments = (old?.segments ?? []).map(({ start, length, deleted }) => (
      {
        start,
        length,
        deleted,
        column: (column: number) => gather(column, rowsFrom(start, length)),
      }
    ));
    const { rowCount = 0, deletedCount = 0, segmentBits = 0 } = old ?? {};
    const isDeleted = (row: number): boolean => old!.isDeleted(row);
    return {
      struct,
      rowCount,
      deletedCount,
      segmentBits,
      segments,
      isDeleted,
      gather,
    } as unknown as Table;
  }

  const tables = new Map<string, Table>();
  const view: View = {
    schema,
    table(name): Table {
      if (!tables.has(name)) tables.set(name, tableOf(findStruct(schema, name)!));
      return tables.get(name)!;
    },
  };
  return view;
}

import { join } from "node:path";
import { totalSize } from "../../files/walk.ts";
import type { NativeSnapshot } from "../../sources/native/source.ts";
import { blobsOf } from "../../sources/native/format/stored_layer.ts";
import { type Connection, IN_MEMORY } from "../connection.ts";

export interface StructMetrics {
  readonly struct: string;
  readonly rows: number;
  /** Deleted rows that still take space. */
  readonly deleted: number;
  readonly segments: number;
  /** Stored columns and indexes, or a ZipponDB struct's files. */
  readonly bytes: number;
}

export interface DatabaseState {
  readonly state: "Ok" | "MissingSchema";
  readonly path: string;
  readonly kind: "ziq" | "zippondb";
  readonly format: number | null;
  readonly structs: number;
  readonly rows: number;
  /** Rows touched by small writes that are not folded into segments yet. */
  readonly delta: number;
  /** The size of DATA/. */
  readonly bytes: number;
}

export function measure(
  { source, native, path }: Connection,
): { state: DatabaseState; structs: StructMetrics[] } {
  using snapshot = source.read();
  const stored = native && (snapshot as NativeSnapshot).state;
  const structs = snapshot.schema.structs.map(({ name }, index): StructMetrics => {
    const { rowCount, deletedCount, segments } = snapshot.table(name);
    const bytes = stored?.catalog.tables[index]?.segments
      .flatMap(({ columns }) => columns.flatMap(blobsOf))
      .reduce((sum, { size }) => sum + size, 0) ?? totalSize(join(path, "DATA", name));
    return {
      struct: name,
      rows: rowCount - deletedCount,
      deleted: deletedCount,
      segments: segments.length,
      bytes,
    };
  });
  const state: DatabaseState = {
    state: structs.length > 0 ? "Ok" : "MissingSchema",
    path,
    kind: native ? "ziq" : "zippondb",
    format: stored?.catalog.format ?? null,
    structs: structs.length,
    rows: structs.reduce((sum, { rows }) => sum + rows, 0),
    delta: stored?.delta.rows ?? 0,
    bytes: path === IN_MEMORY ? 0 : totalSize(join(path, "DATA")),
  };
  return { state, structs };
}

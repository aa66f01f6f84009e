// The tables of one script, with what it cannot wait for decoded already.
import { findStruct } from "../../../columns/schema.ts";
import type { Table, View } from "../../../columns/source.ts";
import type { Vector } from "../../../columns/vector.ts";
import type { Pace } from "../../../engine/pace.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import type { FileTables } from "../beside.ts";
import { type FileRows, FileTable } from "../rows/file_table.ts";
import type { Fit } from "./fit.ts";
import { type Link, resolveLink } from "./links.ts";

export async function openTables(
  rows: readonly FileRows[],
  { structs, links, needs }: Fit,
  pace: Pace,
  report: (diagnostic: Diagnostic) => void,
): Promise<FileTables> {
  using open = new DisposableStack();
  const tables = new Map<string, FileTable>();
  for (const own of rows) {
    const { name } = own.struct;
    const needed = needs.columns.get(name) ?? new Set();
    const table = open.use(new FileTable(own, needed, needs.access === "once"));
    if (needs.unscanned.has(name) || table.isAtHand) await table.fetchAll(() => pace.step());
    // A link is resolved whole, while the other columns of its struct can wait for a scan.
    const keys = links.filter(({ struct, column }) => struct === name && needed.has(column));
    using keyed = new FileTable(own, new Set(keys.map(({ column }) => column)), false);
    if (keys.length > 0) await keyed.fetchAll(() => pace.step());
    tables.set(name, table);
  }

  function linkColumn(link: Link, view: View): () => readonly Vector[] {
    const [from, to] = [tables.get(link.struct)!, tables.get(link.target)];
    const label = `${link.struct}.${from.rows.struct.members[link.column]!.name}`;
    let resolved: Vector[] | undefined;
    function* keys(): Generator<Vector> {
      for (const at of from.rows.survey.layout.segments.keys()) yield from.load(at, link.column);
    }
    // The target's key may be a link itself, so it is looked up in the table without links.
    const target = (): Table => to?.table(to.rows.struct) ?? view.table(link.target);
    return () => resolved ??= resolveLink(link, label, keys(), target(), report);
  }

  function table(name: string, view: View): Table {
    const own = links.filter(({ struct }) => struct === name);
    const replaced = new Map(own.map((link) => [link.column, linkColumn(link, view)]));
    return tables.get(name)!.table(findStruct({ structs }, name)!, replaced);
  }
  const owned = open.move();
  return { structs, table, [Symbol.dispose]: () => owned.dispose() };
}

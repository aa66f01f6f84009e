import { Loan } from "../columns/memory/loan.ts";
import { declaredMembers, joinEmbedded } from "../columns/embedded.ts";
import { findStruct, ID_COLUMN, ID_MEMBER } from "../columns/schema.ts";
import { shifted } from "../columns/selection.ts";
import type { Table, View } from "../columns/source.ts";
import { type Field, targetOf } from "../columns/types.ts";
import type { Batch, Rows, Vector } from "../columns/vector.ts";
import { linkedRows, withoutDeleted } from "./links.ts";
import { livePositions } from "./operators/scan/scan.ts";

/** The live rows of each segment that has any. */
export function* liveRows(table: Table): Generator<Int32Array> {
  for (const segment of table.segments) {
    const positions = livePositions(segment);
    if (positions.length > 0) yield shifted(positions, segment.start);
  }
}

function linksAsIds(links: Vector, target: Table): Vector {
  if (links.kind !== "list") return target.gather(ID_COLUMN, linkedRows(links, target));
  const live = withoutDeleted(links, target) as typeof links;
  return { ...live, child: linksAsIds(live.child, target) };
}

/** Every entity of a struct with `id` and all its stored members, links as UUIDs: what a `Loader` takes back. */
export function exportRows(view: View, struct: string): Rows {
  const declared = findStruct(view.schema, struct)!;
  const members = declaredMembers(declared).filter(({ backLink }) => backLink === undefined);
  const columns = declared.members.flatMap(({ backLink, keyOf }, column) =>
    backLink ?? keyOf ? [] : [column]
  );
  const fields = members.map(({ name, type }): Field => {
    if (targetOf(type) === undefined) return { name, type };
    return {
      name,
      type: type.kind === "array" ? { kind: "array", element: ID_MEMBER.type } : ID_MEMBER.type,
    };
  });

  async function* batches(): AsyncGenerator<Batch> {
    await view.prepare?.(struct, columns);
    const table = view.table(struct);
    for (const rows of liveRows(table)) {
      const loan = new Loan();
      yield {
        loan,
        length: rows.length,
        columns: members.map((member) => {
          const target = targetOf(member.type);
          const vector = joinEmbedded(member, (column) => table.gather(column, rows, loan));
          return target === undefined ? vector : linksAsIds(vector, view.table(target));
        }),
      };
    }
  }

  return { fields, batches: batches() };
}

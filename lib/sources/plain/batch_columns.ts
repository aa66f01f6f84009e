// Rows that can only be read whole and in order, as columns.
import { indexOfName } from "../../columns/schema.ts";
import type { Field } from "../../columns/types.ts";
import type { Rows, Vector } from "../../columns/vector.ts";
import { type ColumnFile, type FilePart, wantedFields } from "./column_file.ts";
import { widened } from "./union/widen.ts";

/** `batches` reads from the start as often as it is called, and gives the same batches each time. */
export function batchColumns(
  path: string,
  all: readonly Field[],
  batches: () => Rows["batches"],
  close: () => void,
): ColumnFile {
  const pick = (columns: readonly Vector[], { name, type }: Field): Vector => {
    const at = indexOfName(all, name);
    return widened(columns[at]!, all[at]!.type, type);
  };
  async function* read(
    parts: readonly number[],
    fields: readonly Field[],
  ): AsyncGenerator<readonly Vector[]> {
    let [part, next] = [0, 0];
    for await (const { columns } of batches()) {
      if (part++ !== parts[next]) continue;
      yield fields.map((field) => pick(columns, field));
      if (++next === parts.length) return;
    }
  }
  return {
    path,
    declaresTypes: false,
    glance: () => Promise.resolve(all),
    async survey({ wanted, keep }) {
      const fields = wantedFields(all, wanted);
      const parts: FilePart[] = [];
      for await (const { length, columns } of batches()) {
        const kept = keep && fields.map((field) => keep(field.type, pick(columns, field)));
        parts.push({ rows: length, kept });
      }
      return { fields, parts, read };
    },
    [Symbol.dispose]: close,
  };
}

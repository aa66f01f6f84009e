// A file whose types come from its values, as columns.
import type { PlainType } from "../../codecs/read/typing/mapping.ts";
import { repeated } from "../../columns/builder.ts";
import { emptyValue, type Field } from "../../columns/types.ts";
import type { Batch, Vector } from "../../columns/vector.ts";
import { type ColumnFile, type FilePart, wantedFields } from "./column_file.ts";
import type { PlainFile } from "./plain_file.ts";

async function* batchesOf(
  file: PlainFile,
  fields: readonly Field[],
  columns: Iterable<string>,
): AsyncGenerator<Batch> {
  const targets = fields as readonly { name: string; type: PlainType }[];
  const renames = new Map(Array.from(columns, (name) => [name, name]));
  const skips = [...renames.keys()].filter((name) => !fields.some((it) => it.name === name));
  const mapping = { struct: file.path, targets, renames, skips, skipUnknown: true };
  for await (const { length, columns } of file.batches(mapping)) {
    yield {
      length,
      columns: fields.map(({ name, type }) =>
        columns.get(name) ?? repeated(type, emptyValue(type), length)
      ),
    };
  }
}

export function textColumns(file: PlainFile): ColumnFile {
  return {
    path: file.path,
    declaresTypes: false,
    glance: async () =>
      Array.from((await file.glance()).keys(), (name) => ({ name, type: { kind: "str" } })),
    async survey({ wanted, chosen, keep }) {
      const types = await file.types((name) => chosen(name) as PlainType | undefined);
      const fields = wantedFields(Array.from(types, ([name, type]) => ({ name, type })), wanted);
      const parts: FilePart[] = [];
      for await (const { length, columns } of batchesOf(file, fields, types.keys())) {
        parts.push({ rows: length, kept: columns.map((own, i) => keep?.(fields[i]!.type, own)) });
      }
      async function* read(
        some: readonly number[],
        asked: readonly Field[],
      ): AsyncGenerator<readonly Vector[]> {
        let [part, next] = [0, 0];
        for await (const { columns } of batchesOf(file, asked, types.keys())) {
          if (part++ !== some[next]) continue;
          yield columns;
          if (++next === some.length) return;
        }
      }
      return { fields, parts, read };
    },
    [Symbol.dispose]: () => file[Symbol.dispose](),
  };
}

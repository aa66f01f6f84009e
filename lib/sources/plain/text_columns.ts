// A file whose types come from its values, as columns.
import type { PlainType } from "../../codecs/read/typing/mapping.ts";
import { repeated } from "../../columns/builder.ts";
import { indexOfName } from "../../columns/schema.ts";
import { emptyValue, type Field } from "../../columns/types.ts";
import type { Batch, Vector } from "../../columns/vector.ts";
import { type ColumnFile, type FilePart, wantedFields } from "./column_file.ts";
import type { PlainFile } from "./plain_file.ts";
import { widened } from "./union/widen.ts";

async function* batchesOf(
  file: PlainFile,
  all: readonly Field[],
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const asked = new Map(fields.map(({ name, type }) => [name, type]));
  const targets = all.map(({ name, type }) => {
    const other = asked.get(name) ?? type;
    return { name, type: (other.kind === "struct" ? type : other) as PlainType };
  });
  const renames = new Map(all.map(({ name }) => [name, name]));
  const mapping = { struct: file.path, targets, renames, skips: [], skipUnknown: true };
  for await (const { length, columns } of file.batches(mapping)) {
    yield {
      length,
      columns: fields.map(({ name, type }) =>
        columns.has(name)
          ? widened(columns.get(name)!, targets[indexOfName(targets, name)]!.type, type)
          : repeated(type, emptyValue(type), length)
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
      const all = Array.from(types, ([name, type]) => ({ name, type }));
      const fields = wantedFields(all, wanted);
      const parts: FilePart[] = [];
      for await (const { length, columns } of batchesOf(file, all, fields)) {
        parts.push({ rows: length, kept: columns.map((own, i) => keep?.(fields[i]!.type, own)) });
      }
      async function* read(
        some: readonly number[],
        asked: readonly Field[],
      ): AsyncGenerator<readonly Vector[]> {
        let [part, next] = [0, 0];
        for await (const { columns } of batchesOf(file, all, asked)) {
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

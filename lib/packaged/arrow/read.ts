import { type Decoded, placeOf, type Shape } from "../../codecs/declared/shape.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import type { ColumnFile } from "../../sources/plain/column_file.ts";
import type { Input } from "../../sources/plain/input.ts";
import { DeclaredFile, unreadable } from "../declared_file.ts";
import { arraysOf, checkLength } from "./arrays.ts";
import { type Contents, readContents } from "./messages.ts";
import { arrowColumns } from "./schema.ts";
import { allRows, VectorReader } from "./vectors.ts";

function* decode(
  input: Input,
  { schema, batches }: Contents,
  numbers: readonly number[],
  shapes: readonly Shape<number>[],
): Generator<Decoded> {
  const reader = new VectorReader(input);
  const types = schema.fields.map(({ type }) => type);
  try {
    for (const number of numbers) {
      const { batch, dictionaries } = batches[number]!;
      reader.dictionaries = dictionaries;
      const arrays = arraysOf(input, batch, types);
      const rows = allRows(batch.length!);
      const vectors = shapes.map((shape) => reader.vector(shape, arrays[placeOf(shape)]!, rows));
      yield { vectors, findings: reader.findings };
    }
  } catch (error) {
    throw unreadable("Arrow", input.name, error);
  }
}

/** A file or a stream of Arrow IPC, each record batch of which is a part. */
export function openArrow(input: Input, options: ReadOptions): ColumnFile {
  try {
    const contents = readContents(input);
    const list = contents.batches.map(({ batch }) => ({
      rows: checkLength(batch.length!, input.name),
    }));
    return new DeclaredFile(input.name, {
      columns: arrowColumns(contents.schema.fields, input.name, options),
      parts: () => ({
        list,
        decode: (numbers, shapes) => decode(input, contents, numbers, shapes),
      }),
    }, options);
  } catch (error) {
    throw unreadable("Arrow", input.name, error);
  }
}

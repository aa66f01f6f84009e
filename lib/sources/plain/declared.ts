// What is done for a file that declares its types: JSON text for its nested values, and rows of
// cells for an import, whose struct may want other types.
import {
  type Grid,
  GridBuilder,
  LITERAL,
  NESTED,
  NULL,
  STRING,
} from "../../codecs/read/grid/grid.ts";
import type { Piece, RowFile } from "../../codecs/read/piece.ts";
import type { PlainType } from "../../codecs/read/typing/mapping.ts";
import { textCell } from "../../codecs/write/cells.ts";
import { jsonCell, jsonTexts } from "../../codecs/write/json.ts";
import { plainCell } from "../../columns/cast/print.ts";
import { indexOfName } from "../../columns/schema.ts";
import { type Field, isNested, isPlain, type ValueType } from "../../columns/types.ts";
import { isNull, type Vector } from "../../columns/vector.ts";
import { type CellWriter, Output } from "../../text/output.ts";
import type { ColumnFile } from "./column_file.ts";
import { JSON_TEXT } from "./union/common_type.ts";

const PIECE_CELLS = 2 ** 16;

function flatFields(fields: readonly Field[]): Field[] {
  return fields.map(({ name, type }) => ({ name, type: isNested(type) ? JSON_TEXT : type }));
}

/** The same file, with each nested column as JSON text. */
export function flattened(file: ColumnFile): ColumnFile {
  return {
    path: file.path,
    declaresTypes: true,
    glance: async () => flatFields(await file.glance()),
    async survey({ wanted, chosen }) {
      const contents = await file.survey({ wanted, chosen });
      async function* read(
        parts: readonly number[],
        asked: readonly Field[],
      ): AsyncGenerator<readonly Vector[]> {
        const own = asked.map(({ name }) => contents.fields[indexOfName(contents.fields, name)]!);
        for await (const vectors of contents.read(parts, own)) {
          yield own.map(({ type }, i) =>
            isNested(type) ? jsonTexts(type, vectors[i]!) : vectors[i]!
          );
        }
      }
      const isFlat = (name: string): boolean =>
        isPlain(contents.fields[indexOfName(contents.fields, name)]!.type);
      const parts = contents.parts.map((part) => ({
        rows: part.rows,
        stats: part.stats &&
          ((path: readonly string[]) => isFlat(path[0]!) ? part.stats!(path) : undefined),
      }));
      return { fields: flatFields(contents.fields), parts, read };
    },
    [Symbol.dispose]: () => file[Symbol.dispose](),
  };
}

/** Writes a value, and returns the mark of its cell. */
function cellWriter(type: ValueType, vector: Vector): (out: Output, row: number) => number {
  const marked = (write: CellWriter, mark: number) => (out: Output, row: number): number => {
    write(out, row);
    return mark;
  };
  if (type.kind === "str") {
    return marked(
      textCell(vector, (out, bytes, _, from, to) => out.append(bytes, from, to)),
      STRING,
    );
  }
  if (!isPlain(type)) return marked(jsonCell(type, vector), NESTED);
  const isLiteral = ["int", "float", "decimal", "bool"].includes(type.kind);
  return marked(plainCell(type, vector), isLiteral ? LITERAL : STRING);
}

function* gridsOf(
  fields: readonly Field[],
  vectors: readonly Vector[],
  rows: number,
  rowsBefore: number,
): Generator<Grid> {
  const names = fields.map(({ name }) => name);
  const writers = fields.map(({ type }, i) => cellWriter(type, vectors[i]!));
  for (let row = 0; row < rows;) {
    const [builder, out] = [new GridBuilder(), new Output()];
    for (; row < rows && builder.rows * fields.length < PIECE_CELLS; row++) {
      builder.startRow(rowsBefore + row + 1);
      for (let column = 0; column < writers.length; column++) {
        if (isNull(vectors[column]!, row)) continue;
        const start = out.length;
        builder.add(column, writers[column]!(out, row), start, out.length);
      }
    }
    yield builder.build(out.view(), names, NULL);
  }
}

/** The file as rows of cells. Unless `nested`, a nested column is declared to be text. */
export async function rowFileOf(file: ColumnFile, nested: boolean): Promise<RowFile> {
  const { fields, parts, read } = await file.survey({ wanted: "all", chosen: () => undefined });
  async function* pieces(): AsyncGenerator<Piece> {
    const filled = [...parts.keys()].filter((part) => parts[part]!.rows > 0);
    let [next, done] = [0, 0];
    for await (const vectors of read(filled, fields)) {
      const { rows } = parts[filled[next++]!]!;
      for (const grid of gridsOf(fields, vectors, rows, done)) yield { format: "grid", grid };
      done += rows;
    }
    if (done > 0) return;
    const names = fields.map(({ name }) => name);
    yield { format: "grid", grid: new GridBuilder().build(new Uint8Array(), names, NULL) };
  }
  const declared = new Map(
    (nested ? fields : flatFields(fields)).map(({ name, type }) => [name, type as PlainType]),
  );
  return { headLines: 0, declared, pieces };
}

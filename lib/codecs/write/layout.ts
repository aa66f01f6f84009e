import type { Field } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { delimitedHeader, delimitedRow } from "./delimited.ts";
import { jsonCell, jsonObject } from "./json.ts";
import type { CellWriter } from "../../text/output.ts";
import { zonCell, zonStruct } from "./zon.ts";

export const TEXT_FORMATS = ["json", "ndjson", "csv", "tsv", "zon"] as const;
export type TextFormat = (typeof TEXT_FORMATS)[number];

export const DELIMITERS = { csv: ",", tsv: "\t" } as const;

/** All that decides how rows are spelled. It is plain data, so that a worker can be sent it. */
export interface Shape {
  readonly format: TextFormat;
  readonly fields: readonly Field[];
  readonly bare: boolean;
}

/** The text round the rows. */
export interface Frame {
  readonly head: string;
  /** Goes before each row, apart from its first `skipped` bytes before the first row. */
  readonly before: string;
  readonly skipped: number;
  readonly after: string;
  readonly tail: string;
  /** The whole output when there are no rows. */
  readonly empty: string;
}

export function frameOf({ format, fields }: Shape): Frame {
  switch (format) {
    case "json":
      return { head: "[", before: ",", skipped: 1, after: "", tail: "]\n", empty: "[]\n" };
    case "zon":
      return {
        head: ".{\n",
        before: "    ",
        skipped: 0,
        after: ",\n",
        tail: "}\n",
        empty: ".{}\n",
      };
    default: {
      const head = format === "ndjson" ? "" : delimitedHeader(fields, DELIMITERS[format]);
      return { head, before: "", skipped: 0, after: "\n", tail: "", empty: head };
    }
  }
}

export function rowWriter({ format, fields, bare }: Shape, columns: readonly Vector[]): CellWriter {
  switch (format) {
    case "json":
    case "ndjson":
      return bare ? jsonCell(fields[0]!.type, columns[0]!) : jsonObject(fields, columns);
    case "zon":
      return bare ? zonCell(fields[0]!.type, columns[0]!) : zonStruct(fields, columns);
    case "csv":
    case "tsv":
      return delimitedRow(fields, columns, DELIMITERS[format]);
  }
}

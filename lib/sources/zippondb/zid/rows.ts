import { columnValues } from "../../../codecs/zid/values.ts";
import type { ZidColumn, ZidKind } from "../../../codecs/zid/types.ts";
import { vectorOf } from "../../../columns/builder.ts";
import type { ValueType } from "../../../columns/types.ts";
import type { Batch, Rows, Vector } from "../../../columns/vector.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { zidBlocks } from "./blocks.ts";

/** `[]int`, or the spellings `int[]`, `int_array` and ZipponData's `IntArray`, after `name:`. */
const COLUMN =
  /^(?:(.+?)\s*:\s*)?(\[\])?(int|float|bool|str|string|uuid|link|unix|date|time|datetime)(\[\]|_?array)?$/is;
const ALIASES: Readonly<Record<string, ZidKind>> = { string: "str", link: "uuid" };

function parseColumns(text: string): ZidColumn[] {
  const names = new Set<string>();
  return text.replace(/,\s*$/, "").split(",").map((part, index) => {
    const [, name = `f${index}`, before, word, after] = COLUMN.exec(part.trim()) ?? [];
    if (word === undefined || (before && after)) {
      throw new ZiqError("invalid", `${quoted(part.trim())} is not a .zid column type`, {
        hint: "the types are int, float, bool, str, uuid, unix, date, time and datetime, " +
          "with [] before one for an array, as in id:uuid,name:str,scores:[]int",
      });
    }
    if (names.has(name)) throw new ZiqError("invalid", `two columns are named ${quoted(name)}`);
    names.add(name);
    const kind = ALIASES[word.toLowerCase()] ?? word.toLowerCase() as ZidKind;
    return { name, kind, isArray: Boolean(before ?? after) };
  });
}

/** An int cannot hold every `unix` value, so those go as JSON digits. */
function typeOf({ kind, isArray }: ZidColumn): ValueType {
  const element = { kind: kind === "unix" ? "json" : kind } as const;
  return isArray ? { kind: "array", element } : element;
}

function shown(column: ZidColumn, vector: Vector): Vector {
  if (column.kind !== "unix") return vector;
  const digits = columnValues(column, vector)
    .map((value) => Array.isArray(value) ? value.map(String) : String(value));
  return vectorOf(typeOf(column), digits);
}

/**
 * The rows of a .zid file, or of standard input for "-". `columns` lists the types, such as
 * `uuid,str,[]int`; each may have `name:` before it, and is otherwise named f0, f1 and so on.
 */
export function zidRows(path: string, columns: string): Rows {
  const parsed = parseColumns(columns);
  function* batches(): Generator<Batch> {
    for (const block of zidBlocks(path, parsed)) {
      yield { length: block.length, columns: parsed.map((c, i) => shown(c, block.column(i))) };
    }
  }
  const fields = parsed.map((column) => ({ name: column.name, type: typeOf(column) }));
  return { fields, batches: batches() };
}

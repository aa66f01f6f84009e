// How one value reads in a table.
import { decimalText } from "../../lib/columns/cast/decimal.ts";
import type { Value, ValueType } from "../../lib/columns/types.ts";
import { floatText } from "../../lib/columns/cast/print.ts";
import type { Integer } from "../../lib/text/integer.ts";
import { printable } from "../../lib/text/printable.ts";
import { formatDate, formatDatetime, formatTime } from "../../lib/text/time.ts";

/** Text that would pass for null, for nothing, or for other text, unless it were quoted. */
const MISLEADING = /^$|^null$|^[\s"]|[\s…]$/;

export const NULL_TEXT = "null";

function inQuotes(text: string): string {
  return `"${printable(text.replace(/["\\]/g, "\\$&"))}"`;
}

/** A value on one line. `quote` says which text goes in quotes. */
export function cellText(
  type: ValueType,
  value: Value,
  quote: "none" | "misleading" | "all",
): string {
  if (value === null) return NULL_TEXT;
  switch (type.kind) {
    case "str": {
      const text = value as string;
      const quoted = quote === "all" || (quote === "misleading" && MISLEADING.test(text));
      return quoted ? inQuotes(text) : printable(text);
    }
    case "json":
      return printable(value as string);
    case "float":
      return floatText(value as number);
    case "decimal":
      return decimalText(value as Integer, type.places);
    case "date":
      return formatDate(value as number);
    case "time":
      return formatTime(value as number);
    case "datetime":
      return formatDatetime(value as Integer);
    case "array": {
      const items = (value as readonly Value[]).map((item) => cellText(type.element, item, "all"));
      return `[${items.join(", ")}]`;
    }
    case "struct": {
      const members = type.fields.flatMap((field, i) => {
        const own = (value as readonly Value[])[i]!;
        const isShown = own !== null || !type.isUnion;
        return isShown ? `${printable(field.name)}: ${cellText(field.type, own, "all")}` : [];
      });
      return `{${members.join(", ")}}`;
    }
    default:
      return String(value);
  }
}

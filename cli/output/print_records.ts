import { vectorOf } from "../../lib/columns/builder.ts";
import type { ScalarKind, Value } from "../../lib/columns/types.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { printRows, rowFormat } from "./print_rows.ts";

/** Prints a few plain objects as rows, with these keys and types, in the format asked for. */
export async function printRecords<T>(
  invocation: Invocation,
  kinds: { readonly [Key in keyof T]: ScalarKind },
  records: readonly T[],
): Promise<void> {
  const fields = Object.entries<ScalarKind>(kinds).map(([name, kind]) => ({
    name,
    type: { kind },
  }));
  const columns = fields.map(({ name, type }) =>
    vectorOf(type, records.map((record) => record[name as keyof T] as Value))
  );
  await printRows(
    { fields, batches: [{ length: records.length, columns }] },
    rowFormat(invocation),
  );
}

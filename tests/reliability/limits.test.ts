// The limits of the store itself. Each parser's are tested with that parser.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { vectorOf } from "../../lib/columns/builder.ts";
import { NativeSource } from "../../lib/sources/native/source.ts";
import { ColumnTable } from "../../lib/sources/table/column_table.ts";
import { LIMITS } from "../../lib/text/limits.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { ROOT } from "../support/cli.ts";

const SCHEMA = parseSchema("T (s: str)");

test("docs/reliability.md lists every limit with its value", () => {
  const page = readFileSync(join(ROOT, "docs/reliability.md"), "utf8").split("\n## Limits\n")[1];
  const listed = [...page.matchAll(/^\| `(\w+)` +\| +([\d,]+)( MiB)? +\|/gm)]
    .map((
      [, name, digits, unit],
    ) => [name, Number(digits.replaceAll(",", "")) * (unit ? 2 ** 20 : 1)]);
  assert.deepEqual(Object.fromEntries(listed), LIMITS);
});

test("a struct takes rows up to the limit and no more", () => {
  const oneMore = { added: 1, cells: new Map(), deleted: [] };
  const full = ColumnTable.of(SCHEMA.structs[0], { rowCount: LIMITS.rows - 1, chunk: () => null })
    .patch(oneMore);
  assert.equal(full.cell(1, LIMITS.rows - 1), null);
  assert.throws(() => full.patch(oneMore), { code: "limit" });
});

test("a cell past the limit is refused, and nothing is stored", async () => {
  const source = NativeSource.inMemory(SCHEMA);
  const size = LIMITS.chunkBytes + 1;
  const text = {
    kind: "text",
    length: 1,
    valid: null,
    codes: null,
    offsets: Uint32Array.of(0, size),
    bytes: new Uint8Array(size),
  };
  using transaction = await source.write();
  const columns = [vectorOf({ kind: "uuid" }, [crypto.randomUUID()]), text];
  assert.throws(() => {
    transaction.apply({ kind: "insert", struct: "T", columns });
    transaction.commit();
  }, { code: "limit", reason: "T.s in rows 1 to 1 would take more than the limit of 900 MiB" });
  assert.equal(source.peek((view) => view.table("T").rowCount), 0);
});

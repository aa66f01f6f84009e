// Cost in step with the job, by counts that no load on the machine changes. bench/ has the times.
import assert from "node:assert/strict";
import { test } from "node:test";
import { BY_KEY } from "../../bench/growth_tasks.ts";
import { ColumnPart } from "../../lib/sources/table/column_part.ts";
import { ColumnTable } from "../../lib/sources/table/column_table.ts";
import { openDatabase } from "../../mod.ts";

/** How many rows of whole columns some work asks for. */
async function rowsScanned(work: () => Promise<void>) {
  const { vector } = ColumnPart.prototype;
  let rows = 0;
  ColumnPart.prototype.vector = function (...given) {
    rows += this.length;
    return vector.apply(this, given);
  };
  try {
    await work();
  } finally {
    ColumnPart.prototype.vector = vector;
  }
  return rows;
}

for (const link of ["P", "P @index", "[]P"]) {
  test(`reading a parent's children after a write scans no column: ${link}`, async () => {
    const [parents, children] = [2000, 20_000];
    const schema = `P (k: int @unique, cs: []C.p) C (n: int, p: ${link})`;
    await using db = await openDatabase(":memory:", { schema });
    await db.insert("P", Array.from({ length: parents }, (_, k) => ({ k })));
    const links = (await db.run("GRAB P [id]")).map(({ id }) => link === "[]P" ? [id] : id);
    await db.insert(
      "C",
      Array.from(
        { length: children },
        (_, n) => ({ n, p: links[n % parents] }),
      ),
    );
    const reads = ["GRAB P [cs [n]] {k = $k}", "GRAB C [n] {p.k = $k}"];
    const script = ["ADD C (n = -1, p = {k = $k})", ...reads].join(";");
    const scanned = await rowsScanned(async () => {
      for (let k = 0; k < 200; k++) {
        const cs = Array.from(
          { length: 11 },
          (_, i) => ({ n: i < 10 ? k + i * parents : -1 }),
        );
        const [, ...results] = await db.runAll(script, { k });
        assert.deepEqual(results, [[{ cs }], cs].slice(0, reads.length));
      }
    });
    // Reversing the links takes two passes, once.
    assert.ok(scanned > 0 && scanned <= 4 * children, `${scanned} rows`);
  });
}

/** How many cells some work reads, singly or in whole columns. */
async function cellsRead(work: () => Promise<void>) {
  const { gather, cell } = ColumnTable.prototype;
  let cells = 0;
  ColumnTable.prototype.gather = function (column, rows, ...rest) {
    cells += rows.length;
    return gather.call(this, column, rows, ...rest);
  };
  ColumnTable.prototype.cell = function (...given) {
    cells++;
    return cell.apply(this, given);
  };
  try {
    return await rowsScanned(work) + cells;
  } finally {
    Object.assign(ColumnTable.prototype, { gather, cell });
  }
}

for (const [name, { schema, prepare, run }] of Object.entries(BY_KEY)) {
  test(`${name}: the cells read do not follow the size of the struct`, async () => {
    const size = 20_000;
    await using db = await openDatabase(":memory:", { schema });
    await prepare(db, size);
    const cells = await cellsRead(() => run(db, size, 100));
    assert.ok(cells > 0 && cells < size, `${cells} cells`);
  });
}

// Every kind of write, with a way to tell how far it got. The crash, sync and disk tests share them.
import assert from "node:assert/strict";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { openConnection } from "../../lib/database/connection.ts";
import { measure } from "../../lib/database/upkeep/metrics.ts";
import { openDatabase, Table, zig } from "../../mod.ts";
import { ROOT, RUNTIME, ZIQ } from "../support/cli.ts";
import { BATCH, openStore } from "./save_store.ts";
import { assertSound, FILE, query } from "./support.ts";
import { CALLERS, WRITES_EACH } from "./write_together.ts";

export interface Job {
  name: string;
  /** Fills an empty directory, in which the command is then run. */
  prepare(dir: string): void | Promise<void>;
  command: string[];
  /** A job of several steps prints a line for each, and may be run again for more. */
  steps?: number;
  /** How many steps may share a commit, and so be stored with none of them reported yet. */
  together?: number;
  /** How many steps are stored. It fails if one is there in part. */
  progress(dir: string): number | Promise<number>;
}

const STEPS = 30;
const ROWS = 12_000;
const CUT = 150_000;
const LONG_TEXT = "x".repeat(30_000);
const SCHEMA = "T (k: int @unique, n: int, s: str)";
const MIGRATED = "T (k: float @unique, n: int, t: str = 'new')";
const LINKED = "T (k: int @unique, first: T @was(n), s: str @nocase, @unique(first, s))";
const CHILDREN = 60;
/** A parent that has the count, and its children. */
const ADD_FAMILY = "ADD P (name = 'parent', n = P.MAX(n)) => p => ADD C (p = p, k = 0)" +
  Array.from({ length: CHILDREN - 1 }, (_, k) => ` (p, ${k + 1})`).join("");
const TOTALS = "GRAB T [COUNT, SUM(k), MIN(n), MAX(n)]";

const ziq = (...args: string[]) => [...ZIQ, ...args];
const onDb = (...args: string[]) => ziq(...args, "--db", "db");
const row = (k: number, n = 0) => ({ k, n, s: `text of row ${k}` });
const totals = (count: number, n = 0) => ({
  count,
  sum_k: count * (count - 1) / 2,
  min_n: n,
  max_n: n,
});

async function fill(dir: string, count: number, script?: string) {
  await using db = await openDatabase(join(dir, "db"), {
    schema: SCHEMA,
    segmentRows: 4096,
  });
  await db.insert("T", Array.from({ length: count }, (_, k) => row(k)));
  if (script) await db.run(script);
}

async function totalsOf(database: string) {
  await assertSound(database);
  return (await query(database, TOTALS))[0][0];
}

/** Each entry was counted in the same write that added it. */
async function entriesIn(dir: string) {
  const { count, max_n } = await totalsOf(join(dir, "db"));
  assert.equal(count - 1, max_n);
  return max_n;
}

/** Which of some states is the one found. */
function oneOf(found: unknown, ...states: unknown[]) {
  const index = states.findIndex((state) => JSON.stringify(state) === JSON.stringify(found));
  assert.ok(
    index >= 0,
    `a partial state: ${JSON.stringify(found).slice(0, 200)}`,
  );
  return index;
}

async function prepareBackup(dir: string) {
  await fill(dir, ROWS);
  await using db = await openDatabase(join(dir, "db"));
  await db.backup(join(dir, "backup.db"));
  await db.run("UPDATE T {} TO (n = 1)");
}

const backupsIn = (dir: string) =>
  readdirSync(join(dir, "db/BACKUP")).filter((name) => name.endsWith(".db"))
    .map((name) => join(dir, "db/BACKUP", name));

const ROW = zig.struct({ n: zig.u32 });
const STORED = 4000;

/** A table of `STORED` rows with a gap at its first key, and the Zig source of its type. */
async function fillStore(dir: string) {
  const table = await Table.open(join(dir, "rows.db"), ROW);
  for (let n = 0; n <= STORED; n++) table.append({ n });
  table.delete(1);
  await table.save();
  writeFileSync(join(dir, "types.zig"), "pub const Row = struct { n: u32 };\n");
}

const sizeOfStore = async (path: string) => (await Table.open(path, ROW)).size;

const zon = (version: number) =>
  `.{\n    .version = ${version},\n    .items = .{\n${
    '        "an item",\n'.repeat(8000)
  }    },\n}\n`;

export const JOBS: Job[] = [
  {
    name: "small commits",
    prepare: (dir) => fill(dir, 1),
    command: onDb(
      "run",
      "UPDATE T {k = 0} TO (n += 1) => ADD T (s = 'entry');".repeat(STEPS),
    ),
    steps: STEPS,
    progress: entriesIn,
  },
  {
    name: "shared commits",
    prepare: (dir) => fill(dir, 1),
    command: [...RUNTIME, join(ROOT, "tests/reliability/write_together.ts")],
    steps: CALLERS * WRITES_EACH,
    together: CALLERS,
    progress: entriesIn,
  },
  {
    name: "folding the delta",
    prepare: (dir) => fill(dir, 1100),
    command: onDb(
      "run",
      "UPDATE T {} TO (n += 1) => UPDATE T {k = 0} TO (s = '');".repeat(STEPS),
    ),
    steps: STEPS,
    async progress(dir) {
      const found = await totalsOf(join(dir, "db"));
      assert.deepEqual(found, totals(1100, found.max_n));
      return found.max_n;
    },
  },
  {
    name: "the step to format 2, and folds into layers",
    async prepare(dir) {
      const schema = "L (k: int @unique, s: str, a: []str)";
      await using db = await openDatabase(join(dir, "db"), {
        schema,
        segmentRows: 4096,
      });
      await db.insert("L", [{
        k: 0,
        s: LONG_TEXT,
        a: Array(6).fill(LONG_TEXT),
      }]);
    },
    command: onDb(
      "run",
      "UPDATE L {k = 0} TO (a APPEND [$s $s], a REMOVEAT 0) => ADD L (s = $s);"
        .repeat(STEPS),
      "--param",
      `s="${LONG_TEXT}"`,
    ),
    steps: STEPS,
    async progress(dir) {
      await assertSound(join(dir, "db"));
      const [rows] = await query(join(dir, "db"), "GRAB L [s, a]");
      assert.ok(
        [...rows.map(({ s }) => s), ...rows[0].a].every((text) => text === LONG_TEXT),
      );
      assert.equal(rows[0].a.length - 6, rows.length - 1);
      return rows.length - 1;
    },
  },
  {
    name: "upserts and cascades under keys and checks",
    async prepare(dir) {
      const schema = `P (name: str @unique @nocase, n: int @check {n >= 0}, at: datetime @updated)
        C (p: P @required @cascade, k: int, kind: enum('a' 'b') = 'a', @unique(p, k))`;
      await using db = await openDatabase(join(dir, "db"), { schema });
      await db.run("ADD P (name = 'count', n = 0)");
      await db.run(ADD_FAMILY);
    },
    command: onDb(
      "run",
      `ADD P (name = 'COUNT', n = 1) ON name TO (n += ^n) => DELETE P {name = 'Parent'} => ${ADD_FAMILY};`
        .repeat(STEPS),
    ),
    steps: STEPS,
    async progress(dir) {
      await assertSound(join(dir, "db"));
      const [[{ n }], children] = await query(
        join(dir, "db"),
        "GRAB P [n] {name = 'Count'}; GRAB C [p.n, COUNT]",
      );
      assert.deepEqual(children, [{ "p.n": n, count: CHILDREN }]);
      return n;
    },
  },
  {
    name: "nested values, decimals and bytes",
    async prepare(dir) {
      const schema =
        "N (total: decimal(2), size: (w: int @index), log: [](n: int, data: bytes), extra: any)";
      await using db = await openDatabase(join(dir, "db"), { schema });
      await db.run("ADD N (total = 0, size = (w = 0), extra = (n = 0))");
    },
    command: onDb(
      "run",
      `UPDATE N TO (total += 0.25, size.w += 1, extra.n = size.w + 1,
        log APPEND (n = size.w, data = '${LONG_TEXT.slice(0, 2000)}'));`.repeat(STEPS),
    ),
    steps: STEPS,
    async progress(dir) {
      await assertSound(join(dir, "db"));
      const [[found]] = await query(
        join(dir, "db"),
        "GRAB N [size.w, total, extra, order: log.n, bytes: COALESCE(log.SUM(LENGTH(data)), 0)]",
      );
      const n = found["size.w"];
      assert.deepEqual(found, {
        "size.w": n,
        total: (n / 4).toFixed(2),
        extra: { n },
        order: Array.from({ length: n }, (_, i) => i),
        bytes: n * 1500,
      });
      return n;
    },
  },
  {
    name: "a migration that makes links and keys",
    async prepare(dir) {
      await fill(dir, ROWS);
      writeFileSync(join(dir, "next.schema"), LINKED);
    },
    command: onDb("schema", "migrate", "next.schema"),
    async progress(dir) {
      await assertSound(join(dir, "db"));
      await using db = await openDatabase(join(dir, "db"), { logLevel: "off" });
      const isDone = (await db.schema()).includes("first");
      const script = isDone
        ? "GRAB T [k] {first.k = 0 AND s = 'TEXT OF ROW 7'}"
        : "GRAB T [k] {n = 0 AND k = 7}";
      assert.deepEqual(await db.run(script), [{ k: 7 }]);
      return Number(isDone);
    },
  },
  {
    name: "import",
    async prepare(dir) {
      await fill(dir, 10);
      const lines = Array.from(
        { length: ROWS },
        (_, k) => `${Object.values(row(k + 10))}\n`,
      );
      writeFileSync(join(dir, "rows.csv"), `k,n,s\n${lines.join("")}`);
    },
    command: onDb("import", "T", "rows.csv"),
    progress: async (dir) => oneOf(await totalsOf(join(dir, "db")), totals(10), totals(ROWS + 10)),
  },
  {
    name: "migrate",
    async prepare(dir) {
      await fill(dir, ROWS);
      writeFileSync(join(dir, "next.schema"), MIGRATED);
    },
    command: onDb("schema", "migrate", "next.schema", "--allow-loss"),
    async progress(dir) {
      assert.deepEqual(await totalsOf(join(dir, "db")), totals(ROWS));
      const [[{ id: _, ...last }]] = await query(
        join(dir, "db"),
        `GRAB T {k = ${ROWS - 1}}`,
      );
      const done = oneOf(last, row(ROWS - 1), { k: ROWS - 1, n: 0, t: "new" });
      assert.ok(backupsIn(dir).length >= done);
      for (const backup of backupsIn(dir)) await assertSound(backup);
      return done;
    },
  },
  {
    name: "vacuum",
    prepare: (dir) => fill(dir, ROWS + 3000, `DELETE T {k >= ${ROWS}}`),
    command: onDb("db", "vacuum"),
    async progress(dir) {
      assert.deepEqual(await totalsOf(join(dir, "db")), totals(ROWS));
      using connection = await openConnection(join(dir, "db"));
      return oneOf(measure(connection).structs[0].deleted, 3000, 0);
    },
  },
  {
    name: "backup",
    prepare: (dir) => fill(dir, ROWS),
    command: onDb("db", "backup"),
    async progress(dir) {
      for (const backup of backupsIn(dir)) await assertSound(backup);
      return backupsIn(dir).length;
    },
  },
  {
    name: "restore",
    prepare: prepareBackup,
    command: onDb("db", "restore", "backup.db"),
    async progress(dir) {
      const done = oneOf(
        await totalsOf(join(dir, "db")),
        totals(ROWS, 1),
        totals(ROWS),
      );
      assert.ok(backupsIn(dir).length >= done);
      return done;
    },
  },
  {
    name: "restore over damage",
    async prepare(dir) {
      await prepareBackup(dir);
      truncateSync(join(dir, "db", FILE), CUT);
    },
    command: onDb("db", "restore", "backup.db"),
    async progress(dir) {
      const isOld = (path: string) => existsSync(path) && readFileSync(path).length === CUT;
      const file = join(dir, "db", FILE);
      assert.ok(
        [file, ...backupsIn(dir)].some(isOld),
        "the damaged file is gone",
      );
      if (isOld(file) || !existsSync(file)) return 0;
      assert.deepEqual(await totalsOf(join(dir, "db")), totals(ROWS));
      return 1;
    },
  },
  {
    name: "recover",
    prepare: (dir) => fill(dir, ROWS),
    command: onDb("db", "recover", "new"),
    async progress(dir) {
      if (!existsSync(join(dir, "new", FILE))) return 0;
      assert.deepEqual(await totalsOf(join(dir, "new")), totals(ROWS));
      return 1;
    },
  },
  {
    name: "ZipponDB writes",
    async prepare(dir) {
      for (const struct of ["A", "B"]) {
        mkdirSync(join(dir, "db/DATA", struct), { recursive: true });
        writeFileSync(join(dir, "db/DATA", struct, "0.zid"), "");
      }
      writeFileSync(join(dir, "db/schema"), "A (n: int,) B (n: int,)");
      await query(join(dir, "db"), `ADD A (n = 0)${" (0)".repeat(2999)}`);
    },
    command: onDb(
      "run",
      "UPDATE A {} TO (n += 1) => ADD B (n = 1);".repeat(STEPS),
    ),
    steps: STEPS,
    async progress(dir) {
      await assertSound(join(dir, "db"));
      const [[a], [{ count }]] = await query(
        join(dir, "db"),
        "GRAB A [COUNT, MIN(n), MAX(n)]; GRAB B [COUNT]",
      );
      assert.deepEqual(a, { count: 3000, min_n: count, max_n: count });
      return count;
    },
  },
  {
    name: "datastor saves",
    prepare() {},
    command: [
      ...RUNTIME,
      join(ROOT, "tests/reliability/save_store.ts"),
      "rows.db",
      `${STEPS}`,
    ],
    steps: STEPS,
    async progress(dir) {
      const saves = (await openStore(join(dir, "rows.db"))).size / BATCH;
      assert.ok(Number.isInteger(saves));
      return saves;
    },
  },
  {
    name: "datastor vacuum",
    prepare: fillStore,
    command: ziq("store", "vacuum", "rows.db", "--types", "types.zig"),
    async progress(dir) {
      const table = await Table.open(join(dir, "rows.db"), ROW);
      const found = [
        table.size,
        table.get(2).value.n,
        table.get(STORED).value.n,
      ];
      return oneOf(found, [STORED, 1, STORED - 1], [STORED, 2, STORED]);
    },
  },
  {
    name: "datastor pack",
    async prepare(dir) {
      await fillStore(dir);
      writeFileSync(
        join(dir, "rows.json"),
        '[{ "id": 2, "value": { "n": 1 } }]',
      );
    },
    command: ziq(
      "store",
      "pack",
      "rows.db",
      "rows.json",
      "--types",
      "types.zig",
    ),
    async progress(dir) {
      const done = oneOf(await sizeOfStore(join(dir, "rows.db")), STORED, 1);
      const kept = readdirSync(dir).filter((name) => name.startsWith("rows.db.bak"));
      const sizes = await Promise.all(
        kept.map((name) => sizeOfStore(join(dir, name))),
      );
      assert.ok(!done || sizes.includes(STORED), "the old rows are gone");
      return done;
    },
  },
  {
    name: "ZON edits",
    prepare: (dir) => writeFileSync(join(dir, "a.zon"), zon(1)),
    command: ziq("zon", "set", "a.zon", "version", "2"),
    progress: (dir) => oneOf(readFileSync(join(dir, "a.zon"), "utf8"), zon(1), zon(2)),
  },
];

/** How many steps a run's output and status say are done. */
export function acknowledged(job: Job, { status, stdout }) {
  return job.steps ? stdout.split("\n").length - 1 : Number(status === 0);
}

/** A job's progress, read from a copy so that whatever a crash left stays for the next run. */
export async function progressOf(job: Job, dir: string, copy: string) {
  rmSync(copy, { recursive: true, force: true });
  cpSync(dir, copy, { recursive: true });
  return await job.progress(copy);
}

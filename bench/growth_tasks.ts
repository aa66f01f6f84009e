// Work whose cost must stay in step with its size. The benchmark times it; tests count its bytes.
import type { Database } from "../mod.ts";

type Runner = Pick<Database, "run">;

export interface Growth {
  readonly schema: string;
  /** The larger of the two sizes that the benchmark compares. */
  readonly size: number;
  /** The work is the same at any size, so its cost should be too. */
  readonly isFixed?: boolean;
  prepare?(db: Database, size: number): Promise<unknown>;
  /** `rounds` shortens work that is fixed. */
  run(db: Database, size: number, rounds?: number): Promise<unknown>;
}

const text = (k: number, length: number): string => `${k}`.padEnd(length, "x");
const numbers = (k: number): number[] => Array.from({ length: 5000 }, (_, i) => k * 5000 + i);
/** Visits the numbers below `size` in an order with no pattern. */
const scattered = (i: number, size: number): number => i * 7919 % size;

function* rows<T>(count: number, row: (k: number) => T): Generator<T> {
  for (let k = 0; k < count; k++) yield row(k);
}

async function repeat(
  db: Runner,
  count: number,
  script: string,
  values: (i: number) => { k?: number; v?: string | number | number[] },
): Promise<void> {
  for (let i = 0; i < count; i++) await db.run(script, values(i));
}

function largeValues(
  type: string,
  value: (k: number) => string | number[],
): Growth[] {
  const schema = `Doc (k: int @unique, v: ${type})`;
  const add = (db: Runner, size: number): Promise<void> =>
    repeat(db, size, "ADD Doc (k = $k, v = $v)", (k) => ({ k, v: value(k) }));
  return [{ schema, size: 2000, run: add }, {
    schema,
    size: 2000,
    prepare: (db, size) => db.insert("Doc", rows(size, (k) => ({ k, v: value(k) }))),
    run: (db, size) =>
      repeat(
        db,
        size,
        "UPDATE Doc {k = $k} TO (v = $v)",
        (i) => ({ k: scattered(i, size), v: value(size + i) }),
      ),
  }, {
    schema,
    size: 2000,
    run: (db, size) => db.transaction((tx) => add(tx, size)),
  }];
}

function scatteredUpdates(
  within: (db: Database, work: (db: Runner) => Promise<void>) => Promise<void>,
): Growth {
  return {
    schema: "T (k: int @unique, n: int @index, s: str)",
    size: 1_000_000,
    prepare: (db, size) => db.insert("T", rows(size, (k) => ({ k, n: k, s: text(k, 100) }))),
    run: (db, size) =>
      within(
        db,
        (runner) =>
          repeat(
            runner,
            size / 20,
            "UPDATE T {k = $k} TO (n += 1, s = 'y')",
            (i) => ({ k: scattered(i, size) }),
          ),
      ),
  };
}

const GROUPS = "U (k: int @unique, gs: []G.us) G (us: []U, ws: []str)";

/** One edit for each item, on an array that starts empty or with all of them. */
function arrayEdits(starts: "empty" | "full", script: string): Growth {
  const given = (k: number): { k?: number; v?: string } =>
    script.includes("$k") ? { k } : script.includes("$v") ? { v: text(k, 100) } : {};
  return {
    schema: GROUPS,
    size: 50_000,
    async prepare(db, size): Promise<void> {
      await db.insert("U", rows(size, (k) => ({ k })));
      await db.insert("G", [{
        ws: starts === "full" ? [...rows(size, (k) => text(k, 100))] : [],
      }]);
      if (starts === "full") await db.run("UPDATE G TO (us = {k >= 0})");
    },
    run: (db, size) => repeat(db, size, script, (i) => given(scattered(i, size))),
  };
}

/** A write, then a read through the link that it changed. */
function afterEachWrite(link: string, read: string): Growth {
  return {
    schema: `P (k: int @unique, cs: []C.p) C (n: int, p: ${link})`,
    size: 2_000_000,
    isFixed: true,
    async prepare(db, size): Promise<void> {
      await db.insert("P", rows(size / 10, (k) => ({ k })));
      const ids = (await db.run("GRAB P [id]")).map(({ id }) => id as string);
      const parent = (n: number): string => ids[scattered(n, ids.length)]!;
      await db.insert(
        "C",
        rows(size, (n) => ({ n, p: link === "[]P" ? [parent(n)] : parent(n) })),
      );
      // The first read reverses the links, once for the life of the process.
      await db.run(read, { k: 0 });
    },
    run: (db, size) =>
      repeat(
        db,
        5000,
        `ADD C (n = 1, p = {k = $k}); ${read}`,
        (i) => ({ k: i % (size / 10) }),
      ),
  };
}

/** A script on people, who have `size` notes: the first half of them, and else ten each. */
function byKey(script: string): Growth {
  const people = (size: number): number => Math.ceil(size / 20);
  const once = (db: Runner, k: number): Promise<unknown> => db.run(script, { k, v: `P${k}@X` });
  return {
    schema: `P (k: int @unique, mail: str @unique @nocase, n: int)
      Note (p: P @required @cascade, k: int, n: int, @unique(p, k))`,
    size: 2_000_000,
    isFixed: true,
    async prepare(db, size): Promise<void> {
      await db.insert(
        "P",
        rows(people(size) + 1, (k) => ({ k, mail: `p${k}@x`, n: 0 })),
      );
      const ids = (await db.run("GRAB P [id]")).map(({ id }) => id as string);
      const owner = (k: number): string => ids[k % 2 === 0 ? 0 : 1 + (k >> 1) % people(size)]!;
      await db.insert("Note", rows(size, (k) => ({ p: owner(k), k, n: 0 })));
      // Lookups hash a column or reverse its links, once for the life of the process.
      for (let k = 0; k < Math.min(WARMING, people(size) / 2); k++) {
        await once(db, people(size) - k);
      }
    },
    async run(db, size, rounds = 2000): Promise<void> {
      for (let i = 0; i < rounds; i++) await once(db, 1 + i % people(size));
    },
  };
}

const WARMING = 300;

export const BY_KEY: Readonly<Record<string, Growth>> = {
  "Upserts by a @nocase key": byKey(
    "ADD P (mail = $v, n = 1) ON mail TO (n += ^n)",
  ),
  "Upserts by a key of two members": byKey(
    "ADD Note (p = {k = 0}, k = $k, n = 1) ON (p, k) REPLACE",
  ),
  "A pair deleted and added again": byKey(
    "DELETE Note {p.k = 0 AND k = $k}; ADD Note (p = {k = 0}, k = $k) ON (p, k) KEEP",
  ),
  "A page by a key's second member": byKey(
    "GRAB Note [10; n] {p.k = 0 AND k > $k} |k|",
  ),
  "Deletes that cascade to ten rows": byKey("DELETE P {k = $k}"),
};

const [textAdds, textUpdates, textAddsTogether] = largeValues(
  "str",
  (k) => text(k, 50_000),
);
const [arrayAdds, arrayUpdates] = largeValues("[]int", numbers);
const CHILDREN = "GRAB P [k, cs [n]] {k = $k}";
const BY_PARENT = "GRAB C [n] {p.k = $k}";

export const GROWTH: Readonly<Record<string, Growth>> = {
  "Single ADDs of 50 KB": textAdds!,
  "Single UPDATEs of 50 KB": textUpdates!,
  "ADDs of 50 KB in one transaction": textAddsTogether!,
  "Single ADDs of 5,000 numbers": arrayAdds!,
  "Single UPDATEs of 5,000 numbers": arrayUpdates!,
  "Scattered updates in one transaction": scatteredUpdates((db, work) => db.transaction(work)),
  "Scattered updates, each its own commit": scatteredUpdates((db, work) => work(db)),
  "APPENDs to one link array": arrayEdits(
    "empty",
    "UPDATE G TO (us APPEND {k = $k})",
  ),
  "REMOVEs from one link array": arrayEdits(
    "full",
    "UPDATE G TO (us REMOVE {k = $k})",
  ),
  "APPENDs to one array of texts": arrayEdits(
    "empty",
    "UPDATE G TO (ws APPEND $v)",
  ),
  "REMOVEs from one array of texts": arrayEdits(
    "full",
    "UPDATE G TO (ws REMOVE $v)",
  ),
  "POPs from two arrays": arrayEdits("full", "UPDATE G TO (us POP, ws POP)"),
  "APPENDs to a link array, each then looked for": arrayEdits(
    "empty",
    "UPDATE G TO (us APPEND {k = $k}); GRAB G [COUNT] {us.k = $k}",
  ),
  "A back link after each write": afterEachWrite("P", CHILDREN),
  "A back link after each write, with @index": afterEachWrite(
    "P @index",
    CHILDREN,
  ),
  "A link array's back link after each write": afterEachWrite("[]P", CHILDREN),
  "{p.k = $k} after each write": afterEachWrite("P", BY_PARENT),
  "{p.k = $k} after each write, with @index": afterEachWrite(
    "P @index",
    BY_PARENT,
  ),
  "{p.k = $k} on a link array after each write": afterEachWrite(
    "[]P",
    BY_PARENT,
  ),
  ...BY_KEY,
};

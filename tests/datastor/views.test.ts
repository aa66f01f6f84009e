import assert from "node:assert/strict";
import { once } from "node:events";
import { spawnSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { environment, scratch, startZiq, ZIQ, ziq, ziqOk } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";
import { fixture, messages, NOTE, noteEvents, noteTable, noteTree, store, u64 } from "./support.ts";

type Event = { parent_id: number; timestamp: number; value: { text: string }; parent?: unknown };

const LATE = noteEvents([
  [10, 100, "a"],
  [2, 100, "b"],
  [10, 300, "c"],
  [2, 200, "d"],
  [10, 150, "e"],
  [10, 300, "f"],
  [2, -5, "g"],
]);

test("a timeline is in order of time, however late events arrived", () => {
  using dir = scratch({ "t.zig": NOTE, "x.events": LATE });
  const order = (...flags: string[]) =>
    store(["timeline", "x.events", ...flags], dir.dir).map((event: Event) => event.value.text).join(
      "",
    );
  assert.equal(order(), "gabedcf");
  assert.equal(order("--id", "10", "--since", "150", "--until", "300"), "ecf");
  assert.equal(order("--until", "-5"), "g");
  assert.equal(order("--at", "200"), "de");
  assert.equal(order("--at", "99"), "g");
  assert.equal(order("--latest"), "df");
  assert.equal(order("--since", "1970-01-01T00:03:19.5Z", "--limit", "2"), "dc");
  assert.equal(
    ziq(["store", "timeline", "x.events", "--since", "soon"], { cwd: dir.dir }).status,
    2,
  );
  assert.equal(ziq(["store", "timeline", "x.events", "--id", "ten"], { cwd: dir.dir }).status, 2);
});

test("dates suit the unit of the timestamps, and large ones are compared exactly", () => {
  const start = 1_704_067_200_000_000_000n;
  using dir = scratch({
    "t.zig": NOTE,
    "x.events": noteEvents([[1, start + 1n, "b"], [1, start, "a"], [1, start - 1n, "old"]]),
  });
  const rows = store(["timeline", "x.events", "--since", "2024-01-01"], dir.dir);
  assert.deepEqual(rows.map((event: Event) => event.value.text), ["a", "b"]);
});

test("--table adds each parent, for any kind of key", () => {
  using dir = scratch({
    "t.zig": NOTE,
    "x.events": LATE,
    "x.db": noteTable([[2, "old"], [2, "two"]]),
  });
  assert.deepEqual(
    store(["timeline", "x.events", "--table", "x.db", "--latest"], dir.dir).map((event: Event) =>
      event.parent
    ),
    [{ text: "two" }, null],
  );
  const [logins, accounts] = [fixture("uuid-keys/logins.events"), fixture("uuid-keys/accounts.db")];
  const [login] = store([
    "timeline",
    logins,
    "--table",
    accounts,
    "--id",
    "3F2B8C1E-9D47-4A60-B5E3-71C0D8A4F926",
  ]);
  assert.equal(login.parent.email, "ada@example.org");
  assert.match(
    ziq(["store", "timeline", logins, "--table", dir.path("x.db")]).stderr,
    /have uuid keys, but .* has serial keys/,
  );
  assert.match(ziq(["store", "timeline", accounts]).stderr, /holds a table, not events/);
});

test("events may have any key type", () => {
  using dir = scratch({
    "t.zig": "const Room = enum(u8) { hall = 1, attic }; const Reading = struct { celsius: i8 };",
    "x.events": messages("structenum.exhaustiveu8attic\x02hall\x01i64structi8", [
      [1, ...u64(9), 20],
      [2, ...u64(8), 30],
    ]),
  });
  assert.deepEqual(store(["timeline", "x.events", "--id", "attic"], dir.dir), [{
    parent_id: "attic",
    timestamp: 8,
    value: { celsius: 30 },
  }]);
});

testWith([PYTHON], "on a terminal a timeline has dates and a chart", () => {
  const args = [
    "store",
    "timeline",
    fixture("bookshelf/loans.events"),
    "--table",
    fixture("bookshelf/books.db"),
  ];
  const { stdout } = spawnSync(PYTHON.path, [
    "-c",
    "import pty, sys; pty.spawn(sys.argv[1:])",
    ...ZIQ,
    ...args,
  ], {
    encoding: "utf8",
    env: environment({ NO_COLOR: "1" }),
  });
  assert.match(stdout, /1 +1704103200 +2024-01-01T10:00:00Z +Middlemarch/);
  assert.match(stdout, /▄+ +█ +▄\r\n5 events from 2024-01-01T10:00:00Z to 2024-02-15T10:00:00Z/);
});

test("--follow prints events as they are appended, and waits for a half-written one", async () => {
  using dir = scratch({ "t.zig": NOTE, "x.events": "" });
  const child = startZiq(["store", "timeline", "x.events", "--follow", "--id", "1"], {
    cwd: dir.dir,
  });
  try {
    const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    const next = async () => JSON.parse((await lines.next()).value).value.text;
    const append = (bytes: Uint8Array) => appendFileSync(dir.path("x.events"), bytes);
    append(noteEvents([[1, 1, "first"]]));
    assert.equal(await next(), "first");
    const more = noteEvents([[2, 2, "other"], [1, 3, "second"], [1, 0, "third"]]);
    append(more.subarray(0, -2));
    assert.equal(await next(), "second");
    append(more.subarray(-2));
    assert.equal(await next(), "third");
  } finally {
    child.kill();
    await once(child, "close");
  }
});

test("a tree is drawn, or nested in JSON", () => {
  using dir = scratch({
    "t.zig": NOTE,
    "t.db": noteTree([[3, 2, "c\u001b"], [1, 0, "a"], [2, 1, "b"], [4, 1, "d"], [5, 0, "e"]]),
  });
  assert.equal(
    ziqOk(["store", "tree", "t.db", "--format", "table"], { cwd: dir.dir }),
    "1  text: a\n├── 2  text: b\n│   └── 3  text: c\\x1b\n└── 4  text: d\n5  text: e\n",
  );
  const node = (id: number, parent_id: number, text: string, ...children: unknown[]) => ({
    id,
    parent_id,
    value: { text },
    children,
  });
  assert.deepEqual(store(["tree", "t.db"], dir.dir), [
    node(1, 0, "a", node(2, 1, "b", node(3, 2, "c\u001b")), node(4, 1, "d")),
    node(5, 0, "e"),
  ]);
  assert.match(
    ziqOk(["store", "tree", "t.db", "--format", "csv"], { cwd: dir.dir }),
    /^id,parent_id,depth,text\n1,0,0,a\n2,1,1,b\n3,2,2,/,
  );
});

test("cycles and orphans are reported, and every node is still shown once", () => {
  using dir = scratch({
    "t.zig": NOTE,
    "t.db": noteTree([[6, 3, ""], [1, 0, ""], [2, 3, ""], [3, 2, ""], [4, 9, ""], [5, 5, ""]]),
  });
  const { stdout, stderr } = ziq(["store", "tree", "t.db"], { cwd: dir.dir });
  assert.deepEqual(stdout.match(/(?<="id":)\d/g), ["1", "4", "3", "6", "2", "5"]);
  assert.equal(JSON.parse(stdout).length, 4);
  assert.match(stderr, /cycle: 3 → 2 → 3\n.*cycle: 5 → 5\n.*node 4 is an orphan: its parent 9/);
});

test("a very deep tree neither overflows the stack nor prints its square", () => {
  using dir = scratch({
    "t.zig": NOTE,
    "t.db": noteTree(Array.from({ length: 30_000 }, (_, i) => [i + 1, i, ""])),
  });
  assert.ok(
    ziqOk(["store", "tree", "t.db"], { cwd: dir.dir }).endsWith(
      `"children":[${"]}".repeat(30_000)}]\n`,
    ),
  );
  assert.ok(
    ziqOk(["store", "tree", "t.db", "--format", "table"], { cwd: dir.dir }).length < 30_000 * 200,
  );
});

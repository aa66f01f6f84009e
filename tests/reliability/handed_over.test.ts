// Every public call takes its arguments when it is made. Each case here is run twice: once left
// alone, and once with everything that it handed over spoiled as soon as the call has returned.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  connect,
  loadZon,
  openDatabase,
  parseZon,
  readZidFile,
  Table,
  Timeline,
  Tree,
  ZidWriter,
  zig,
  ZonDocument,
  ZonWriter,
} from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { database, startServer, TOKEN } from "../server/support.ts";

function spoil(value) {
  if (value instanceof Date) return value.setTime(0);
  if (ArrayBuffer.isView(value)) return value.fill(0);
  if (typeof value !== "object" || value === null) return;
  for (const [key, item] of Object.entries(value)) {
    spoil(item);
    value[key] = "spoiled";
  }
  if (Array.isArray(value)) value.length = 0;
  if (value instanceof Set) {
    value.forEach(spoil);
    value.clear();
  }
}

/** `give(value, call)` passes a value to a call, and returns what that does. */
function taking(name: string, scenario) {
  test(`values are taken by ${name}`, async () => {
    const outcomes = [];
    for (const afterwards of [() => {}, spoil]) {
      using work = scratch({ "a.zon": '.{ .on = day("2020") }' });
      const give = (value, call) => {
        const result = call(value);
        afterwards(value);
        return result;
      };
      outcomes.push(await scenario(give, work));
    }
    assert.ok(outcomes[0].length > 0);
    assert.deepEqual(outcomes[1], outcomes[0]);
  });
}

const PAL = "00000000-0000-4000-8000-000000000001";
const SCHEMA = "T (n: int, list: []int, at: datetime, days: []date, pal: T, pals: []T)";
const ADD = "ADD T (n = $n, list = $list, at = $at, days = $days, pal = $pal, pals = $pals)";
const READ = "GRAB T [n, list, at, days, pal [id], pals [id]] {n != null}";
const row = (n = 1) => ({
  n,
  list: [n, 2],
  at: new Date(n * 1000),
  days: [new Date(n * 86_400_000)],
  pal: { id: PAL },
  pals: [{ id: PAL }],
});

function* yielding(give) {
  for (const n of [1, 2, 3]) {
    const given = row(n);
    yield given;
    give(given, () => {});
  }
}

const WRITES = {
  run: (q, give) => give(row(), (given) => q.run(ADD, given)),
  runAll: (q, give) => give(row(), (given) => q.runAll(`${ADD}; ${ADD}`, given)),
  query: (q, give) =>
    give(row(), ({ list, at }) => q.query`ADD T (n = 1, list = ${list}, at = ${at})`),
  iterate: (q, give) => Array.fromAsync(give(row(), (given) => q.iterate(ADD, given))),
  "a prepared run": (q, give) => give(row(), (given) => q.prepare(ADD).run(given)),
  "a prepared iterate": (q, give) =>
    Array.fromAsync(give(row(), (given) => q.prepare(ADD).iterate(given))),
  "insert of an array": (q, give) => give([row(1), row(2)], (rows) => q.insert("T", rows)),
  "insert of a set": (q, give) => give(new Set([row(1), row(2)]), (rows) => q.insert("T", rows)),
  "insert of a generator": (q, give) => q.insert("T", yielding(give)),
  "insert of an async generator": (q, give) =>
    q.insert(
      "T",
      (async function* () {
        yield* yielding(give);
      })(),
    ),
};

for (const [name, write] of Object.entries(WRITES)) {
  for (const where of ["a database", "a transaction"]) {
    taking(`${name}, in ${where}`, async (give) => {
      await using db = await openDatabase(":memory:", { schema: SCHEMA });
      await db.insert("T", [{ id: PAL }]);
      await (where === "a database" ? write(db, give) : db.transaction((tx) => write(tx, give)));
      return await db.run(READ);
    });
  }
}

taking("a server's client", async (give) => {
  using folder = await database(SCHEMA, (db) => db.insert("T", [{ id: PAL }]));
  await using server = await startServer(["--db", folder.db]);
  const db = give({ token: TOKEN }, (options) => connect(server.url, options));
  for (const name of ["run", "runAll", "query"]) await WRITES[name](db, give);
  return await db.run(READ);
});

taking("openDatabase and migrate", async (give, work) => {
  await using db = await give(
    { schema: "T (n: int)", readOnly: false },
    (options) => openDatabase(work.path("db"), options),
  );
  await db.run("ADD T (n = 1)");
  await give({ rename: { "T.n": "T.m" } }, (options) => db.migrate("T (m: int)", options));
  return await db.run("GRAB T [m]");
});

const thing = (n = 1) => ({ n, list: [n, 2], bytes: Uint8Array.of(n, 255) });
const thingType = (give) =>
  give({ n: zig.u8, list: zig.slice(zig.u16), bytes: zig.bytes }, (fields) => {
    const type = zig.struct(fields);
    // The types themselves are not the caller's to spoil.
    for (const name in fields) fields[name] = undefined;
    return type;
  });

for (const [name, kind] of Object.entries({ Table, Tree })) {
  taking(`a ${name}`, async (give, work) => {
    const [path, type] = [work.path("things.db"), thingType(give)];
    const store = await give(
      { key: "serial", mustExist: false },
      (options) => kind.open(path, type, options),
    );
    const under = kind === Tree ? [0] : [];
    give(thing(1), (value) => store.append(...under, value));
    give(thing(2), (value) => store.put(7, ...under, value));
    await store.save();
    await store.migrate(type, (value) => value);
    return (await kind.open(path, type)).items();
  });
}

taking("a Timeline", async (give, work) => {
  const [path, type] = [work.path("things.events"), thingType(give)];
  const events = await give(
    { now: () => 5, mustExist: false },
    (options) => Timeline.open(path, type, options),
  );
  const event = (n) => ({ parent_id: 1, timestamp: n, value: thing(n) });
  await Promise.all([
    give(thing(), (value) => events.add(1, value)),
    give([event(2), event(3)], (list) => events.addAll(list)),
    events.addAll((function* () {
      const given = event(4);
      yield given;
      give(given, () => {});
    })()),
  ]);
  return [...events.all(), ...(await Timeline.open(path, type)).all()];
});

taking("the .zid calls", (give, work) => {
  const path = work.path("rows.zid");
  const writer = give(["int", "[]int"], (types) => new ZidWriter(path, types));
  give([1, [2, 3]], (values) => writer.write(values));
  writer.close();
  return [...give(["int", "[]int"], (types) => readZidFile(path, types))];
});

taking("the ZON readers", async (give, work) => {
  const options = () => ({ extensions: true, functions: { day: (text) => `on ${text}` } });
  const bytes = () => new TextEncoder().encode('.{ .a = "\\xff", .b = "text", .c = day("2021") }');
  const documents = [
    await give(options(), (given) => ZonDocument.load(work.path("a.zon"), given)),
    give([bytes(), options()], (given) => ZonDocument.parse(...given)),
    give([{ list: [1] }, options()], (given) => ZonDocument.from(...given)),
  ];
  return [
    await give(options(), (given) => loadZon(work.path("a.zon"), given)),
    give([bytes(), options()], (given) => parseZon(...given)),
    ...documents.map((document) => document.format().toValue()),
  ];
});

taking("a ZON document's edits and saves", async (give, work) => {
  const document = ZonDocument.from({ list: [] });
  give({ list: [1], bytes: Uint8Array.of(65) }, (value) => document.set("a", value));
  give([2], (value) => document.append("list", value));
  give({ b: [3] }, (value) => document.merge(value));
  const paths = [work.path("first.zon"), work.path("second.zon")];
  await Promise.all(
    paths.map((path, n) => give({ path }, (given) => document.set("n", n).save(given))),
  );
  const saved = paths.map((path) => parseZon(readFileSync(path)));
  assert.deepEqual(saved.map(({ n }) => n), [0, 1]);
  return saved;
});

taking("a ZON writer", (give) => {
  let text = "";
  const writer = give(
    { escapeNonAscii: false },
    (options) => new ZonWriter((piece) => text += piece, options),
  );
  give({ list: ["é"] }, (value) => writer.value(value));
  return text;
});

test("overlapping calls may share one object", async () => {
  await using db = await openDatabase(":memory:", { schema: "T (n: int)" });
  const shared = { n: 0 };
  await Promise.all([0, 1, 2].map((n) => db.run("ADD T (n = $n)", Object.assign(shared, { n }))));
  await db.insert(
    "T",
    (function* () {
      for (shared.n = 3; shared.n < 6; shared.n++) yield shared;
    })(),
  );
  assert.deepEqual((await db.run("GRAB T [n]")).map(({ n }) => n), [0, 1, 2, 3, 4, 5]);
});

import assert from "node:assert/strict";
import { once } from "node:events";
import { appendFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { Clock } from "../../lib/datastor/inspect/clock.ts";
import { eventsInOrder, latestEvents } from "../../lib/datastor/shards/select.ts";
import { Shards } from "../../lib/datastor/shards/shards.ts";
import { Table, Timeline, zig } from "../../mod.ts";
import { scratch, startZiq, ziq, ziqOk } from "../support/cli.ts";
import { Random, SEED } from "../support/random.ts";
import { bytesOf, joined, NOTE, noteEvents, noteTable, store } from "./support.ts";

const Note = zig.struct({ text: zig.text });
const DAY = 86_400;
const JUNE_21 = Date.UTC(2024, 5, 21) / 1000;
const texts = (events) => events.map(({ value }) => value.text);
const note = (parent_id: number, timestamp: number, text: string) => ({
  parent_id,
  timestamp,
  value: { text },
});

test("every choice of events over several files is that of one sorted list", async () => {
  const random = new Random(SEED);
  const all = Array.from({ length: 20_000 }, (_, i): [number, number, string] => [
    random.int(1, 50),
    random.chance(0.2) ? random.int(0, 5000) : i >> 2,
    `${i}.`,
  ]);
  using dir = scratch({
    "t.zig": NOTE,
    "a.events": "",
    "b.events": noteEvents(all.slice(0, 12_000)),
    "c.events": noteEvents(all.slice(12_000)),
  });
  using shards = await Shards.open([dir.dir, dir.path("b.events")]);
  const read = (list) =>
    [...list.batches()].flat().map(({ cursor, start, end }) =>
      String.fromCharCode(...cursor.bytes.subarray(start + 24, end))
    );
  const sorted = all.toSorted((a, b) => a[1] - b[1]);
  for (
    const filter of [{}, { since: 1000, until: 4000 }, { until: 2500, parents: new Set([3, 7]) }]
  ) {
    const { since = 0, until = Infinity, parents } = filter;
    const passed = sorted.filter(([id, at]) =>
      at >= since && at <= until && (parents?.has(id) ?? true)
    );
    const latest = [...new Map(passed.map((event) => [event[0], event])).values()]
      .sort((a, b) => a[0] - b[0]);
    for (const [select, events] of [[eventsInOrder, passed], [latestEvents, latest]]) {
      const wanted = events.map(([, , text]) => text);
      const chosen = (how) => read(select(shards, shards.scan(filter), how));
      assert.deepEqual(chosen({}), wanted);
      assert.deepEqual(chosen({ limit: 30 }), wanted.slice(0, 30));
      assert.deepEqual(chosen({ tail: 30 }), wanted.slice(-30));
      assert.deepEqual(chosen({ tail: 0 }), []);
    }
  }
});

test("timeline merges files, takes times before now, and refuses another type", () => {
  const now = Math.floor(Date.now() / 1000);
  using dir = scratch({
    "t.zig": NOTE,
    "x.000001.events": noteEvents([[1, now - 3 * DAY, "old"], [3, now - 60, "fresh"]]),
    "x.000002.events": joined(noteEvents([[2, now - 5000, "late"]]), Uint8Array.of(0, 0)),
    "other.events": noteTable([[1, ""]]),
    "ticks.events": noteEvents([[1, 5, ""]]),
  });
  const timeline = (...args: string[]) => texts(store(["timeline", ...args], dir.dir));
  assert.deepEqual(timeline("x.000002.events", "x.000001.events", "--since", "2d"), [
    "late",
    "fresh",
  ]);
  assert.deepEqual(
    timeline("x.events", "--id", "1", "--id", "2", "--until", "1h20m", "--tail", "1"),
    ["late"],
  );
  const failure = (...args: string[]) =>
    ziq(["store", "timeline", ...args], { cwd: dir.dir }).stderr;
  assert.match(
    failure("x.events", "other.events"),
    /other.events: error: .* not hold the type of x.000001/,
  );
  assert.match(failure("ticks.events", "--since", "1h"), /too small to be dates/);
});

test("a time that is shown finds its own event, in every unit", () => {
  const random = new Random(SEED);
  for (const scale of [1n, 1000n, 1_000_000n, 1_000_000_000n]) {
    for (let round = 0; round < 200; round++) {
      const time = BigInt(random.pick([1, -1])) *
        (BigInt(random.int(2e8, 4e9)) * scale +
          BigInt(random.pick([0, 1, 1000, random.int(0, 1e9)])) % scale);
      const clock = new Clock(time);
      for (const bound of ["lower", "upper"]) {
        assert.equal(BigInt(clock.parse(clock.text(time), bound)), time);
      }
    }
  }
  const first = 1_704_103_200_123_456_701n;
  using dir = scratch({
    "t.zig": NOTE,
    "x.events": noteEvents([[1, first, "a"], [1, first + 1n, "b".repeat(80)]]),
  });
  const shown = ziqOk(["store", "timeline", "x.events", "--format", "table"], {
    cwd: dir.dir,
    env: { COLUMNS: "80" },
  }).match(/2024\S+/g);
  assert.deepEqual(shown, ["2024-01-01T10:00:00.123456701Z", "2024-01-01T10:00:00.123456702Z"]);
  assert.deepEqual(texts(store(["timeline", "x.events", "--at", shown[0]], dir.dir)), ["a"]);
  const [{ from, to }] = store(["info", "x.events"], dir.dir);
  assert.deepEqual([from, to], shown);
});

test("--follow --tail goes on from the end, into files that a timeline rolls over to", async () => {
  using dir = scratch({ "t.zig": NOTE, "x.events": noteEvents([[1, 1, "old"], [1, 2, "last"]]) });
  const child = startZiq(["store", "timeline", "x.events", "--follow", "--tail", "1"], {
    cwd: dir.dir,
  });
  try {
    const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    const next = async () => JSON.parse((await lines.next()).value).value.text;
    assert.equal(await next(), "last");
    appendFileSync(dir.path("x.events"), noteEvents([[1, 3, "new"]]));
    assert.equal(await next(), "new");
    writeFileSync(dir.path("y.events"), noteEvents([[1, 4, "another's"]]));
    writeFileSync(dir.path("x.000001.events"), noteEvents([[1, 4, "rolled"]]));
    assert.equal(await next(), "rolled");
  } finally {
    child.kill();
    await once(child, "close");
  }
});

test("a timeline rolls over by size, with two writers, into plain files", async () => {
  using dir = scratch({ "x.events": noteEvents([[1, 0, "before"]]) });
  const open = () => Timeline.open(dir.path("x.events"), Note, { rollOver: { bytes: 100 } });
  const [one, two] = [await open(), await open()];
  const heard = [];
  two.onChange(({ value }) => heard.push(value.text));
  await one.addAll(["a", "b", "c", "d"].map((text) => note(1, 1, text)));
  await two.add(1, { text: "e".repeat(200) }, 1);
  await one.add(1, { text: "f" }, 1);
  const sizes = readdirSync(dir.dir).sort().map((name) => [name, statSync(dir.path(name)).size]);
  assert.deepEqual(sizes, [
    ["x.000001.events", 99],
    ["x.000002.events", 33],
    ["x.000003.events", 232],
    ["x.000004.events", 33],
    ["x.events", 38],
  ]);
  assert.deepEqual(bytesOf(dir.path("x.000002.events")), noteEvents([[1, 1, "d"]]));
  await two.load();
  const all = ["before", "a", "b", "c", "d", "e".repeat(200), "f"];
  for (const events of [one, two, await open()]) assert.deepEqual(texts(events.all()), all);
  assert.deepEqual(heard, all.slice(1));
  await assert.rejects(one.addAll([note(1, 1, "g"), note(-1, 1, "")]), /parent_id/);
  rmSync(dir.path("x.000001.events"));
  await one.load();
  assert.deepEqual(texts(one.all()), all.toSpliced(1, 3));
  await assert.rejects(Timeline.open(dir.path("x.events"), Note, { rollOver: {} }), /needs bytes/);
});

test("a timeline rolls over by day, and a range decodes only its own events", async () => {
  using dir = scratch();
  const rollOver = { daily: true };
  const events = await Timeline.open(dir.path("x.events"), Note, { rollOver });
  const times = [0, 10, DAY, 2 * DAY, DAY - 1, DAY + 9];
  await events.addAll(times.map((time, i) => note(1, JUNE_21 + time, `${i}`)));
  assert.deepEqual(
    readdirSync(dir.dir).sort(),
    [21, 22, 23].map((day) => `x.2024-06-${day}.events`),
  );
  const decoded = [];
  const Counted = Note.convert({ encode: (v) => v, decode: (v) => (decoded.push(v.text), v) });
  const range = { since: JUNE_21 + 10, until: JUNE_21 + DAY };
  const part = await Timeline.open(dir.path("x.events"), Counted, { rollOver, ...range });
  assert.deepEqual([texts(part.all()), decoded], [["1", "4", "2"], ["1", "4", "2"]]);
  const listed = await Timeline.open(
    [23, 21].map((day) => dir.path(`x.2024-06-${day}.events`)),
    Note,
  );
  assert.deepEqual(texts(listed.all()), ["0", "1", "4", "3"]);

  await part.migrate(zig.u8, ({ text }) => Number(text));
  const migrated = await Timeline.open(dir.path("x.events"), zig.u8, { rollOver });
  assert.deepEqual(migrated.all().map(({ value }) => value), [0, 1, 4, 2, 5, 3]);
});

test("a vacuum renumbers the parents in every shard", async () => {
  const files = {
    "t.zig": NOTE,
    "x.db": noteTable([[5, "a"], [9, "b"]]),
    "x.000001.events": noteEvents([[9, 1, "b"]]),
    "x.000002.events": noteEvents([[5, 2, "a"]]),
  };
  const copy = {
    "x.2024-01-01.db": files["x.db"],
    "x.2024-01-01.events": noteEvents([[9, 0, ""]]),
  };
  using byCommand = scratch({ ...files, ...copy });
  const vacuum = (...args) => ziq(["store", "vacuum", "x.db", ...args], { cwd: byCommand.dir });
  assert.match(vacuum().stderr, /add --events x.events/);
  assert.match(vacuum("--events", "x.000002.events").stderr, /add --events x.events/);
  assert.equal(vacuum("--events", "x.events").status, 0);
  assert.deepEqual(bytesOf(byCommand.path("x.2024-01-01.events")), copy["x.2024-01-01.events"]);
  using byLibrary = scratch(files);
  const options = { rollOver: { bytes: 1 }, since: 2 };
  const events = await Timeline.open(byLibrary.path("x.events"), Note, options);
  await (await Table.open(byLibrary.path("x.db"), Note)).vacuum(events);
  assert.deepEqual(events.all(), [note(1, 2, "a")]);
  for (const dir of [byCommand, byLibrary]) {
    assert.deepEqual(bytesOf(dir.path("x.000001.events")), noteEvents([[2, 1, "b"]]));
    assert.deepEqual(bytesOf(dir.path("x.000002.events")), noteEvents([[1, 2, "a"]]));
  }
});

test("a quoted glob names shards, and one in another unit is pointed out", () => {
  using dir = scratch({
    "t.zig": NOTE,
    "a.events": noteEvents([[1, JUNE_21 + 1, "late"]]),
    "b.events": noteEvents([[1, JUNE_21, "early"]]),
    "c.events": noteEvents([[1, JUNE_21 * 1000, "fine"]]),
  });
  const run = (glob) => ziq(["store", "timeline", glob], { cwd: dir.dir });
  const { stdout, stderr } = run("[ab].events");
  assert.deepEqual([texts(JSON.parse(stdout)), stderr], [["early", "late"], ""]);
  assert.match(
    run("*.events").stderr,
    /^c\.events: warning: .* another unit than those of a\.events/,
  );
});

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { appendFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { Table, Timeline, Tree, zig } from "../../lib/datastor/mod.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { bytesOf, fixture, joined, noteEvents, noteTable, noteTree } from "./support.ts";

const Note = zig.struct({ text: zig.text });
const note = (text: string) => ({ text });

test("a table keeps its order, never reuses a key, and saves what Zig would", async () => {
  using dir = scratch();
  const notes = await Table.open(dir.path("n.db"), Note);
  const changes: string[] = [];
  const stop = notes.onChange((change) => changes.push(change.kind));
  assert.deepEqual(["a", "b", "c"].map((text) => notes.append(note(text))), [1, 2, 3]);
  assert.deepEqual([notes.delete(3n), notes.delete(3), notes.append(note("d"))], [true, false, 4]);
  notes.put(1, note("A"));
  assert.throws(() => notes.put(2, { text: 5 } as never), /value.text: expected a string, found 5/);
  assert.deepEqual(notes.select((row) => row.value.text > "a").map((row) => row.id), [2, 4]);
  await notes.save();
  stop();
  notes.delete(1);
  await notes.load();
  assert.deepEqual([notes.size, notes.get(1)], [3, { id: 1, value: note("A") }]);
  assert.deepEqual(bytesOf(dir.path("n.db")), noteTable([[1, "A"], [2, "b"], [4, "d"]]));
  assert.deepEqual(changes, ["put", "put", "put", "delete", "put", "put", "save"]);
  const { ino } = statSync(dir.path("n.db"));
  await notes.save();
  assert.equal(statSync(dir.path("n.db")).ino, ino);
});

test("stores typed from Zig source load and save byte for byte", async () => {
  const cases = [
    ["collections/recipes.db", "Recipe", "serial"],
    ["floats/samples.db", "Sample", "serial"],
    ["odd-ints/frames.db", "Frame", "serial"],
    ["errors/jobs.db", "Job", "serial"],
    ["enums/requests.db", "Request", "serial"],
    ["uuid-keys/accounts.db", "Account", "uuid"],
    ["string-keys/phrases.db", "Phrase", "string"],
  ] as const;
  for (const [file, name, key] of cases) {
    using dir = scratch();
    const type = zig.load(fixture(file.split("/")[0]), name);
    const copy = await Table.open(dir.path("copy"), type, { key });
    for (const { id, value } of await Table.open(fixture(file), type, { key })) copy.put(id, value);
    await copy.save();
    assert.deepEqual(bytesOf(dir.path("copy")), bytesOf(fixture(file)), file);
  }
});

test("keys may be UUIDs, made by the caller, or of any type", async () => {
  using dir = scratch();
  const random = await Table.open(dir.path("a"), Note, { key: "uuid" });
  assert.equal(random.get(random.append(note("x")).toUpperCase())?.value.text, "x");
  const named = await Table.open(dir.path("b"), Note, {
    key: "string",
    newId: ({ text }) => text.toLowerCase(),
  });
  assert.equal(named.append(note("__Proto__")), "__proto__");
  assert.throws(() => named.append(note("__PROTO__")), { code: "conflict" });
  const cells = await Timeline.open(dir.path("c"), zig.bool, { key: zig.tuple(zig.i8, zig.i8) });
  await cells.add([1, -1], true, 5);
  assert.deepEqual([cells.countFor([1, -1]), cells.countFor([1, 1])], [1, 0]);
});

test("opening with the wrong type says what the file holds", async () => {
  using dir = scratch({
    "t.db": noteTree([[1, 0, "a"]]),
    "cut.db": noteTable([[1, "ab"]]).subarray(0, -1),
  });
  await assert.rejects(
    Table.open(dir.path("t.db"), Note),
    /another type.*\n.*Tree.open and the key "serial"/,
  );
  await assert.rejects(Timeline.open(dir.path("t.db"), Note), /another type/);
  await assert.rejects(Table.open(dir.path("cut.db"), Note), { code: "damaged" });
  await assert.rejects(Table.open(dir.path("none"), Note, { mustExist: true }), {
    code: "not-found",
  });
});

test("a save never overwrites another writer's", async () => {
  using dir = scratch({ "n.db": noteTable([[1, "a"], [1, "b"]]) });
  const [first, second] = [
    await Table.open(dir.path("n.db"), Note),
    await Table.open(dir.path("n.db"), Note),
  ];
  assert.deepEqual(first.items(), [{ id: 1, value: note("b") }]);
  first.append(note("first"));
  second.append(note("second"));
  await first.save();
  await assert.rejects(second.save(), { code: "conflict" });
  assert.deepEqual(bytesOf(dir.path("n.db")), noteTable([[1, "b"], [2, "first"]]));
});

test("a custom serializer and a migration go through the stored form", async () => {
  using dir = scratch({
    "n.db": noteTable([[7, "a,b"]]),
    "n.events": noteEvents([[7, 9, "x"], [7, 1, "yz"]]),
  });
  const Tags = zig.text.convert({
    encode: (tags: Set<string>) => [...tags].join(),
    decode: (text) => new Set(text.split(",")),
  });
  const tagged = await Table.open(dir.path("n.db"), zig.struct({ text: Tags }));
  assert.deepEqual(tagged.get(7)?.value.text, new Set(["a", "b"]));
  await assert.rejects(tagged.migrate(zig.u8, () => 300), /300 does not fit/);
  await tagged.migrate(zig.u8, ({ text }) => text.size);
  assert.deepEqual((await Table.open(dir.path("n.db"), zig.u8)).items(), [{ id: 7, value: 2 }]);
  const lengths = await (await Timeline.open(dir.path("n.events"), Note)).migrate(
    zig.u8,
    ({ text }) => text.length,
  );
  assert.deepEqual(lengths.all().map((event) => event.value), [2, 1]);
});

test("tree edits agree with a plain model, also after a save", async () => {
  using dir = scratch();
  const random = new Random(SEED);
  const tree = await Tree.open(dir.path("t.db"), Note);
  const children = new Map<number, number[]>([[0, []]]);
  const siblingsOf = (id: number) => [...children.values()].find((ids) => ids.includes(id))!;
  const under = (id: number): number[] => [id, ...children.get(id)!.flatMap(under)];
  for (let step = 0; step < rounds(600); step++) {
    const [id, other] = [random.pick([...children.keys()]), random.pick([...children.keys()])];
    const action = id === 0
      ? "add"
      : random.pick(["add", "add", "add", "up", "down", "move", "move", "delete"]);
    const siblings = siblingsOf(id);
    const at = siblings?.indexOf(id);
    if (action === "add") {
      const made = Number(tree.append(id, note("")));
      children.set(made, []).get(id)!.push(made);
    } else if (action === "delete") {
      const gone = under(id);
      assert.equal(tree.delete(id), gone.length);
      siblings.splice(at, 1);
      for (const one of gone) children.delete(one);
    } else if (action === "move") {
      if (under(id).includes(other)) {
        assert.throws(() => tree.reparent(id, other), { code: "constraint" });
      } else {
        tree.reparent(id, other);
        if (siblings !== children.get(other)) children.get(other)!.push(...siblings.splice(at, 1));
      }
    } else {
      const to = action === "up" ? at - 1 : at + 1;
      assert.equal(action === "up" ? tree.moveUp(id) : tree.moveDown(id), to in siblings);
      if (to in siblings) [siblings[at], siblings[to]] = [siblings[to], id];
    }
    if (step % 100 === 99) await tree.save().then(() => tree.load());
    for (const [parent, ids] of children) {
      assert.deepEqual(tree.children(parent).map((node) => node.id), ids);
    }
  }
  assert.deepEqual([tree.size, tree.problems()], [children.size - 1, []]);
});

test("a loaded cycle is reported, and can be repaired", async () => {
  using dir = scratch({ "t.db": noteTree([[1, 2, ""], [2, 1, ""], [3, 0, ""], [4, 3, ""]]) });
  const tree = await Tree.open(dir.path("t.db"), Note);
  assert.match(tree.problems()[0].message, /cycle/);
  tree.reparent(3, 1);
  tree.reparent(1, tree.root);
  assert.deepEqual(tree.problems(), []);
});

test("timeline queries agree with a scan", async () => {
  using dir = scratch();
  const random = new Random(SEED);
  const timeline = await Timeline.open(dir.path("e"), zig.u32);
  const added: { parent_id: number; timestamp: number; value: number }[] = [];
  for (let round = 0; round < rounds(12); round++) {
    const batch = random.list(
      1,
      round === 5 ? 9000 : 20,
      (i) => ({
        parent_id: random.int(1, 11),
        timestamp: random.int(-20, 20),
        value: added.length + i,
      }),
    );
    added.push(...batch);
    await timeline.addAll(batch);
    const [parent, from, to] = [random.int(1, 12), random.int(-25, 5), random.int(-5, 25)];
    const sorted = added.toSorted((a, b) => a.timestamp - b.timestamp);
    const own = sorted.filter((event) => event.parent_id === parent);
    const within = ({ timestamp }: { timestamp: number }) => timestamp >= from && timestamp <= to;
    const lastOfEach = (time: number) =>
      Array.from(
        { length: 12 },
        (_, id) =>
          sorted.findLast((event) => event.parent_id === id && event.timestamp <= time) ?? [],
      ).flat();
    assert.deepEqual([timeline.count(), timeline.countFor(parent)], [added.length, own.length]);
    assert.deepEqual([timeline.all(), timeline.between(from, to)], [sorted, sorted.filter(within)]);
    assert.deepEqual([timeline.for(parent), timeline.forBetween(parent, from, to)], [
      own,
      own.filter(within),
    ]);
    assert.deepEqual([timeline.latestFor(parent), timeline.forAt(parent, from)], [
      own.at(-1),
      own.findLast((event) => event.timestamp <= from),
    ]);
    assert.deepEqual([timeline.latest(), timeline.at(from)], [
      lastOfEach(Infinity),
      lastOfEach(from),
    ]);
  }
});

test("an append after a torn tail keeps the torn bytes aside", async () => {
  const whole = noteEvents([[1, 1, "one"]]);
  for (
    const [before, tail] of [[whole, whole.slice(0, -1)], [new Uint8Array(), whole.slice(0, 3)], [
      whole,
      new Uint8Array(50),
    ]]
  ) {
    using dir = scratch({ e: joined(before, tail), "e.torn": "earlier" });
    const timeline = await Timeline.open(dir.path("e"), Note);
    assert.equal(timeline.warnings[0].offset, before.length);
    await timeline.add(2, note("two"), 2);
    assert.deepEqual(bytesOf(dir.path("e")), joined(before, noteEvents([[2, 2, "two"]])));
    assert.deepEqual([bytesOf(dir.path("e.torn-2")), timeline.warnings], [tail, []]);
  }
});

test("damage before the last event is never mistaken for a torn tail", async () => {
  const content = noteEvents([[1, 1, "one"], [1, 2, "two"]]);
  content[28] = 1;
  using dir = scratch({ e: "" });
  const timeline = await Timeline.open(dir.path("e"), Note);
  writeFileSync(dir.path("e"), content);
  await assert.rejects(timeline.add(1, note("three")), { code: "damaged" });
  assert.deepEqual([bytesOf(dir.path("e")), readdirSync(dir.dir)], [content, ["e"]]);
});

test("subscribers hear of one record's events, from any writer and across a vacuum", async () => {
  using dir = scratch({ "t.db": noteTable([[4, "a"], [9, "b"]]) });
  const [table, timeline] = [
    await Table.open(dir.path("t.db"), Note),
    await Timeline.open(dir.path("e"), Note, { now: () => 77 }),
  ];
  const heard: string[] = [];
  timeline.subscribe(9, (event) => heard.push(event.value.text));
  await Promise.all([timeline.add(4, note("other")), timeline.add(9, note("mine"))]);
  const stop = new AbortController();
  const watching = timeline.watch(stop.signal);
  timeline.onChange(() => stop.abort());
  appendFileSync(dir.path("e"), noteEvents([[9, 78, "outside"]]));
  await watching;
  table.delete(4);
  assert.deepEqual(await table.vacuum(timeline), new Map([[9, 1]]));
  await timeline.add(1, note("after"));
  assert.deepEqual(heard, ["mine", "outside", "after"]);
  assert.deepEqual(
    bytesOf(dir.path("e")),
    noteEvents([[1, 77, "mine"], [1, 78, "outside"], [1, 77, "after"]]),
  );
  assert.deepEqual([table.items(), timeline.count()], [[{ id: 1, value: note("b") }], 3]);
});

test("a store is read from a URL and saved by PUT, and its signature stays out of messages", async () => {
  const objects = new Map([["/n.db", { body: noteTable([[1, "a"]]), tag: 1 }]]);
  const server = createServer(async (request, response) => {
    const [path, query] = request.url!.split("?");
    const chunks = [];
    for await (const chunk of request) chunks.push(chunk);
    const [old, wanted] = [objects.get(path), request.headers["if-match"]];
    if (query !== `sig=SECRET-${request.method}`) return response.writeHead(403).end();
    if (wanted !== undefined && wanted !== `"${old?.tag}"`) return response.writeHead(412).end();
    if (request.method === "PUT") {
      objects.set(path, { body: new Uint8Array(Buffer.concat(chunks)), tag: (old?.tag ?? 0) + 1 });
    }
    const now = objects.get(path);
    if (now === undefined) return response.writeHead(404).end();
    response.writeHead(200, { etag: `"${now.tag}"` }).end(request.method === "GET" ? now.body : "");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  try {
    const link = (path: string, method: string) =>
      `http://127.0.0.1:${(server.address() as { port: number }).port}${path}?sig=SECRET-${method}`;
    const open = () => Table.open(link("/n.db", "GET"), Note, { saveUrl: link("/n.db", "PUT") });
    const [table, stale] = [await open(), await open()];
    table.append(note("b"));
    await table.save();
    assert.deepEqual(objects.get("/n.db")!.body, noteTable([[1, "a"], [2, "b"]]));
    await assert.rejects(stale.save(), { code: "conflict" });
    await assert.rejects(
      Table.open(link("/n.db", "PUT"), Note),
      (error: Error) => /403/.test(error.message) && !/SECRET/.test(error.message),
    );
    const timeline = await Timeline.open(link("/e", "GET"), Note, { saveUrl: link("/e", "PUT") });
    await timeline.add(1, note("x"), 5);
    await timeline.add(1, note("y"), 4);
    assert.deepEqual([objects.get("/e")!.body, timeline.count()], [
      noteEvents([[1, 5, "x"], [1, 4, "y"]]),
      2,
    ]);
  } finally {
    server.closeAllConnections();
    server.close();
  }
});

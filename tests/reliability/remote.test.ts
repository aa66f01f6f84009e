// Stores behind a URL, on a local server that answers as S3 does.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { Table, Timeline, zig } from "../../mod.ts";
import { bytesOf, NOTE, noteTable } from "../datastor/support.ts";
import { scratch } from "../support/cli.ts";
import { run } from "./support.ts";

const Note = zig.struct({ text: zig.text });

/** One object. `refusals` holds the statuses that the next requests of each method get instead. */
async function bucket(body?: Uint8Array) {
  const state = { body, tag: 0, refusals: { GET: [], PUT: [] }, requests: [] };
  const server = createServer(async (request, response) => {
    const sent = new Uint8Array(Buffer.concat(await Array.fromAsync(request)));
    const { method, headers: { "if-match": wanted, "if-none-match": unwanted } } = request;
    state.requests.push(method);
    const exists = state.body !== undefined;
    const refusal = state.refusals[method].shift() ??
      (!exists && (method === "GET" || wanted) ? 404 : undefined) ??
      ((wanted && wanted !== `"${state.tag}"`) || (unwanted === "*" && exists) ? 412 : undefined);
    if (refusal) return response.writeHead(refusal).end();
    if (method === "PUT") [state.body, state.tag] = [sent, state.tag + 1];
    response.writeHead(200, { etag: `"${state.tag}"` }).end(method === "GET" ? state.body : "");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(state, {
    url: `http://127.0.0.1:${server.address().port}/t.db`,
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  });
}

async function withRow(url: string, text: string) {
  const table = await Table.open(url, Note);
  table.append({ text });
  return table;
}

test("of two writers that create one store, the second gets a conflict and can repeat", async () => {
  using store = await bucket();
  const [first, second] = [await withRow(store.url, "a"), await withRow(store.url, "b")];
  await first.save();
  await assert.rejects(second.save(), { code: "conflict", message: /been created/ });
  await second.load();
  second.append({ text: "b" });
  await second.save();
  assert.deepEqual(store.body, noteTable([[1, "a"], [2, "b"]]));
});

test("racing appends to a new timeline are all kept, once each", async () => {
  using store = await bucket();
  const texts = ["a", "b", "c"];
  const handles = await Promise.all(texts.map(() => Timeline.open(store.url, Note)));
  await Promise.all(handles.map((events, i) => events.add(1, { text: texts[i] })));
  const stored = (await Timeline.open(store.url, Note)).all();
  assert.deepEqual(stored.map(({ value }) => value.text).sort(), texts);
});

test("a 409, and a store that was deleted meanwhile, are conflicts", async () => {
  using store = await bucket(noteTable([]));
  const table = await withRow(store.url, "a");
  store.refusals.PUT.push(409);
  await assert.rejects(table.save(), { code: "conflict" });
  store.body = undefined;
  await assert.rejects(table.save(), { code: "conflict" });
  assert.equal(store.body, undefined);
});

test("a 503 is tried again, five times at most", async () => {
  using store = await bucket();
  store.refusals = { GET: [503], PUT: [503, 503] };
  const table = await withRow(store.url, "a");
  await table.save();
  assert.deepEqual(store.body, noteTable([[1, "a"]]));
  [store.requests, store.refusals.PUT] = [[], Array(9).fill(503)];
  await assert.rejects(table.save(), { code: "io", message: /503[^]*try again later/ });
  assert.equal(store.requests.length, 5);
});

test("a 403 is never taken for an empty store, and is explained", async () => {
  using store = await bucket();
  store.refusals.GET.push(403);
  await assert.rejects(Table.open(store.url, Note), { code: "io", message: /s3:ListBucket/ });
});

test("a server with no conditional creation still gets its store", async () => {
  using store = await bucket();
  store.refusals.PUT.push(501);
  await (await withRow(store.url, "a")).save();
  assert.deepEqual(store.body, noteTable([[1, "a"]]));
});

test("pack keeps a remote store that would lose rows, and never empties one unseen", async () => {
  const old = noteTable([[1, "a"], [2, "b"]]);
  using store = await bucket(old);
  using work = scratch({ "t.zig": NOTE, "none": "[]", "one": '{"id":1,"value":{"text":"a"}}' });
  const pack = (rows: string) =>
    run(["store", "pack", store.url, rows, "--types", "t.zig"], work.dir);

  store.refusals.GET.push(403);
  assert.match((await pack("none")).stderr, /error: there were no rows to pack/);
  assert.deepEqual([store.body, readdirSync(work.dir).length], [old, 3]);

  assert.match((await pack("one")).stderr, /leave out 1 record[^]*kept as t.db.bak/);
  assert.deepEqual([store.body, bytesOf(work.path("t.db.bak"))], [noteTable([[1, "a"]]), old]);
});

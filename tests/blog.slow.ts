import assert from "node:assert/strict";
import { test } from "node:test";
import { BlogData, slugOf, usernameOf, wordOf } from "../bench/blog/data.ts";
import { open } from "../bench/blog/ziq.ts";
import { Interpreter } from "../lib/engine/interpreter.ts";
import { openDatabase } from "../mod.ts";
import { scratch } from "./support/cli.ts";

test("no feed or toggle of the blog reads more than a small part of a struct", async () => {
  using dir = scratch();
  const [data, store] = [new BlogData(60_000), await open(dir.path("blog"))];
  await using _closing = { [Symbol.asyncDispose]: async () => void await store.close() };
  await store.fill(data);
  // The index still holds the dates of deleted articles.
  await using db = await openDatabase(dir.path("blog"));
  await db.run("DELETE Article [30] |DESC createdAt|");
  const { run, select } = Interpreter.prototype;
  let rows = 0;
  // Every row that an operator hands on is counted, and so is every row that a scan tests.
  Interpreter.prototype.run = function (plan, outer, sink) {
    return run.call(this, plan, outer, (frame) => (rows += frame.length, sink(frame)));
  };
  Interpreter.prototype.select = function (condition, frame) {
    return rows += frame.length, select.call(this, condition, frame);
  };
  using _restoring = {
    [Symbol.dispose]: () => Object.assign(Interpreter.prototype, { run, select }),
  };
  for (
    const call of [
      () => store.list(7, {}),
      () => store.list(7, { tag: wordOf(0) }),
      () => store.list(7, { tag: wordOf(400) }),
      () => store.list(7, { author: usernameOf(0) }),
      () => store.list(7, { author: usernameOf(300) }),
      () => store.feed(7),
      () => store.toggle(7, slugOf(59_900)),
    ]
  ) {
    // A link array is reversed once it has been asked for a few times.
    for (let i = 0; i < 5; i++) await call();
    rows = 0;
    await call();
    assert.ok(rows > 0 && rows < data.articles / 10, `${call}: ${rows} rows`);
  }
});

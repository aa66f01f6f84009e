import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { Threads } from "../../lib/threads/mod.ts";
import { IS_BUN, ROOT, RUNTIME } from "../support/cli.ts";
import { DOUBLE } from "./fixtures/jobs.ts";

const WORKER = new URL("./fixtures/worker.ts", import.meta.url);
const BYTES = Uint8Array.from({ length: 100 }, (_, i) => i);

function* endless(extra = {}) {
  for (let i = 0; i < 20_000; i++) yield { bytes: BYTES.subarray(i % 100, i % 100 + 1), ...extra };
}

/** A pool whose worker is known to be running. */
async function warmPool() {
  const threads = new Threads(2, WORKER);
  for await (const { onWorker } of threads.map(DOUBLE, endless())) if (onWorker) return threads;
  throw new Error("no worker took a task");
}

test("both threads work, outputs keep their order, and few inputs are read ahead", async () => {
  using threads = await warmPool();
  let read = 0;
  const places = [];
  const inputs = endless().take(200).map((input) => (read++, input));
  for await (const { bytes, onWorker } of threads.map(DOUBLE, inputs)) {
    assert.deepEqual([...bytes], [places.length % 100 * 2]);
    assert.ok(read - places.push(onWorker) <= 4);
  }
  assert.equal(places.length, 200);
  assert.equal(new Set(places).size, 2);
  assert.equal(BYTES[99], 99, "the inputs are left intact");
});

test("a small job starts no thread", async () => {
  const RealWorker = globalThis.Worker;
  let started = 0;
  globalThis.Worker = function () {
    started++;
  };
  try {
    using threads = new Threads(4, WORKER);
    assert.equal((await Array.fromAsync(threads.map(DOUBLE, endless().take(1)))).length, 1);
  } finally {
    globalThis.Worker = RealWorker;
  }
  assert.equal(started, 0);
});

test("an error keeps its class and comes after the outputs before it", async () => {
  using threads = await warmPool();
  function* failingInputs() {
    yield* endless().take(5);
    throw new RangeError("no more");
  }
  for (const inputs of [endless().map((x, i) => ({ ...x, fails: i >= 5 })), failingInputs()]) {
    let outputs = 0;
    await assert.rejects(async () => {
      for await (const _ of threads.map(DOUBLE, inputs)) outputs++;
    }, RangeError);
    assert.equal(outputs, 5);
  }
});

test("a worker that cannot start, or that dies, means one thread", async () => {
  const missing = new URL("./fixtures/absent.ts", import.meta.url);
  for (const start of [() => new Threads(3, missing), warmPool]) {
    using threads = await start();
    let index = 0;
    let alone = 0;
    for await (const { bytes } of threads.map(DOUBLE, endless({ quits: true }))) {
      assert.equal(bytes[0], index++ % 100 * 2);
      if (threads.count === 1 && ++alone === 10) break;
    }
    assert.equal(alone, 10);
  }
});

const FORGETFUL = "tests/output/fixtures/forgetful.ts";

async function output(...args) {
  const options = { timeout: 60_000 };
  return (await promisify(execFile)(RUNTIME[0], [...RUNTIME.slice(1), ...args], options)).stdout;
}

test("a pool that is never closed lets its program end", async () => {
  assert.equal(await output(join(ROOT, FORGETFUL)), "shared\n");
});

test("workers start from a URL (Bun imports none)", { skip: IS_BUN }, async () => {
  const server = createServer(({ url }, response) => {
    response.setHeader("content-type", "application/typescript");
    response.end(readFileSync(join(ROOT, url)));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  try {
    const url = `http://127.0.0.1:${server.address().port}/${FORGETFUL}`;
    assert.equal(await output("--no-lock", `--reload=${new URL(url).origin}`, url), "shared\n");
  } finally {
    server.close();
  }
});

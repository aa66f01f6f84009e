import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { Cursor } from "../../lib/codecs/s2s/cursor.ts";
import { decoder } from "../../lib/codecs/s2s/decode.ts";
import { hashText } from "../../lib/codecs/s2s/hash.ts";
import { bytesInMemory } from "../../lib/datastor/format/bytes.ts";
import { readFraming } from "../../lib/datastor/format/framing.ts";
import { guessHead } from "../../lib/datastor/infer/head.ts";
import { inferLayout, MOST_DOUBT, sampleRecords } from "../../lib/datastor/infer/mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { hashSpelling, randomStore, randomStruct } from "./random_types.ts";
import { bytesOf, fixture, joined, noteEvents, store } from "./support.ts";

function sampled(content: Uint8Array) {
  const bytes = bytesInMemory("store", content);
  const framing = readFraming(bytes);
  return [sampleRecords(bytes, framing), framing] as const;
}

/** The scalars of a value that are not null, since the end of a nested struct cannot be known. */
function scalars(value: unknown): unknown[] {
  return value === null
    ? []
    : typeof value === "object"
    ? Object.values(value).flatMap(scalars)
    : [value];
}

// ZIQ_FIELDS and ZIQ_ROUNDS give the success rates in docs/datastor.md.
const FIELDS = Number(process.env.ZIQ_FIELDS ?? 12);

for (const style of ["everyday", "noise", "edges"] as const) {
  test(`random structs of ${style} values are recovered, and never wrongly`, () => {
    const [total, failed] = [rounds(6), [] as string[]];
    for (let round = 0; round < total; round++) {
      const random = new Random(SEED * 100_003 + round);
      const shape = randomStruct(random, FIELDS);
      const kind = random.pick(["table", "events"]);
      const made = randomStore(random, shape, style, random.pick([5, 20, 100]), kind);
      const [records, framing] = sampled(made.bytes);
      const found = inferLayout(records, framing);
      if (found === undefined) {
        failed.push(hashSpelling(shape));
        continue;
      }
      assert.equal(String.fromCharCode(...hashText(found.layout.value!)), hashSpelling(shape));
      assert.deepEqual([found.layout.kind, found.layout.key?.name], [kind, "serial"]);
      assert.ok(found.doubt <= MOST_DOUBT * 1.001);
      const decode = decoder(found.layout.record);
      for (const [i, record] of records.entries()) {
        assert.deepEqual(
          scalars((decode(new Cursor(record)) as { value: unknown }).value),
          scalars(made.records[i]),
        );
      }
    }
    if (process.env.ZIQ_FIELDS) {
      console.log(`${FIELDS} fields, ${style}: ${total - failed.length} of ${total}`);
    } else assert.ok(failed.length <= Math.ceil(total * 0.05), failed.join("\n"));
  });
}

test("bytes that fit countless types are given none when the hash is another's", () => {
  for (let round = 0; round < rounds(1); round++) {
    const random = new Random(SEED + round);
    const [records, framing] = sampled(
      randomStore(random, randomStruct(random, 16), "noise", 20).bytes,
    );
    const hash = Uint8Array.from(random.list(8, 8, () => random.int(0, 255)));
    assert.equal(inferLayout(records, { ...framing, hash }), undefined);
  }
});

test("infer prints Zig source that then decodes the store", () => {
  using dir = scratch({ "alone/x.db": bytesOf(fixture("string-keys/phrases.db")) });
  const source = ziqOk(["store", "infer", "alone/x.db"], { cwd: dir.dir });
  assert.match(
    source,
    /table of 10 rows with string keys[^]*= struct \{\n {4}f0: \[\]const u8,\n {4}f1: \?\[\]const u8,\n {4}f2: u32,\n\};\n$/,
  );
  const { stdout, stderr } = ziq(["store", "dump", "alone/x.db"], { cwd: dir.dir });
  assert.deepEqual(JSON.parse(stdout)[0], {
    id: "phrase/1/12",
    value: { f0: "good morning", f1: null, f2: 41 },
  });
  assert.match(stderr, /note: the type was recovered from the bytes/);
  writeFileSync(dir.path("found.zig"), source.replace("f2:", "uses:"));
  assert.equal(store(["dump", "alone/x.db", "--types", "found.zig"], dir.dir)[0].value.uses, 41);
});

test("torn events do not hide the type", () => {
  const events = noteEvents([[1, 1, "one"], [2, 2, "second"], [1, 3, "the third"]]);
  for (const content of [events.subarray(0, -4), joined(events.subarray(0, -4), events, events)]) {
    assert.equal(inferLayout(...sampled(content))?.layout.kind, "events");
  }
});

test("a type that cannot be recovered is shown undecoded, under its keys", () => {
  using dir = scratch({ "x.events": bytesOf(fixture("scene-tree/history.events")) });
  const { status, stdout, stderr } = ziq(["store", "timeline", "x.events", "--id", "5"], {
    cwd: dir.dir,
  });
  assert.equal(status, 0);
  assert.deepEqual(JSON.parse(stdout)[0], {
    parent_id: 5,
    timestamp: 110,
    value: { undecoded: true, hex: "140500000000000000747261696c", text: "trail" },
  });
  assert.match(stderr, /warning: no type was found for the hash 1913c79d7158e2b1/);
  const inferred = ziq(["store", "infer", "x.events"], { cwd: dir.dir });
  assert.deepEqual([inferred.status, inferred.stdout], [1, ""]);
});

test("the kind and key of every case can be told without its type", () => {
  const cases = JSON.parse(new TextDecoder().decode(bytesOf(fixture("index.json"))));
  for (
    const { file, kind, key } of cases.filter(({ records }: { records: number }) => records > 0)
  ) {
    const head = guessHead(...sampled(bytesOf(fixture(file))));
    assert.deepEqual([head.kind, head.key?.name ?? null], [kind, key], file);
  }
});

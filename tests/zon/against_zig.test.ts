import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { checkZon, formatZon } from "../../lib/zon/mod.ts";
import { corpus, testWith, ZIG } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { generate, literalSoup, mutate } from "./generate.ts";
import { askZig, zonFilesIn } from "./oracle.ts";

const CORPUS = corpus("zon");

/** Asserts that ziq and Zig agree on every document, and counts the valid and the invalid. */
function agree(documents: Uint8Array[]) {
  const counts = { valid: 0, invalid: 0 };
  for (const { source, error, formatted } of askZig(documents)) {
    const shown = JSON.stringify(Buffer.from(source).toString());
    const [ours] = checkZon(source);
    assert.equal(ours === undefined, error === undefined, `${shown}: ${(ours ?? error)?.message}`);
    counts[error === undefined ? "valid" : "invalid"]++;
    if (error !== undefined) continue;
    const latin1 = (bytes: Uint8Array) => Buffer.from(bytes).toString("latin1");
    assert.equal(latin1(formatZon(source)), latin1(formatted!), shown);
  }
  return counts;
}

testWith([ZIG], "generated documents are formatted as Zig formats them", () => {
  const random = new Random(SEED);
  const documents = Array.from({ length: rounds(2000) }, () => Buffer.from(generate(random)));
  assert.deepEqual(agree(documents), { valid: documents.length, invalid: 0 });
});

testWith([ZIG], "damaged documents are accepted exactly when Zig accepts them", () => {
  const random = new Random(SEED + 1);
  const damage = () => mutate(random, Buffer.from(generate(random)));
  const { valid, invalid } = agree(Array.from({ length: rounds(2000) }, damage));
  assert.ok(valid > rounds(100) && invalid > rounds(100));
});

testWith([ZIG], "odd literals are accepted exactly when Zig accepts them", () => {
  const random = new Random(SEED + 2);
  const literals = Array.from({ length: rounds(2000) }, () => Buffer.from(literalSoup(random)));
  const { valid, invalid } = agree(literals);
  assert.ok(valid > rounds(100) && invalid > rounds(100));
});

testWith([ZIG, CORPUS], "real files agree with Zig: whole, without indents, and damaged", () => {
  const random = new Random(SEED + 3);
  const files = zonFilesIn(CORPUS.path).map((path) => readFileSync(path));
  const flush = files.map((bytes) =>
    Buffer.from(bytes.toString("latin1").replace(/^ +/gm, ""), "latin1")
  );
  const small = files.filter((bytes) => bytes.length < 4000);
  const damaged = Array.from({ length: rounds(300) }, () => mutate(random, random.pick(small)));
  assert.ok(agree([...files, ...flush, ...damaged]).valid > 400);
});

testWith([ZIG], "bad literals and repeated fields are placed, and laid out, as Zig does it", () => {
  const sources = [
    ".{\n .a=1,\n .a=2}",
    ".{1,\n  -0}",
    ".{012}",
    '.{"a\\q"}',
    ".{.a=foo}",
    ".{-nan}",
  ];
  for (const { source, error, formatted } of askZig(sources.map((text) => Buffer.from(text)))) {
    const [{ line, column }] = checkZon(source);
    assert.deepEqual([line, column], [error!.line, error!.column]);
    assert.equal(Buffer.from(formatZon(source)).toString(), formatted!.toString());
  }
});

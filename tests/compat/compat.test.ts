// The two promises: a program written against a release keeps working, and what it stored opens.
// record.ts made the fixtures. Change a result by hand only where the release's was wrong.
import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { keeps, runCommands, workplace } from "./commands.ts";
import { runProgram } from "./library.ts";
import { runScripts } from "./scripts.ts";
import { Subject } from "./subject.ts";
import { lostFrom, surfaceOf } from "./surface.ts";
import { difference, filesIn, FIXTURES, readCases } from "./transcript.ts";
import { runWords } from "./words.ts";

const subject = new Subject();

async function assertKept(runs: AsyncIterable<readonly unknown[]>) {
  const broken = [];
  let count = 0;
  for await (const [one, actual, stderr = ""] of runs) {
    count++;
    if (!keeps(one, actual)) broken.push(`${difference(one, actual)}\n${stderr}`);
  }
  assert.ok(count > 0);
  assert.ok(broken.length === 0, `${broken.length} changed:\n${broken.slice(0, 20).join("")}`);
}

async function assertCommandsKept(name: string, stored?: string) {
  using folder = workplace();
  if (stored) cpSync(join(FIXTURES, stored), folder.path("out"), { recursive: true });
  await assertKept(runCommands(subject, readCases(name), folder.dir));
}

test("every released export, command, flag and route is still there", async () => {
  const recorded = readFileSync(join(FIXTURES, "surface.txt"), "utf8");
  assert.deepEqual(lostFrom(recorded, await surfaceOf(subject)), []);
});

test("a program written against the released library shows the same values", async () => {
  assert.deepEqual(await runProgram(subject), readCases("program.txt"));
});

for (const name of filesIn("scripts")) {
  test(`${name} gives the released results in every format`, () =>
    assertKept(runScripts(subject, readCases(name))));
}

test("every word that could be a name still can", () =>
  assertKept(runWords(subject, readCases("words.ziql"))));

test("the released command lines and requests give the same output and status", async () => {
  const runs = await Promise.allSettled(filesIn("commands").map((it) => assertCommandsKept(it)));
  assert.equal(runs.map(({ reason }) => reason?.message ?? "").join(""), "");
});

for (const stored of filesIn("stored")) {
  test(`what is in ${stored} opens whole, and can be written to`, () =>
    assertCommandsKept("read_stored.txt", stored));
}

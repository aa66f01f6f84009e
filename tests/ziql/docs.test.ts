// The examples of the ZiQL pages give the results that they show.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, RUNTIME, scratch, ziqOk } from "../support/cli.ts";
import { assertRecorded, read, Transcript } from "./transcript.ts";

const example = (name: string) => join(ROOT, "examples/database", name);

for (const page of ["ziql-tutorial.md", "ziql.md"]) {
  test(`the examples of ${page} give the results shown`, async () => {
    const path = join(ROOT, "docs", page);
    await using transcript = new Transcript({}, [
      read(example("allotments.schema")),
      read(example("fill.ziql")),
    ]);
    const parts = read(path).split(/(?<=^```ziql\n)([^]*?)(?=^```$)/m);
    assert.ok(parts.length > 20);
    for (let i = 1; i < parts.length; i += 2) parts[i] = await transcript.replay(parts[i]);
    assertRecorded(path, parts.join(""));
  });
}

test("the commands of database.md run", () => {
  const schema = read(example("allotments.schema"));
  using folder = scratch({
    "examples/database/allotments.schema": schema,
    "examples/database/fill.ziql": read(example("fill.ziql")),
    "next.schema": schema.replaceAll("Plot", "Bed").replace("area", "size"),
  });
  const outputs = read(join(ROOT, "docs/database.md")).match(/(?<=^ziq ).*?(?= > \S+$|$)/gm).map(
    (line) => {
      const words = [...line.matchAll(/(["'])(.*?)\1|\S+/g)].map((match) => match[2] ?? match[0]);
      return ziqOk(words, { cwd: folder.dir });
    },
  );
  assert.deepEqual(outputs.slice(2, 4), [
    '[{"number":1},{"number":3}]\n',
    '[{"joined":"2019-03-02"}]\n',
  ]);
  assert.match(outputs[5], /^rename struct Plot to Bed\nrename Plot.area to Bed.size$/m);
});

test("the example program runs", () => {
  const { stdout } = spawnSync(RUNTIME[0], [...RUNTIME.slice(1), example("example.ts")]);
  assert.equal(
    stdout.toString(),
    "pears: 5200 g\nbeans: 1550 g\nleeks: 1500 g\nbeans were picked by Ada, Bo, Cy, Di\n",
  );
});

// The .zid and datastor codecs, beside JSON on the same rows.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { readZidFile, Table, ZidWriter, zig } from "../mod.ts";
import { userOf } from "./data.ts";
import { median, type Sample, timed } from "./statistics.ts";

const COLUMNS = ["str", "str", "int", "str", "float"] as const;
const ROUNDS = 5;

async function sample(work: () => unknown): Promise<Sample> {
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) times.push((await timed(work))[0]);
  return { ms: median(times) };
}

export async function measureCodecs(
  folder: string,
  count: number,
): Promise<Record<string, Sample>> {
  const json = JSON.stringify(Array.from({ length: count }, (_, row) => userOf(row)));
  const users: ReturnType<typeof userOf>[] = JSON.parse(json);
  const tuples = users.map(({ name, email, age, city, score }) =>
    [name, email, age, city, score] as const
  );
  const [zid, store] = [join(folder, "users.zid"), join(folder, "users.db")];
  const type = zig.struct({
    name: zig.text,
    email: zig.text,
    age: zig.i32,
    city: zig.text,
    score: zig.f64,
  });
  rmSync(store, { force: true });
  {
    const table = await Table.open(store, type);
    for (const user of users) table.append(user);
    await table.save();
  }
  const samples = {
    stringify: await sample(() => JSON.stringify(users)),
    parse: await sample(() => JSON.parse(json)),
    writeZid: await sample(() => {
      rmSync(zid, { force: true });
      using writer = new ZidWriter(zid, COLUMNS);
      for (const tuple of tuples) writer.write(tuple);
    }),
    readZid: await sample(() => readZidFile(zid, COLUMNS).toArray()),
    decodeStore: await sample(async () => [...(await Table.open(store, type)).items()]),
  };
  assert.deepEqual(readZidFile(zid, COLUMNS).toArray().at(-1), tuples.at(-1));
  assert.deepEqual((await Table.open(store, type)).get(count)?.value, users.at(-1));
  return samples;
}

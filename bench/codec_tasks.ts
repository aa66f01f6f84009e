// The .zid and datastor codecs, beside JSON on the same rows.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { readZidFile, Table, ZidWriter, zig } from "../mod.ts";
import { userOf } from "./data.ts";
import { median, type Sample, timed } from "./statistics.ts";

const COLUMNS = ["str", "str", "int", "str", "float"] as const;
const ROUNDS = 9;

/** The works take turns, in both directions, so that none always inherits the same garbage. */
async function samplesOf(works: Record<string, () => unknown>): Promise<Record<string, Sample>> {
  const runs = Object.entries(works).map(([name, work]) => ({ name, work, times: [] as number[] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (let turn = 0; turn < runs.length; turn++) {
      const { work, times } = runs[round % 2 === 0 ? turn : runs.length - 1 - turn]!;
      times.push((await timed(work))[0]);
    }
  }
  return Object.fromEntries(runs.map(({ name, times }) => [name, { ms: median(times) }]));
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
  const samples = await samplesOf({
    stringify: () => JSON.stringify(users),
    writeZid(): void {
      rmSync(zid, { force: true });
      using writer = new ZidWriter(zid, COLUMNS);
      for (const tuple of tuples) writer.write(tuple);
    },
    parse: () => JSON.parse(json),
    readZid: () => readZidFile(zid, COLUMNS).toArray(),
    decodeStore: async () => [...(await Table.open(store, type)).items()],
  });
  assert.deepEqual(readZidFile(zid, COLUMNS).toArray().at(-1), tuples.at(-1));
  assert.deepEqual((await Table.open(store, type)).get(count)?.value, users.at(-1));
  return samples;
}

// A process that writes stores in the current folder, printing a line for each write that has succeeded.
import { writeSync } from "node:fs";
import process from "node:process";
import { Table, Timeline, zig } from "../../lib/datastor/mod.ts";

const [job, times = "Infinity"] = process.argv.slice(2);
const table = await Table.open("t.db", zig.text);
const events = await Timeline.open("t.events", zig.text);

async function increment(): Promise<void> {
  await table.load();
  table.put(1, String(Number(table.get(1)?.value ?? 0) + 1));
  await table.save().catch((error) =>
    error.code === "conflict" ? increment() : Promise.reject(error)
  );
}

for (let round = 0; round < Number(times); round++) {
  if (job === "contend") {
    await events.add(1, `${process.pid} ${round}`);
    await increment();
    continue;
  }
  // Each event repeats its parent's name, so a renumbering of only one file would show.
  const name = `${process.pid} ${round} ${"x".repeat(round * 997 % 20_000)}`;
  const id = table.append(name);
  await table.save();
  await events.add(id, name);
  writeSync(1, `${process.pid} ${round} \n`);
  if (table.size <= 3) continue;
  table.delete(table.items()[0].id);
  await table.vacuum(events);
}

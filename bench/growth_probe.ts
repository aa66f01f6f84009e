import { readFileSync } from "node:fs";
import { openDatabase } from "../mod.ts";
import { GROWTH } from "./growth_tasks.ts";
import { type Sample, timed } from "./statistics.ts";

/** All that this process has passed to the operating system to write. Only Linux tells. */
function bytesWritten(): number {
  return Number(/^wchar: (\d+)/m.exec(readFileSync("/proc/self/io", "utf8"))![1]);
}

/** The time of one task on a new database, and the megabytes that it writes in place of a time. */
export async function measureGrowth(
  path: string,
  name: string,
  size: number,
): Promise<Record<"time" | "written", Sample>> {
  const task = GROWTH[name]!;
  await using db = await openDatabase(path, { schema: task.schema, logLevel: "off" });
  await task.prepare?.(db, size);
  const before = bytesWritten();
  const [ms] = await timed(() => task.run(db, size));
  // Closing copies the log into the file, which a small run would otherwise be spared.
  await db.close();
  return { time: { ms }, written: { ms: (bytesWritten() - before) / 1e6 } };
}

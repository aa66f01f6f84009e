// Reads the apiary's stores, and adds a visit to a copy of its events.
// Run it with: deno run -A examples/datastor/example.ts
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Table, Timeline, zig } from "../../lib/datastor/mod.ts";

const Hive = zig.struct({ name: zig.text, frames: zig.u8, queen_year: zig.u16, marked: zig.bool });
const Visit = zig.struct({ weight_kg: zig.f32, note: zig.optional(zig.text) });

const folder = mkdtempSync(join(tmpdir(), "apiary-"));
copyFileSync(new URL("visits.events", import.meta.url), join(folder, "visits.events"));
const hives = await Table.open(new URL("hives.db", import.meta.url), Hive);
const visits = await Timeline.open(join(folder, "visits.events"), Visit);

visits.subscribe(2, ({ value }) => console.log(`new visit to hive 2: ${value.note}`));
await visits.add(2, { weight_kg: 24.5, note: "fed for winter" });

const midsummer = Date.UTC(2024, 5, 21) / 1000;
for (const { id, value: hive } of hives) {
  const [then, now] = [visits.forAt(id, midsummer), visits.latestFor(id)];
  console.log(
    `${hive.name}: ${then?.value.weight_kg} kg at midsummer, ${now?.value.weight_kg} kg now`,
  );
}
rmSync(folder, { recursive: true });

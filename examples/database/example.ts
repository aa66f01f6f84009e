// Fills a database in memory, and asks it a few things. Run it with `deno run -A` or `bun`.
import { readFileSync } from "node:fs";
import { openDatabase } from "../../mod.ts";

const beside = (name: string): string => readFileSync(new URL(name, import.meta.url), "utf8");

await using db = await openDatabase(":memory:", { schema: beside("allotments.schema") });
await db.run(beside("fill.ziql"));

await db.transaction(async (transaction) => {
  await transaction.query`UPDATE Plot {number = ${3}} TO (tended_by APPEND {name = ${"Di"}})`;
  await transaction.query`ADD Harvest (plot = {number = ${3}}, crop = ${"beans"}, grams = ${250})`;
});

const totals = await db.run<{ crop: string; sum_grams: number }>(
  "GRAB Harvest [crop, SUM(grams)] |DESC sum_grams|",
);
for (const { crop, sum_grams } of totals) console.log(`${crop}: ${sum_grams} g`);

const growers = await db.run<{ name: string }>(
  "GRAB Harvest.plot.tended_by [name] {crop = $crop}",
  { crop: "beans" },
);
console.log(`beans were picked by ${growers.map(({ name }) => name).join(", ")}`);

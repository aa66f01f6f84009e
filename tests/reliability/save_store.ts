// Appends a batch to a datastor table and saves it, again and again, printing a line each time.
import { writeSync } from "node:fs";
import process from "node:process";
import { Table, zig } from "../../lib/datastor/mod.ts";

export const BATCH = 200;
export const openStore = (path: string) => Table.open(path, zig.struct({ text: zig.text }));

if (import.meta.main) {
  try {
    const table = await openStore(process.argv[2]);
    for (let save = 0; save < Number(process.argv[3]); save++) {
      for (let i = 0; i < BATCH; i++) table.append({ text: `row ${i} `.repeat(8) });
      await table.save();
      writeSync(1, "saved\n");
    }
  } catch (error) {
    writeSync(2, `${error.name === "ZiqError" ? "error" : "internal error"}: ${error.message}\n`);
    process.exit(1);
  }
}

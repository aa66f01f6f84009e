// Several callers write through one handle, so that they share commits. Each write prints a line.
import { writeSync } from "node:fs";
import process from "node:process";
import { openDatabase } from "../../mod.ts";

export const CALLERS = 8;
export const WRITES_EACH = 8;

const STEP = "UPDATE T {k = 0} TO (n += 1) => ADD T (s = 'entry')";
const REFUSED = "BEGIN UPDATE T {k = 0} TO (n += 1000); ADD T (k = 0) COMMIT";

async function write(db) {
  for (let i = 0; i < WRITES_EACH; i++) {
    const refused = db.run(REFUSED).catch(() => {});
    await db.run(STEP);
    writeSync(1, "written\n");
    await refused;
  }
}

if (import.meta.main) {
  try {
    await using db = await openDatabase("db");
    const ends = await Promise.allSettled(Array.from({ length: CALLERS }, () => write(db)));
    for (const end of ends) if (end.status === "rejected") throw end.reason;
  } catch (error) {
    writeSync(2, `${error.name === "ZiqError" ? "error" : "internal error"}: ${error.message}\n`);
    process.exit(1);
  }
}

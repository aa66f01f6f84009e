// Holds the writers' lock of a store until its standard input ends.
import { readFileSync, writeSync } from "node:fs";
import process from "node:process";
import { withLocks } from "../../lib/files/lock.ts";

await withLocks([process.argv[2]], () => {
  writeSync(1, "held\n");
  readFileSync(0);
});

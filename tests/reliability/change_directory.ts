// Opens a database by a relative path, changes directory, and then writes to it.
import process from "node:process";
import { openDatabase } from "../../mod.ts";

const [path, directory] = process.argv.slice(2);
await using db = await openDatabase(path, { schema: "T (n: int)", logLevel: "off" });
process.chdir(directory);
await db.run("ADD T (n = 1)");

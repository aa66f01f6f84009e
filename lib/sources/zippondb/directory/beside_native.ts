// A ziq database and ZipponDB's both live in DATA/, where each program overlooks the other's files.
import { join } from "node:path";
import { fs } from "../../../files/node.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { DATA, fileNumber } from "./names.ts";

function namesIfListable(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    // It is a file, or not this user's to list, and neither is a reason to refuse the database.
    return [];
  }
}

/** A warning if ZipponDB has made a database of its own in the directory of a ziq database. */
export function secondDatabaseIn(directory: string): Diagnostic[] {
  const data = join(directory, DATA);
  const isStruct = (name: string): boolean =>
    !name.startsWith("ziq.db") &&
    namesIfListable(join(data, name)).some((file) => fileNumber(file) !== undefined);
  if (!namesIfListable(data).some(isStruct)) return [];
  return [{
    severity: "warning",
    path: directory,
    message:
      "this directory holds both a ziq database and ZipponDB's, and neither has the other's rows",
    hint: "ziq uses its own; move the folders in DATA to NEW_DIR/DATA and the file schema to " +
      'NEW_DIR,\nand then --db NEW_DIR opens ZipponDB\'s, and "ziq import NEW_DIR" adds its rows',
  }];
}

/** For whoever gets a ziq database by asking in ZipponDB's way. */
export function notForZippondb(directory: string): Diagnostic {
  return {
    severity: "warning",
    path: directory,
    message: "created a ziq database, whose rows ZipponDB itself cannot see",
    hint: 'for a directory that both can use, run "ziq db new DIR --kind zippondb"',
  };
}

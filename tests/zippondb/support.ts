import { cpSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { ROOT, scratch, ziqOk } from "../support/cli.ts";

export const FIXTURES = join(ROOT, "tests/zippondb/fixtures");
export const CASES = readdirSync(FIXTURES);

/** A scratch folder with a copy of a case's directory as `db`. */
export function copyOfCase(name: string) {
  const dir = scratch();
  cpSync(join(FIXTURES, name, "db"), dir.path("db"), { recursive: true });
  return dir;
}

/** Every file below a folder, as text that changes when a file does. */
export function contentsOf(folder: string) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name)).sort();
  return Object.fromEntries(paths.map((path) => [
    relative(folder, path).replaceAll("\\", "/"),
    statSync(path).isFile() ? readFileSync(path, "latin1") : null,
  ]));
}

export function readNdjson(path: string) {
  return readFileSync(path, "utf8").split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

/** The results of a script, run by the real command line. */
export function run(db: string, script: string) {
  return ziqOk(["run", "--db", db], { input: script }).trim().split("\n").map((l) => JSON.parse(l));
}

import { Pace } from "../../engine/pace.ts";
import { isFile } from "../../files/walk.ts";
import { Cache } from "../../sources/table/cache.ts";
import { databaseFile, isNativeDirectory } from "../../sources/native/directory.ts";
import { inspect } from "../../sources/native/damage/inspect.ts";
import { salvage } from "../../sources/native/damage/salvage.ts";
import { SqliteContainer } from "../../sources/native/sqlite/container.ts";
import { isDamage, unlessDamaged } from "../../sources/native/sqlite/failure.ts";
import { SqlitePages } from "../../sources/native/damage/sqlite_pages.ts";
import { loadState } from "../../sources/native/format/state.ts";
import { FIRST_FORMAT, formatFor } from "../../sources/native/format/version.ts";
import { secondDatabaseIn } from "../../sources/zippondb/directory/beside_native.ts";
import { isZipponDirectory } from "../../sources/zippondb/source.ts";
import { verifyZipponDirectory } from "../../sources/zippondb/verify.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { parseSchema } from "../../ziql/schema/parser.ts";
import { openConnection } from "../connection.ts";
import { describeBreach, findBreaches } from "./constraint_check.ts";

const CACHE_BYTES = 256 * 2 ** 20;

/** Whether rows are held to their schema; with "newer", only to one that format 1 cannot hold. */
type Constraints = boolean | "newer";

/** The file of a ziq database, given its directory or the file itself. `work` is for the error. */
export function nativeFileAt(path: string, work: string): string {
  if (isFile(path)) return path;
  if (isNativeDirectory(path)) return databaseFile(path);
  if (!isZipponDirectory(path)) {
    throw new ZiqError("not-found", "there is no database or backup here", {
      path,
    });
  }
  const hint = '"ziq db convert NEW_DIR" copies it into a ziq database';
  throw new ZiqError("invalid", `cannot ${work} a ZipponDB directory`, {
    path,
    hint,
  });
}

async function damageIfItOpens(
  file: string,
  pace: Pace,
  constraints: Constraints,
  warnings: Diagnostic[],
): Promise<string[]> {
  const container = new SqliteContainer(file);
  warnings.push(...container.warnings);
  try {
    const reader = container.read();
    const state = loadState(
      { container, cache: new Cache(CACHE_BYTES) },
      reader,
    );
    const found: string[] = [];
    for (const finding of inspect(container, reader, state)) {
      if (finding !== undefined) found.push(finding);
      await pace.step();
    }
    const isChecked = constraints === "newer"
      ? formatFor(state.schema) > FIRST_FORMAT
      : constraints;
    if (found.length > 0 || !isChecked) return found;
    return (await findBreaches(state, pace)).map(describeBreach);
  } finally {
    container.close();
  }
}

/** Reads all of a database file and lists what is damaged, then the rows that break `constraints`. */
export async function verifyFile(
  file: string,
  pace: Pace,
  { constraints }: { constraints: Constraints },
): Promise<Diagnostic[]> {
  const warnings: Diagnostic[] = [];
  let found: string[];
  try {
    found = await damageIfItOpens(file, pace, constraints, warnings);
  } catch (error) {
    if (!isDamage(error)) throw error;
    using pages = new SqlitePages(file);
    const losses = unlessDamaged(() => salvage(file, pages).losses);
    const cut = losses !== undefined && pages.isCut;
    found = [cut ? "the file is cut off" : error.reason, ...losses ?? []];
  }
  const errors = found.slice(0, LIMITS.diagnostics)
    .map((message): Diagnostic => ({ severity: "error", path: file, message }));
  return [...warnings, ...errors];
}

/** ZipponDB knows nothing of checks and enums, so its own writes may have broken them. */
async function verifyZippon(path: string, pace: Pace): Promise<Diagnostic[]> {
  const findings = await verifyZipponDirectory(path, parseSchema);
  if (findings.some(({ severity }) => severity === "error")) return findings;
  using connection = await openConnection(path, { readOnly: true, logLevel: "off" });
  using snapshot = connection.source.read();
  if (formatFor(snapshot.schema) === FIRST_FORMAT) return findings;
  const broken = (await findBreaches(snapshot, pace)).filter(({ rule }) =>
    rule === "check" || rule === "enum"
  );
  return findings.concat(
    broken.map((each) => ({ severity: "error", path, message: describeBreach(each) })),
  );
}

/** Checks a ziq database, a backup or a ZipponDB directory. An error is damage; a warning is not. */
export async function verify(
  path: string,
  pace = new Pace(),
): Promise<Diagnostic[]> {
  if (isZipponDirectory(path)) return await verifyZippon(path, pace);
  const findings = await verifyFile(nativeFileAt(path, "verify"), pace, {
    constraints: true,
  });
  return [...secondDatabaseIn(path), ...findings];
}

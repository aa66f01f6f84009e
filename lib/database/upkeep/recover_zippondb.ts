// Recovers a ZipponDB directory into another, so that ZipponDB can go on with it.
import type { Schema } from "../../columns/schema.ts";
import type { Pace } from "../../engine/pace.ts";
import { Remains } from "../../sources/zippondb/damage/remains.ts";
import { StructSalvage } from "../../sources/zippondb/damage/salvage.ts";
import { DATA } from "../../sources/zippondb/directory/names.ts";
import { openZipponSource } from "../../sources/zippondb/source.ts";
import {
  buildZipponDirectory,
  packerFor,
  writeSchemaFiles,
} from "../../sources/zippondb/write/export.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { parseSchema } from "../../ziql/schema/parser.ts";
import { printSchema } from "../../ziql/schema/printer.ts";
import { type Breach, describeBreach, findBreaches, relaxedSchema } from "./constraint_check.ts";

const SYNTAX = { parseSchema, printSchema };

/** ZipponDB enforces no constraint, and of those only a repeated value makes a directory damaged. */
async function brokenUniques(directory: string, pace: Pace): Promise<Breach[]> {
  const source = openZipponSource(directory, SYNTAX);
  try {
    using snapshot = source.read();
    return (await findBreaches(snapshot, pace)).filter(({ rule }) => rule === "unique");
  } finally {
    source.close();
  }
}

/** `given` takes the place of the directory's own schema. Nothing in `directory` is changed. */
export async function recoverZippondb(
  directory: string,
  newDirectory: string,
  given: Schema | undefined,
  pace: Pace,
): Promise<{ rows: number; losses: string[] }> {
  const losses: string[] = [];
  let [rows, unlisted] = [0, 0];
  const lose = (message: string): void => {
    if (losses.length < LIMITS.diagnostics) losses.push(message);
    else unlisted++;
  };
  const remains = new Remains(directory, lose);
  const schema = given ?? remains.schema(parseSchema);
  for (const name of remains.structs()) {
    if (schema.structs.some((struct) => struct.name === name)) continue;
    lose(`${DATA}/${name} is left out, as the schema lacks that struct; --schema FILE can give it`);
  }
  await buildZipponDirectory(newDirectory, async (draft) => {
    writeSchemaFiles(draft, schema, SYNTAX);
    for (const struct of schema.structs) {
      const salvage = new StructSalvage(struct, remains, packerFor(draft, struct.name), lose);
      for (const _ of salvage.run()) await pace.step();
      rows += salvage.rowCount;
    }
    const breaches = await brokenUniques(draft, pace);
    for (const each of breaches) lose(`${describeBreach(each)}, so the new schema drops @unique`);
    if (breaches.length > 0) writeSchemaFiles(draft, relaxedSchema(schema, breaches), SYNTAX);
  });
  if (unlisted > 0) losses.push(`and ${counted(unlisted, "more loss", "more losses")}`);
  return { rows, losses };
}

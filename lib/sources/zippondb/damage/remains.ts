// The files of a damaged directory, found without trusting any of them.
import { join } from "node:path";
import type { Schema } from "../../../columns/schema.ts";
import { fs } from "../../../files/node.ts";
import { readText } from "../../../files/read.ts";
import { isDirectory } from "../../../files/walk.ts";
import { ZiqError } from "../../../text/error.ts";
import { checkNotOvertaken, readJournal } from "../directory/journal.ts";
import { namesIn } from "../directory/listing.ts";
import {
  DATA,
  dataPath,
  fileNumber,
  FULL_SCHEMA,
  parseDataPath,
  SCHEMA,
  WORK,
} from "../directory/names.ts";
import { readSchema, type SchemaSyntax } from "../directory/schema_text.ts";

/** Told of each thing that is lost or changed. */
export type Lose = (message: string) => void;

/** One numbered data file. The names are relative to the directory. */
export interface NumberedFile {
  readonly name: string;
  readonly exists: boolean;
  /** ZipponDB's unfinished rewrite of it, if it left one. */
  readonly rewrite: string | undefined;
}

/** Runs work, and gives the reason instead if it fails as a damaged file would make it. */
export function attempt<T>(work: () => T): T | { readonly failure: string } {
  try {
    return work();
  } catch (error) {
    if (error instanceof ZiqError) return { failure: error.reason };
    throw error;
  }
}

export class Remains {
  readonly #directory: string;
  readonly #lose: Lose;
  /** By target, the steps of a committed write that is not all in place. */
  readonly #moves = new Map<string, string | null>();

  constructor(directory: string, lose: Lose) {
    this.#directory = directory;
    this.#lose = lose;
    const steps = attempt(() => {
      const journal = readJournal(directory);
      checkNotOvertaken(directory, journal);
      return journal;
    });
    if ("failure" in steps) lose(`${steps.failure}, so that write may be there only in part`);
    else for (const { target, staged } of steps) this.#moves.set(target, staged);
  }

  /** Where a file's content is; undefined if there is none. */
  pathOf(name: string): string | undefined {
    const staged = this.#moves.get(name);
    const places = staged === null
      ? []
      : staged === undefined
      ? [name]
      : [`${WORK}/${staged}`, name];
    return places.map((place) => join(this.#directory, place)).find((path) => fs.existsSync(path));
  }

  /** The folders that hold anything. */
  structs(): string[] {
    const data = join(this.#directory, DATA);
    return namesIn(data).filter((name) =>
      this.#namesOf(name).some((file) => {
        const path = this.pathOf(`${DATA}/${name}/${file}`);
        return path !== undefined && /\.zid(\.new)?$/.test(file) && fs.statSync(path).size > 0;
      })
    );
  }

  /** A struct's files, in numeric order. */
  files(struct: string): NumberedFile[] {
    const names = new Set(this.#namesOf(struct));
    const numbers = new Set<number>();
    for (const name of names) {
      const number = fileNumber(name.replace(/\.new$/, ""));
      if (number !== undefined) numbers.add(number);
      else this.#lose(`${DATA}/${struct}/${name} is not a data file, and is left out`);
    }
    for (const [target, staged] of this.#moves) {
      const move = parseDataPath(target);
      if (move?.struct !== struct) continue;
      if (staged === null) numbers.delete(move.number);
      else numbers.add(move.number);
    }
    return [...numbers].sort((a, b) => a - b).map((number) => {
      const name = dataPath(struct, number);
      const rewrite = names.has(`${number}.zid.new`) ? `${name}.new` : undefined;
      return { name, exists: this.pathOf(name) !== undefined, rewrite };
    });
  }

  /** The schema that describes most of the data, from whichever of its two files can be read. */
  schema(parseSchema: SchemaSyntax["parseSchema"]): Schema {
    const held = this.structs();
    const [plain, full] = [SCHEMA, FULL_SCHEMA].map((name) =>
      attempt(() => {
        const path = this.pathOf(name);
        const text = path && readText(path);
        const { schema } = readSchema(this.#directory, { schemaText: text }, parseSchema);
        const described = schema.structs.filter((struct) => held.includes(struct.name)).length;
        return { text, schema, described };
      })
    );
    if ("failure" in full!) {
      this.#lose(`${FULL_SCHEMA} cannot be read, so its defaults and constraints are lost`);
    } else if (full!.schema.structs.length > 0) {
      if ("failure" in plain! || plain!.described < full!.described || !plain!.text?.trim()) {
        this.#lose(`${SCHEMA} is damaged or missing, so ${FULL_SCHEMA} is used in its place`);
        return full!.schema;
      }
      const texts = { schemaText: plain!.text, fullSchemaText: full!.text };
      const { schema, isFullStale } = readSchema(this.#directory, texts, parseSchema);
      if (isFullStale) this.#lose(`${FULL_SCHEMA} no longer fits ${SCHEMA}, and is left out`);
      return schema;
    }
    if (!("failure" in plain!) && (plain!.text?.trim() || held.length === 0)) return plain!.schema;
    const why = "failure" in plain! ? `cannot be read (${plain.failure})` : "is missing or empty";
    throw new ZiqError("damaged", `the schema ${why}, and the rows do not tell their types`, {
      path: join(this.#directory, SCHEMA),
      hint: "give the schema that they were written with: --schema FILE",
    });
  }

  #namesOf(struct: string): string[] {
    const folder = join(this.#directory, DATA, struct);
    const names = isDirectory(folder) ? attempt(() => namesIn(folder)) : [];
    return "failure" in names ? [] : names;
  }
}

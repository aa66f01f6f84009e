// Finds the schema that a .ziql file is checked against.
import { dirname, isAbsolute, join, resolve } from "node:path";
import type { Schema } from "../../lib/columns/schema.ts";
import { Snapshot } from "../../lib/files/snapshot.ts";
import { isDirectory } from "../../lib/files/walk.ts";
import { decodeText } from "../../lib/text/decode.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { folderWith, upwardsFrom } from "../../lib/zon/project/folders.ts";
import { settingsAround } from "../../lib/zon/project/project.ts";
import { SETTINGS_NAME } from "../../lib/zon/project/settings_file.ts";
import { parseConfiguration } from "../settings/configuration.ts";

/** A schema, the reason why the one that is named cannot be read, or undefined if there is none. */
export type Found = Schema | ZiqError | undefined;

/** What a database's schema changes with: ziq's own, and ZipponDB's. */
const DATABASE_FILES = ["DATA/ziq.db", "DATA/ziq.db-wal", "schema"];

export class Schemas {
  readonly #unsaved: ReadonlyMap<string, Uint8Array>;
  readonly #byFile = new Map<string, Promise<Found>>();
  #disk: Snapshot;

  constructor(unsaved: ReadonlyMap<string, Uint8Array>) {
    this.#unsaved = unsaved;
    this.#disk = new Snapshot(unsaved);
  }

  for(path: string): Promise<Found> {
    if (!this.#byFile.has(path)) {
      const found = this.#find(path).catch((error) =>
        error instanceof ZiqError ? error : Promise.reject(error)
      );
      this.#byFile.set(path, found);
    }
    return this.#byFile.get(path)!;
  }

  forget(): void {
    this.#byFile.clear();
    this.#disk = new Snapshot(this.#unsaved);
  }

  hasChanged(): boolean {
    return this.#disk.hasChanged();
  }

  async #find(path: string): Promise<Schema | undefined> {
    if (!isAbsolute(path)) return undefined;
    const file = settingsAround(dirname(path), this.#disk)?.schema ?? this.#fileNear(path);
    if (file !== undefined) return parseSchema(this.#text(file), file);
    const home = folderWith(this.#disk, dirname(path), SETTINGS_NAME);
    const settings = home && join(home, SETTINGS_NAME);
    const db = settings ? parseConfiguration(settings, this.#text(settings)).db : undefined;
    return db !== undefined && isDirectory(db) ? await this.#ofDatabase(resolve(db)) : undefined;
  }

  /** The .schema of the same name, or else the only one in the nearest folder that has any. */
  #fileNear(path: string): string | undefined {
    const namesake = path.replace(/\.ziql$/, ".schema");
    if (namesake !== path && this.#disk.isFile(namesake)) return namesake;
    for (const folder of upwardsFrom(dirname(path))) {
      const files = this.#disk.list(folder, ".schema", () => false);
      const isTop = [SETTINGS_NAME, ".git"].some((name) => this.#disk.exists(join(folder, name)));
      if (files.length > 0 || isTop) return files.length === 1 ? files[0] : undefined;
    }
  }

  #text(path: string): string {
    const bytes = this.#disk.read(path);
    if (bytes === undefined) throw new ZiqError("not-found", "cannot read this file", { path });
    return decodeText(bytes, path);
  }

  async #ofDatabase(path: string): Promise<Schema> {
    const disk = this.#disk;
    const { openConnection } = await import("../../lib/database/connection.ts");
    try {
      using connection = await openConnection(path, {
        readOnly: true,
        threads: 1,
        logLevel: "off",
      });
      return connection.source.peek(({ schema }) => schema);
    } finally {
      // Only now, since opening a database touches these.
      for (const name of DATABASE_FILES) disk.isFile(join(path, name));
    }
  }
}

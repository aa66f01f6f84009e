import { join } from "node:path";
import { findStruct, type Schema } from "../../../columns/schema.ts";
import type { Change, Transaction } from "../../../columns/source.ts";
import { targetOf } from "../../../columns/types.ts";
import { ZiqError } from "../../../text/error.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import { ColumnTable } from "../../table/column_table.ts";
import { closeForReplacing } from "../read/data_file.ts";
import { changedMeanwhile } from "../read/decode_job.ts";
import { type Draft, DraftWriter } from "./draft.ts";
import { listDirectory } from "../directory/listing.ts";
import { DATA, dataPath, FULL_SCHEMA, SCHEMA } from "../directory/names.ts";
import { checkValues, CONVERT_HINT, refuseInPlace } from "./rows_out.ts";
import { schemaFiles, type SchemaSyntax, storedColumns } from "../directory/schema_text.ts";
import { Staging } from "../directory/staging.ts";
import { addsOldIds, withStaleLinksMarked } from "./stale_links.ts";
import { DirectoryState, type Resources } from "../read/state.ts";

/** All that a savepoint has to remember. It is replaced, never changed. */
interface Progress {
  readonly base: DirectoryState;
  readonly schema: Schema;
  readonly changesSchema: boolean;
  /** The structs that differ from `base`. */
  readonly drafts: ReadonlyMap<string, Draft>;
}

export interface TransactionHost extends SchemaSyntax, Resources {
  readonly directory: string;
}

/** Gathers changes in memory. No file is touched before `commit`. */
export class ZipponTransaction implements Transaction {
  readonly #host: TransactionHost;
  readonly #startedMs = Date.now();
  readonly #states: DirectoryState[];
  #lock: Disposable | undefined;
  #now: Progress;

  /** Takes over the lock, and one hold on `base`. */
  constructor(host: TransactionHost, base: DirectoryState, lock: Disposable) {
    this.#host = host;
    this.#states = [base];
    this.#lock = lock;
    this.#now = { base, schema: base.schema, changesSchema: false, drafts: new Map() };
  }

  get schema(): Schema {
    return this.#now.schema;
  }

  table(struct: string): ColumnTable {
    return this.#now.drafts.get(struct)?.table ?? this.#now.base.table(struct);
  }

  async prepare(struct: string, columns: readonly number[]): Promise<void> {
    const { base, schema } = this.#now;
    if (schema === base.schema) await base.prepare(struct, columns);
  }

  apply(change: Change): void {
    if (change.kind === "schema") return this.#reshape(change);
    const draft = this.#draft(change.struct);
    const cells: number[] = [];
    if (change.kind !== "delete") {
      change.columns.forEach((vector, column) => {
        if (vector === null) return;
        checkValues(draft.table.struct, column, vector, refuseInPlace);
        if (draft.sources[column]! >= 0) cells.push(draft.sources[column]!);
      });
    }
    const update = change.kind === "update"
      ? { rows: change.rows.slice(), cells, earlier: draft.update }
      : draft.update;
    const next = { ...draft, table: draft.table.apply(change), update };
    this.#now = { ...this.#now, drafts: new Map(this.#now.drafts).set(change.struct, next) };
  }

  savepoint(): () => void {
    const saved = this.#now;
    return () => void (this.#now = saved);
  }

  commit(): void {
    const { directory } = this.#host;
    const { base, drafts, changesSchema } = this.#now;
    if (this.#lock === undefined) throw new ZiqError("invalid", "this transaction has ended");
    try {
      if (drafts.size === 0 && !changesSchema) return;
      using staging = new Staging(directory);
      for (const draft of this.#draftsToWrite()) {
        new DraftWriter(draft, (struct) => this.table(struct)).stage(staging);
      }
      if (changesSchema) this.#stageSchema(staging);
      if (listDirectory(directory).signature !== base.listing.signature) {
        throw changedMeanwhile(directory);
      }
      closeForReplacing(this.#host.caches, staging.paths);
      staging.commit();
    } finally {
      this.#unlock();
    }
  }

  [Symbol.dispose](): void {
    this.#unlock();
    for (const state of this.#states.splice(0)) state.release();
  }

  #unlock(): void {
    this.#lock?.[Symbol.dispose]();
    this.#lock = undefined;
  }

  #draft(name: string): Draft {
    const { base, drafts } = this.#now;
    const known = drafts.get(name);
    if (known !== undefined) return known;
    const table = base.table(name);
    const stored = storedColumns(table.struct);
    const sources = table.struct.members.map((_, column) => stored.indexOf(column));
    return { table, stored: table.struct, files: base.files(name), sources, update: undefined };
  }

  #draftsToWrite(): Iterable<Draft> {
    const drafts = new Map(this.#now.drafts);
    for (const [name, target] of this.#now.drafts) {
      if (!addsOldIds(target, this.#startedMs)) continue;
      for (const struct of this.schema.structs) {
        for (const column of storedColumns(struct)) {
          if (targetOf(struct.members[column]!.type) !== name) continue;
          const draft = drafts.get(struct.name) ?? this.#draft(struct.name);
          const marked = withStaleLinksMarked(draft, column, target);
          if (marked !== draft) drafts.set(struct.name, marked);
        }
      }
    }
    return drafts.values();
  }

  #reshape({ schema, origins }: Change & { kind: "schema" }): void {
    schemaFiles(schema, this.#host, CONVERT_HINT);
    if (this.schema.structs.length === 0 && !this.#now.changesSchema) return this.#attach(schema);
    const { base } = this.#now;
    const drafts = new Map(schema.structs.map((struct): [string, Draft] => {
      this.#checkFolderIsFree(struct.name);
      const origin = origins.get(struct.name);
      if (origin === undefined) {
        const table = ColumnTable.of(struct, undefined, base.layout);
        const sources = struct.members.map(() => -1);
        return [struct.name, { table, stored: undefined, files: [], sources, update: undefined }];
      }
      const old = this.#draft(origin.struct);
      const table = old.table.reshaped(struct, origin.columns);
      const sources = origin.columns.map((column) => old.sources[column] ?? -1);
      return [struct.name, { ...old, table, sources }];
    }));
    this.#now = { base, schema, changesSchema: true, drafts };
  }

  /** A first schema describes whatever files are there already. */
  #attach(schema: Schema): void {
    const base = new DirectoryState(this.#now.base.listing, schema, this.#host);
    this.#states.push(base);
    if (!base.open()) throw changedMeanwhile(this.#host.directory);
    const before = this.#now;
    this.#now = { base, schema, changesSchema: true, drafts: new Map() };
    try {
      const drafts = new Map(schema.structs.map(({ name }) => [name, this.#draft(name)]));
      this.#now = { ...this.#now, drafts };
    } catch (error) {
      this.#now = before;
      throw error;
    }
  }

  #checkFolderIsFree(name: string): void {
    const { schema, listing } = this.#now.base;
    if (findStruct(schema, name) !== undefined) return;
    for (const [folder, files] of listing.files) {
      // Many file systems ignore letter case.
      const isInTheWay = folder === name
        ? files.some(({ size }) => size > 0)
        : folder.toLowerCase() === name.toLowerCase();
      if (!isInTheWay) continue;
      throw new ZiqError("conflict", `this folder is in the way of the new struct ${name}`, {
        path: join(this.#host.directory, DATA, folder),
        hint: folder === name
          ? "it holds rows that the schema does not describe; move it elsewhere"
          : "to change only the letter case of a name, rename it twice",
      });
    }
  }

  #stageSchema(staging: Staging): void {
    const { base, schema, drafts } = this.#now;
    const { plain, full } = schemaFiles(schema, this.#host, CONVERT_HINT);
    staging.put(SCHEMA, encodeUtf8(plain));
    if (full === undefined) staging.remove(FULL_SCHEMA);
    else staging.put(FULL_SCHEMA, encodeUtf8(full));
    for (const { name } of base.schema.structs) {
      if (drafts.get(name)?.stored?.name === name) continue;
      for (const { entry } of base.files(name)) staging.remove(dataPath(name, entry.number));
    }
  }
}

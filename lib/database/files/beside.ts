// The tables of files as a source, alone or beside a database's.
import { findStruct, indexOfName, type Schema, type Struct } from "../../columns/schema.ts";
import type { Snapshot, Source, Table, Transaction, View } from "../../columns/source.ts";
import type { ValueType } from "../../columns/types.ts";
import { ZiqError } from "../../text/error.ts";

/** The files' structs as one script sees them. */
export interface FileTables extends Disposable {
  readonly structs: readonly Struct[];
  /** `view` has the tables that links lead to. */
  table(struct: string, view: View): Table;
}

/** Added to the name of a stored struct that a file's hides. Links to it still lead there. */
const HIDDEN = " (stored)";

export function cannotChangeFiles(): ZiqError {
  const hint = 'load them into a database with "ziq import" first';
  return new ZiqError("invalid", "files can be queried but not changed", { hint });
}

/** The database's structs, with those that a file hides under other names. */
export function shownBeside(files: readonly string[], { structs }: Schema): Struct[] {
  const shown = (name: string): string => files.includes(name) ? name + HIDDEN : name;
  const retargeted = (type: ValueType): ValueType =>
    type.kind === "link"
      ? { ...type, target: shown(type.target) }
      : type.kind === "array"
      ? { ...type, element: retargeted(type.element) }
      : type;
  if (!structs.some(({ name }) => files.includes(name))) return [...structs];
  return structs.map((struct) => ({
    ...struct,
    name: shown(struct.name),
    members: struct.members.map((member) => ({ ...member, type: retargeted(member.type) })),
  }));
}

function withStruct(table: Table, struct: Struct): Table {
  return table.struct === struct ? table : new Proxy(table, {
    get(own, key): unknown {
      const value = key === "struct" ? struct : Reflect.get(own, key);
      return typeof value === "function" ? value.bind(own) : value;
    },
  });
}

class Beside implements View {
  readonly schema: Schema;
  readonly #stored: View;
  readonly #files: FileTables;
  readonly #tables = new Map<string, Table>();

  constructor(stored: View, files: FileTables) {
    const names = files.structs.map(({ name }) => name);
    this.schema = { structs: [...files.structs, ...shownBeside(names, stored.schema)] };
    this.#stored = stored;
    this.#files = files;
  }

  /** A struct's name in the database, or undefined if it is a file's. */
  storedName(struct: string): string | undefined {
    const at = indexOfName(this.schema.structs, struct);
    return this.#stored.schema.structs[at - this.#files.structs.length]?.name;
  }

  table(struct: string): Table {
    const stored = this.storedName(struct);
    if (stored !== undefined) {
      return withStruct(this.#stored.table(stored), findStruct(this.schema, struct)!);
    }
    const tables = this.#tables;
    if (!tables.has(struct)) tables.set(struct, this.#files.table(struct, this));
    return tables.get(struct)!;
  }

  async prepare(struct: string, columns: readonly number[]): Promise<void> {
    const stored = this.storedName(struct);
    if (stored !== undefined) await this.#stored.prepare?.(stored, columns);
  }
}

function snapshotBeside(stored: Snapshot, files: FileTables): Beside & Snapshot {
  return Object.assign(new Beside(stored, files), {
    [Symbol.dispose]: () => stored[Symbol.dispose](),
  });
}

function transactionBeside(stored: Transaction, files: FileTables): Transaction {
  const view = snapshotBeside(stored, files);
  const inStore = <T extends { struct: string }>(change: T): T => ({
    ...change,
    struct: view.storedName(change.struct)!,
  });
  return Object.assign(
    view,
    {
      apply: (change) => stored.apply(change.kind === "schema" ? change : inStore(change)),
      editArrays: stored.editArrays && ((change) => stored.editArrays!(inStore(change))),
      savepoint: () => stored.savepoint(),
      commit: () => stored.commit(),
    } satisfies Omit<Transaction, keyof Snapshot>,
  );
}

/** A file's struct hides a stored one of the same name. */
export function besideFiles(stored: Source, files: FileTables): Source {
  return {
    timeStep: stored.timeStep,
    read: () => snapshotBeside(stored.read(), files),
    peek: (work) => stored.peek((view) => work(new Beside(view, files))),
    write: async (signal) => transactionBeside(await stored.write(signal), files),
    close(): void {},
  };
}

import { resolve } from "node:path";
import type { Schema, Struct } from "../../lib/columns/schema.ts";
import { type Connection, IN_MEMORY, NO_SCHEMA } from "../../lib/database/connection.ts";
import { Session } from "../../lib/engine/statement/session.ts";
import { realPath } from "../../lib/files/real_path.ts";
import { isDirectory } from "../../lib/files/walk.ts";
import { UsageError } from "../arguments/command.ts";
import { lendConnections, openAt } from "../commands/database/open_database.ts";
import { keepSettings, type Settings } from "../settings/settings.ts";
import { borrowed } from "./borrowed.ts";

interface Open {
  readonly connection: Connection;
  readonly session: Session;
}

function identity(path: string): string {
  return path === IN_MEMORY ? path : isDirectory(path) ? realPath(path) : resolve(path);
}

/** The database that a shell works on: opened when first needed, and then kept open. */
export class ChosenDatabase implements Disposable {
  fileStructs: readonly Struct[] = [];
  readonly #settings: Settings;
  readonly #creates: boolean;
  #path: string | undefined;
  #open: Open | undefined;

  /** With `creates`, a database that does not exist is made, as ZipponDB does. */
  constructor(settings: Settings, creates: boolean) {
    this.#settings = settings;
    this.#creates = creates;
    this.#path = settings.db;
    lendConnections(async (path) => {
      if (this.#path === undefined || identity(path) !== identity(this.#path)) return undefined;
      return await this.lend();
    });
  }

  /** The connection as one command sees it. */
  async lend(): Promise<Connection> {
    const { connection, session } = await this.open();
    return borrowed(connection, session.transaction);
  }

  get path(): string | undefined {
    return this.#path;
  }

  get inTransaction(): boolean {
    return this.#open?.session.transaction !== undefined;
  }

  /** With the structs of the shell's files. */
  get schema(): Schema {
    const stored = this.#storedSchema;
    return this.fileStructs.length === 0
      ? stored
      : { structs: [...this.fileStructs, ...stored.structs] };
  }

  get #storedSchema(): Schema {
    if (this.#open === undefined) return NO_SCHEMA;
    const { connection, session } = this.#open;
    return session.transaction?.schema ?? connection.source.peek((view) => view.schema);
  }

  /** A database that has been damaged or removed must not keep the shell from reading a command. */
  get schemaIfReadable(): Schema {
    try {
      return this.schema;
    } catch {
      return NO_SCHEMA;
    }
  }

  async open(): Promise<Open> {
    if (this.#path === undefined) {
      const hint = '"db use DIR" opens one, "db new DIR" creates one; or start with --db DIR';
      throw new UsageError("no database is chosen", hint);
    }
    return this.#open ??= await this.#connect(this.#path);
  }

  /** Switches to another database. If that cannot be opened, the present one stays. */
  async use(path: string): Promise<void> {
    if (this.#open !== undefined && identity(path) === identity(this.#path!)) return;
    const next = await this.#connect(path);
    this.close();
    [this.#open, this.#path] = [next, path];
    keepSettings({ db: path });
  }

  /** Makes later commands go to `path`, whether or not it can be opened. */
  point(path: string): void {
    this.close();
    this.#path = path;
    keepSettings({ db: path });
  }

  /** Closes the connection until it is needed again. An open transaction is rolled back. */
  close(): void {
    const open = this.#open;
    this.#open = undefined;
    if (open?.session.transaction !== undefined) open.connection.log.rollback();
    open?.session.rollback();
    open?.connection[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #connect(path: string): Promise<Open> {
    const connection = await openAt(path, this.#settings, this.#creates ? NO_SCHEMA : undefined);
    const { source, sessionOptions } = connection;
    return {
      connection,
      session: new Session(source, { interactive: true, ...sessionOptions }),
    };
  }
}

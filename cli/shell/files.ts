// The files of `ziq --from`, which stay open, and keep what was read of them, from line to line.
import type { Struct } from "../../lib/columns/schema.ts";
import type { Connection } from "../../lib/database/connection.ts";
import { filesAlone } from "../../lib/database/files/alone.ts";
import type { FileSet } from "../../lib/database/files/file_set.ts";
import { resultsOnFiles } from "../../lib/database/files/run.ts";
import { namesIn } from "../../lib/database/files/script/spellings.ts";
import type { Result, RunOptions } from "../../lib/engine/statement/session.ts";
import { STDIN } from "../../lib/files/read.ts";
import type { Script } from "../../lib/ziql/syntax/tree.ts";
import { UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { fromFlags, openFiles } from "../commands/database/from.ts";
import { lendFiles } from "../commands/database/open_database.ts";
import { Progress } from "../output/progress.ts";
import { settings } from "../settings/settings.ts";
import type { ChosenDatabase } from "./chosen_database.ts";

export class ShellFiles implements Disposable {
  readonly #files: FileSet;
  readonly #alone: Connection;
  readonly #database: ChosenDatabase;

  private constructor(files: FileSet, alone: Connection, database: ChosenDatabase) {
    this.#files = files;
    this.#alone = alone;
    this.#database = database;
    lendFiles(() => ({ files, hasDatabase: database.path !== undefined }));
  }

  static async open(invocation: Invocation, database: ChosenDatabase): Promise<ShellFiles> {
    const named = fromFlags(invocation);
    if (named.some(({ paths }) => paths === STDIN)) {
      const hint = 'pipe the rows to "ziq grab" instead';
      throw new UsageError("the shell reads its commands from standard input, so not rows", hint);
    }
    using open = new DisposableStack();
    const alone = open.use(filesAlone(settings(invocation)));
    const files = await openFiles(invocation, named, alone.threads, new Progress("reading"));
    open.move();
    return new ShellFiles(files, alone, database);
  }

  /** Reads every row, so that names can be completed. */
  async structs(): Promise<Struct[]> {
    const { source } = await this.connection();
    return await this.#files.structs(source.peek((view) => view.schema), true);
  }

  /** The shell's database inside its open transaction, or a stand-in if it has none. */
  connection(): Promise<Connection> {
    return this.#database.path === undefined ? Promise.resolve(this.#alone) : this.#database.lend();
  }

  /** Undefined if the script is the database's alone, as BEGIN and COMMIT are. */
  results(
    script: Script,
    connection: Connection,
    options: RunOptions,
  ): AsyncGenerator<Result> | undefined {
    const { all } = namesIn(script, []);
    const isOwn = connection === this.#alone || this.#files.names.some((name) => all.has(name));
    return isOwn ? resultsOnFiles(this.#files, script, connection, options) : undefined;
  }

  [Symbol.dispose](): void {
    this.#files[Symbol.dispose]();
    this.#alone[Symbol.dispose]();
  }
}

// Runs one caller's script. A script that is one atomic write shares its commit with others.
import type { Source, Transaction } from "../columns/source.ts";
import {
  type Result,
  type RunOptions,
  Session,
  type StatementReport,
} from "../engine/statement/session.ts";
import type { NativeSource } from "../sources/native/source.ts";
import { chainWrites, type Script } from "../ziql/syntax/tree.ts";
import { type Connection, IN_MEMORY } from "./connection.ts";

/** The results of a script, each once it is durable. `source` is the database's by default. */
export function scriptResults(
  connection: Connection,
  script: Script,
  options: Omit<RunOptions, "onProgress">,
  source: Source = connection.source,
): AsyncGenerator<Result> {
  const { native, path, sessionOptions } = connection;
  return source === native && path !== IN_MEMORY && isOneWrite(script)
    ? sharedResults(connection, native, script, options)
    : new Session(source, sessionOptions).run(script, options);
}

/** Whether a script is one statement that writes, or one transaction that does. */
function isOneWrite({ statements }: Script): boolean {
  const isWrapped = statements[0]?.kind === "begin" && statements.at(-1)!.kind === "commit";
  const inner = isWrapped ? statements.slice(1, -1) : statements;
  return (isWrapped || inner.length === 1) && inner.every(({ kind }) => kind === "chain") &&
    inner.some((each) => each.kind === "chain" && chainWrites(each));
}

async function* sharedResults(
  { log, sessionOptions }: Connection,
  source: NativeSource,
  script: Script,
  options: RunOptions,
): AsyncGenerator<Result> {
  const started = performance.now();
  // The log hears only of the last try, and only once its fate is known.
  let reports: StatementReport[] = [];
  let results: Result[];
  try {
    // A session pauses once before it asks for its turn, and must not be overtaken meanwhile.
    await undefined;
    results = await source.writeShared((transaction, onProgress) => {
      reports = [];
      const observe = (report: StatementReport): void => void reports.push(report);
      const session = new Session(inside(source, transaction), { ...sessionOptions, observe });
      return Array.fromAsync(session.run(script, { ...options, onProgress }));
    }, options.signal);
  } catch (error) {
    const { statement } = reports.pop() ?? { statement: script.statements[0] };
    reports.push({ script, statement, touched: 0, milliseconds: 0, error });
    throw error;
  } finally {
    // The last statement is charged with the waits for the lock and for the commit.
    const last = reports.pop()!;
    const counted = reports.reduce((sum, { milliseconds }) => sum + milliseconds, started);
    [...reports, { ...last, milliseconds: performance.now() - counted }].forEach(log.observe);
  }
  yield* results;
}

/** A source whose writer is a transaction that someone else commits, or undoes. */
function inside(source: Source, transaction: Transaction): Source {
  const part: Transaction = {
    schema: transaction.schema,
    table: (struct) => transaction.table(struct),
    apply: (change) => transaction.apply(change),
    editArrays: transaction.editArrays?.bind(transaction),
    savepoint: () => transaction.savepoint(),
    commit(): void {},
    [Symbol.dispose](): void {},
  };
  return {
    timeStep: source.timeStep,
    read: () => part,
    peek: (work) => work(part),
    write: () => Promise.resolve(part),
    close(): void {},
  };
}

// The shell's connection, as one command sees it.
import type { Source, Transaction } from "../../lib/columns/source.ts";
import type { Connection } from "../../lib/database/connection.ts";
import { interruptSignal, stopIfInterrupted } from "../output/terminal.ts";

/** A part of an open transaction: its commit keeps the changes for the COMMIT to come. */
function partOf(whole: Transaction, undo?: () => void): Transaction {
  return {
    get schema() {
      return whole.schema;
    },
    table: (struct) => whole.table(struct),
    prepare: whole.prepare?.bind(whole),
    apply: (change) => whole.apply(change),
    editArrays: whole.editArrays?.bind(whole),
    savepoint: () => whole.savepoint(),
    commit: () => undo = undefined,
    [Symbol.dispose](): void {
      undo?.();
      undo = undefined;
    },
  };
}

function sourceFor(source: Source, open: Transaction | undefined): Source {
  return {
    timeStep: source.timeStep,
    read: () => open === undefined ? source.read() : partOf(open),
    peek: (work) => open === undefined ? source.peek(work) : work(open),
    async write(signal = interruptSignal()): Promise<Transaction> {
      stopIfInterrupted();
      // Waiting for the lock that the shell itself holds would never end.
      return open === undefined ? await source.write(signal) : partOf(open, open.savepoint());
    },
    close(): void {},
  };
}

/** The same connection, but it joins the open transaction, and closing it does nothing. */
export function borrowed(connection: Connection, open: Transaction | undefined): Connection {
  return Object.create(connection, {
    source: { value: sourceFor(connection.source, open) },
    [Symbol.dispose]: { value: () => {} },
  });
}

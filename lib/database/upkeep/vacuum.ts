import { copyAll } from "../../engine/copy.ts";
import { Pace } from "../../engine/pace.ts";
import type { Connection } from "../connection.ts";

/** Drops deleted rows, folds the delta, and gives the space back. */
export async function vacuum(connection: Connection, pace = new Pace()): Promise<void> {
  const native = connection.nativeFor("vacuum");
  {
    using transaction = await connection.source.write(pace.signal);
    const rows = await copyAll(transaction, transaction, pace);
    transaction.commit();
    connection.log.write({ command: "db vacuum", rows });
  }
  await native.shrink(pace.signal);
}

import { type Batch, valueAt } from "../../lib/columns/vector.ts";
import { type Connection, openConnection } from "../../lib/database/connection.ts";
import { detached } from "../../lib/engine/statement/chain.ts";
import { Session } from "../../lib/engine/statement/session.ts";
import { openDatabase } from "../../mod.ts";
import type { Store } from "./store.ts";

function* rowsOf(batches: readonly Batch[]): Generator<unknown[]> {
  for (const { length, columns } of batches) {
    for (let row = 0; row < length; row++) yield columns.map((column) => valueAt(column, row));
  }
}

export async function open(path: string, threads?: number): Promise<Store> {
  const options = { cacheBytes: 2 ** 32, threads };
  const db = await openDatabase(path, options);
  // The public API gives only objects, so batches come through a connection of their own.
  let connection: Connection | undefined;
  const byId = db.prepare("GRAB User [name, email, age, city, score] {id = $id}");
  const byEmail = db.prepare("GRAB User [name, email, age, city, score] {email = $email}");
  const setAge = db.prepare("UPDATE User {id = $id} TO (age = $age)");
  const withFriend = db.prepare(
    "GRAB User [name, email, best_friend.name] {id = $id, age >= $age}",
  );
  const pageAfter = db.prepare(
    "GRAB User [20; name, email, liked: fans.COUNT()] {email > $email} |email|",
  );
  return {
    query: ({ ziql }) => db.run(ziql),
    async hold({ ziql, parameters }): Promise<Iterable<unknown[]>> {
      connection ??= await openConnection(path, { ...options, logLevel: "off" });
      using session = new Session(connection.source, connection.sessionOptions);
      let batches: Batch[] = [];
      for await (const { rows } of session.run(connection.parse(ziql), { parameters })) {
        batches = await Array.fromAsync((await detached(rows)).batches);
      }
      return rowsOf(batches);
    },
    byId: (id) => byId.run({ id }),
    byEmail: (email) => byEmail.run({ email }),
    withFriend: (id, age) => withFriend.run({ id, age }),
    pageAfter: (email) => pageAfter.run({ email }),
    setAge: (id, age) => setAge.run({ id, age }),
    close(): Promise<void> {
      connection?.[Symbol.dispose]();
      return db.close();
    },
  };
}

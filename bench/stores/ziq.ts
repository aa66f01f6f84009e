import { openDatabase } from "../../mod.ts";
import type { Store } from "./store.ts";

export async function open(path: string): Promise<Store> {
  const db = await openDatabase(path, { cacheBytes: 2 ** 31 });
  const byId = db.prepare("GRAB User [name, email, age, city, score] {id = $id}");
  const byEmail = db.prepare("GRAB User [name, email, age, city, score] {email = $email}");
  const setAge = db.prepare("UPDATE User {id = $id} TO (age = $age)");
  return {
    query: ({ ziql }) => db.run(ziql),
    byId: (id) => byId.run({ id }),
    byEmail: (email) => byEmail.run({ email }),
    setAge: (id, age) => setAge.run({ id, age }),
    close: () => db.close(),
  };
}

import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { DatabaseSync, type StatementSync } from "node:sqlite";
import type { Store } from "./store.ts";

/** Ids are 16-byte blobs, the smallest and quickest form. */
const ID = "unhex(?, '-')";
const ID_TEXT = "lower(format('%s-%s-%s-%s-%s', hex(substr(id, 1, 4)), hex(substr(id, 5, 2)), " +
  "hex(substr(id, 7, 2)), hex(substr(id, 9, 2)), hex(substr(id, 11))))";
const DUMP_ROWS = 20_000;

/** As durable as ziq, and with all the memory that it can use. */
export function connect(path: string): DatabaseSync {
  const db = new DatabaseSync(path);
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
    PRAGMA cache_size = -524288; PRAGMA mmap_size = 2147483648; PRAGMA temp_store = MEMORY`);
  return db;
}

export function open(path: string): Store {
  const db = connect(path);
  const prepared = (sql: string): () => StatementSync => {
    let statement: StatementSync | undefined;
    return () => statement ??= db.prepare(sql);
  };
  const byId = prepared(`SELECT name, email, age, city, score FROM users WHERE id = ${ID}`);
  const byEmail = prepared("SELECT name, email, age, city, score FROM users WHERE email = ?");
  const setAge = prepared(`UPDATE users SET age = ? WHERE id = ${ID}`);
  const withFriend = prepared(`SELECT u.name, u.email, f.name AS friend FROM users u
    LEFT JOIN users f ON f.id = u.best_friend WHERE u.id = ${ID} AND u.age >= ?`);
  const pageAfter = prepared(`SELECT name, email,
    (SELECT count(*) FROM users WHERE best_friend = u.id) AS liked
    FROM users u WHERE email > ? ORDER BY email LIMIT 20`);
  return {
    query: ({ sql }) => db.prepare(sql).all(),
    hold: ({ sql }) => db.prepare(sql).all().values().map(Object.values),
    importUsers(csv): void {
      db.exec(`BEGIN; CREATE TABLE users (id BLOB PRIMARY KEY, name TEXT, email TEXT UNIQUE,
        age INTEGER, city TEXT, score REAL, best_friend BLOB)`);
      const insert = db.prepare(`INSERT INTO users VALUES (${ID}, ?, ?, ?, ?, ?, ${ID})`);
      for (const line of readFileSync(csv, "latin1").split("\n").slice(1, -1)) {
        insert.run(...line.split(","));
      }
      db.exec("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)");
    },
    importOrders(ndjson): void {
      db.exec(`BEGIN; CREATE TABLE orders (id BLOB PRIMARY KEY, total REAL);
        CREATE TABLE buyers (order_id INTEGER, user_id BLOB)`);
      const order = db.prepare(`INSERT INTO orders VALUES (${ID}, ?)`);
      const buyer = db.prepare(`INSERT INTO buyers VALUES (?, ${ID})`);
      for (const line of readFileSync(ndjson, "utf8").trimEnd().split("\n")) {
        const { id, total, buyers } = JSON.parse(line);
        const { lastInsertRowid } = order.run(id, total);
        for (const user of buyers) buyer.run(lastInsertRowid, user);
      }
      db.exec("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)");
    },
    dumpJson(file): void {
      const part = db.prepare(
        `SELECT group_concat(json_object('id', ${ID_TEXT}, 'name', name, 'email', email,
        'age', age, 'city', city, 'score', score)) AS text FROM users WHERE rowid > ? AND rowid <= ?`,
      );
      const descriptor = openSync(file, "w");
      for (
        let from = 0, text;
        (text = part.get(from, from + DUMP_ROWS)!.text) !== null;
        from += DUMP_ROWS
      ) {
        writeSync(descriptor, (from === 0 ? "[" : ",") + text);
      }
      writeSync(descriptor, "]");
      closeSync(descriptor);
    },
    byId: (id) => byId().all(id),
    byEmail: (email) => byEmail().all(email),
    withFriend: (id, age) => withFriend().all(id, age),
    pageAfter: (email) => pageAfter().all(email),
    setAge: (id, age) => setAge().run(age, id),
    close: () => db.close(),
  };
}

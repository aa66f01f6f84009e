// A small database that uses all that format 2 adds, and its rows worked out without it.
import { openDatabase } from "../../mod.ts";

const SCHEMA = "Post (k: int @unique, rank: int @index, body: str, marks: []int, seen: []Post)";
const COUNT = 300;

export const READ_POSTS = `
  GRAB Post [k, rank, body, marks, seen [k]];
  GRAB Post [k] {rank = 1000};
  GRAB Post [k] {seen.k = 7}`;

const count = (length: number) => [...Array(length).keys()];
const post = (k: number) => ({
  k,
  rank: k * 37 % 101,
  body: `${k} ☃`.padEnd(200, "."),
  marks: [k],
});

export async function buildLayeredSample(directory: string) {
  const options = { logLevel: "off", segmentRows: 512 } as const;
  {
    await using db = await openDatabase(directory, { ...options, schema: SCHEMA, deltaRows: 0 });
    await db.insert("Post", count(COUNT - 30).map(post));
    await db.run("UPDATE Post {k = 1} TO (marks = $all, seen = {k < 270})", { all: count(4000) });
    await db.insert("Post", count(30).map((i) => post(COUNT - 30 + i)));
    await db.run("UPDATE Post {k IN [3 9 280]} TO (rank = 1000, body = 'short')");
    await db.run("UPDATE Post {k = 1} TO (marks APPEND [-1 -2], marks REMOVE 5, marks POP)");
    await db.run("UPDATE Post {k = 1} TO (marks REMOVEAT 0, seen APPEND {k = 299})");
    await db.run("DELETE Post {k = 4}");
  }
  await using db = await openDatabase(directory, options);
  await db.run("UPDATE Post {k = 1} TO (marks APPEND [-3 -4], marks POP, marks REMOVEAT 0)");
  await db.run("UPDATE Post {k = 1} TO (seen REMOVE {k = 8})");
}

/** What `READ_POSTS` must give. */
export function layeredRows() {
  const keys = (list: number[]) => list.map((k) => ({ k }));
  const posts = count(COUNT).map((k) => ({ ...post(k), seen: [] }));
  for (const k of [3, 9, 280]) Object.assign(posts[k], { rank: 1000, body: "short" });
  posts[1].marks = [...count(4000).filter((mark) => mark > 1 && mark !== 5), -1, -3];
  posts[1].seen = keys([...count(270).filter((k) => k !== 4 && k !== 8), 299]);
  return [posts.toSpliced(4, 1), keys([3, 9, 280]), keys([1])];
}

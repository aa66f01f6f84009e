// The same blog in SQL, with integer keys, covering indexes, and each article's date beside its tags.
import type { SQLInputValue, SQLOutputValue } from "node:sqlite";
import { connect } from "../stores/sqlite.ts";
import { TAGS, usernameOf, wordOf } from "./data.ts";
import { type BlogStore, PAGE } from "./store.ts";

const TABLES = `
CREATE TABLE IF NOT EXISTS users (id INTEGER PRIMARY KEY,
  username TEXT NOT NULL UNIQUE COLLATE NOCASE, bio TEXT, image TEXT);
CREATE TABLE IF NOT EXISTS tags (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE COLLATE NOCASE);
CREATE TABLE IF NOT EXISTS articles (id INTEGER PRIMARY KEY, slug TEXT NOT NULL UNIQUE, title TEXT,
  description TEXT, createdAt TEXT, updatedAt TEXT, author INTEGER REFERENCES users, body TEXT);
CREATE TABLE IF NOT EXISTS tagged (article INTEGER REFERENCES articles, tag INTEGER REFERENCES tags,
  createdAt TEXT, PRIMARY KEY (article, tag)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS follows (follower INTEGER REFERENCES users,
  followed INTEGER REFERENCES users, PRIMARY KEY (follower, followed)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS favorites (user INTEGER REFERENCES users,
  article INTEGER REFERENCES articles, PRIMARY KEY (user, article)) WITHOUT ROWID;`;

const INDEXES = `
CREATE INDEX newest ON articles (createdAt);
CREATE INDEX by_author ON articles (author, createdAt);
CREATE INDEX by_tag ON tagged (tag, createdAt);
CREATE INDEX followers ON follows (followed);
CREATE INDEX fans ON favorites (article);`;

const PREVIEW = `a.slug, a.title, a.description, a.createdAt, a.updatedAt,
  u.username, u.bio, u.image,
  EXISTS (SELECT 1 FROM follows WHERE follower = :viewer AND followed = u.id) AS following,
  (SELECT json_group_array(name ORDER BY name) FROM tagged JOIN tags ON tags.id = tag
    WHERE article = a.id) AS tagList,
  EXISTS (SELECT 1 FROM favorites WHERE user = :viewer AND article = a.id) AS favorited,
  (SELECT count(*) FROM favorites WHERE article = a.id) AS favoritesCount`;

function previewOf(row: Record<string, SQLOutputValue>): object {
  const { slug, title, description, createdAt, updatedAt, username, bio, image } = row;
  return {
    slug,
    title,
    description,
    createdAt,
    updatedAt,
    author: { username, bio, image, following: row.following === 1 },
    tagList: JSON.parse(row.tagList as string),
    favorited: row.favorited === 1,
    favoritesCount: row.favoritesCount,
  };
}

export function open(path: string): BlogStore {
  const db = connect(path);
  db.exec(TABLES);

  /** The page is picked in an index, and only its rows are joined. */
  function listing(id: string, from: string): (viewer: number, key?: SQLInputValue) => object {
    const page = db.prepare(`SELECT ${PREVIEW}
      FROM (SELECT ${id} AS id FROM ${from} ORDER BY createdAt DESC LIMIT ${PAGE}) page
      CROSS JOIN articles a ON a.id = page.id CROSS JOIN users u ON u.id = a.author
      ORDER BY a.createdAt DESC`);
    const count = db.prepare(`SELECT count(*) AS n FROM ${from}`);
    return (viewer, key) => {
      const filter: Record<string, SQLInputValue> = key === undefined ? {} : { key };
      const articles = page.all({ viewer, ...filter }).map(previewOf);
      return { articles, articlesCount: count.get(filter)!.n };
    };
  }

  const all = listing("id", "articles");
  const byTag = listing("article", "tagged WHERE tag = (SELECT id FROM tags WHERE name = :key)");
  const byAuthor = listing(
    "id",
    "articles WHERE author = (SELECT id FROM users WHERE username = :key)",
  );
  const followed = listing(
    "id",
    "articles WHERE author IN (SELECT followed FROM follows WHERE follower = :key)",
  );
  const remove = db.prepare(`DELETE FROM favorites
    WHERE user = :viewer AND article = (SELECT id FROM articles WHERE slug = :slug)`);
  const add = db.prepare(
    "INSERT INTO favorites SELECT :viewer, id FROM articles WHERE slug = :slug",
  );
  const article = db.prepare(`SELECT ${PREVIEW}, a.body
    FROM articles a JOIN users u ON u.id = a.author WHERE slug = :slug`);

  return {
    fill(data): void {
      const insert = (table: string, values: string) =>
        db.prepare(`INSERT INTO ${table} VALUES (${values})`);
      const users = insert("users", "?, ?, NULL, NULL");
      const [tags, follows, favorites] = ["tags", "follows", "favorites"].map((table) =>
        insert(table, "?, ?")
      );
      const [articles, tagged] = [
        insert("articles", "?, ?, ?, ?, ?, ?, ?, ?"),
        insert("tagged", "?, ?, ?"),
      ];
      db.exec("BEGIN");
      for (let row = 0; row < data.users; row++) users.run(row, usernameOf(row));
      for (let row = 0; row < TAGS; row++) tags!.run(row, wordOf(row));
      for (let row = 0; row < data.articles; row++) {
        const { slug, title, description, createdAt, author, body, tags } = data.article(row);
        articles.run(row, slug, title, description, createdAt, createdAt, author, body);
        for (const tag of tags) tagged.run(row, tag, createdAt);
      }
      for (let row = 0; row < data.users; row++) {
        for (const other of data.followed(row)) follows!.run(row, other);
        for (const article of data.favorites(row)) favorites!.run(row, article);
      }
      db.exec(`${INDEXES} ANALYZE; COMMIT; PRAGMA wal_checkpoint(TRUNCATE)`);
    },
    list: (viewer, { tag, author }) =>
      tag ? byTag(viewer, tag) : author ? byAuthor(viewer, author) : all(viewer),
    feed: (viewer) => followed(viewer, viewer),
    toggle(viewer, slug): object {
      db.exec("BEGIN IMMEDIATE");
      if (remove.run({ viewer, slug }).changes === 0) add.run({ viewer, slug });
      const row = article.get({ viewer, slug })!;
      db.exec("COMMIT");
      return { ...previewOf(row), body: row.body };
    },
    close: () => db.close(),
  };
}

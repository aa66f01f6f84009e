// The schema and the queries of examples/blog, as they are.
import schema from "../../examples/blog/blog.schema" with { type: "text" };
import * as q from "../../examples/blog/queries.ts";
import { openDatabase } from "../../mod.ts";
import { keyOf, TAGS, usernameOf, wordOf, WORDS } from "./data.ts";
import { type BlogStore, PAGE } from "./store.ts";

function* rows<T>(count: number, make: (row: number) => T[]): Generator<T> {
  for (let row = 0; row < count; row++) yield* make(row);
}

export async function open(path: string): Promise<BlogStore> {
  const db = await openDatabase(path, { schema });
  const keys: string[] = [];
  const idOf = (viewer: number): string => keys[viewer] ??= keyOf(viewer);
  const page = { limit: PAGE, offset: 0 };
  return {
    async fill(data): Promise<void> {
      await q.insert(
        db,
        "User",
        rows(data.users, (row) => {
          const username = usernameOf(row);
          return [{ id: keyOf(row), username, email: `${username}@example.org`, passwordHash: "" }];
        }),
      );
      await q.insert(db, "Tag", rows(TAGS, (row) => [{ id: keyOf(row), name: wordOf(row) }]));
      await q.insert(db, "Word", rows(WORDS, (row) => [{ id: keyOf(row), text: wordOf(row) }]));
      await q.insert(
        db,
        "Article",
        rows(data.articles, (row) => {
          const { author, tags, words, ...rest } = data.article(row);
          const links = { author: idOf(author), tags: tags.map(idOf), words: words.map(idOf) };
          return [{ id: keyOf(row), ...rest, updatedAt: rest.createdAt, ...links }];
        }),
      );
      await q.insert(
        db,
        "Follow",
        rows(
          data.users,
          (row) =>
            data.followed(row).map((other) => ({ follower: idOf(row), followed: idOf(other) })),
        ),
      );
      await q.insert(
        db,
        "Favorite",
        rows(
          data.users,
          (row) =>
            data.favorites(row).map((article) => ({ user: idOf(row), article: keyOf(article) })),
        ),
      );
    },
    list: async (viewer, filter) =>
      (await q.listArticles(db, { viewer: idOf(viewer), ...page, ...filter }))[0],
    feed: async (viewer) => (await q.feed(db, { viewer: idOf(viewer), ...page }))[0],
    toggle: async (viewer, slug) => (await q.toggleFavorite(db, { viewer: idOf(viewer), slug }))[0],
    close: () => db.close(),
  };
}

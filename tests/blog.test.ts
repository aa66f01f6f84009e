import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { blog } from "../examples/blog/app.ts";
import { openDatabase } from "../mod.ts";
import { ROOT, ziq } from "./support/cli.ts";

const FOLDER = join(ROOT, "examples/blog");
const schema = readFileSync(join(FOLDER, "blog.schema"), "utf8");
const PASSWORD = "long enough";

async function site() {
  const db = await openDatabase(":memory:", { schema });
  const app = blog(db);
  const client = (token?) => {
    const raw = (line, body?) => {
      const [method, path] = line.split(" ");
      const headers = token ? { Authorization: `Token ${token}` } : {};
      return app.request(`/api${path}`, { method, headers, body: body && JSON.stringify(body) });
    };
    const call = async (line, body?, status = line.startsWith("POST") && body ? 201 : 200) => {
      const response = await raw(line, body);
      const text = await response.text();
      assert.equal(response.status, status, `${line}: ${text}`);
      return text && JSON.parse(text);
    };
    const write = async (title, tagList?) => {
      const article = { title, description: "d", body: "b", tagList };
      const { slug } = (await call("POST /articles", { article })).article;
      // Two requests may fall in one millisecond.
      await db.query`UPDATE Article {slug = ${slug}}
        TO (createdAt = SHIFT(createdAt, Article.COUNT(), 'second'))`;
      return slug;
    };
    return Object.assign(call, { raw, write });
  };
  const guest = client();
  const join = async (username) => {
    const user = { username, email: `${username}@x.io`, password: PASSWORD };
    return client((await guest("POST /users", { user })).user.token);
  };
  return { db, client, guest, join, [Symbol.asyncDispose]: () => db.close() };
}

const titles = ({ articles, articlesCount }) => [articles.map(({ title }) => title), articlesCount];

test("the blog's generated queries are current, and draw no note", () => {
  const args = ["blog.schema", "--queries", "blog.ziql", "--check", "queries.ts"];
  const { status, stderr } = ziq(["schema", "types", ...args], { cwd: FOLDER });
  assert.deepEqual([status, stderr], [0, ""]);
});

test("a user registers, signs in and changes their account", async () => {
  await using blog = await site();
  const { db, guest, client } = blog;
  const ann = await blog.join("ann");
  const refused = async (changes) => {
    const user = { username: "bo", email: "bo@x.io", password: PASSWORD, ...changes };
    return (await guest("POST /users", { user }, 422)).errors;
  };
  assert.deepEqual(await refused({ email: "ANN@x.io" }), { email: ["is taken"] });
  assert.deepEqual(await refused({ username: "Ann" }), { username: ["is taken"] });
  assert.deepEqual(Object.keys(await refused({ email: "nowhere" })), ["email"]);
  assert.deepEqual(Object.keys(await refused({ username: "a/b" })), ["username"]);
  assert.match((await refused({ password: "short" })).body[0], /8 characters/);
  await refused({ username: 7 });
  await guest("POST /users", {}, 422);

  const signIn = (email, password, status) =>
    guest("POST /users/login", { user: { email, password } }, status);
  await signIn("ann@x.io", "not the one", 401);
  await signIn("bo@x.io", PASSWORD, 401);
  const { token } = (await signIn("ANN@X.IO", PASSWORD, 200)).user;
  const stored = JSON.stringify(await db.runAll("GRAB User GRAB Session"));
  assert.ok(!stored.includes(token) && !stored.includes(PASSWORD));
  await guest("GET /user", undefined, 401);
  await client("unknown")("GET /user", undefined, 401);

  await ann("PUT /user", { user: { bio: "Hello", role: "moderator" } });
  assert.deepEqual(await client(token)("GET /user"), {
    user: { username: "ann", email: "ann@x.io", bio: "Hello", image: null, token },
  });
  assert.deepEqual(await db.run("GRAB User [role]"), [{ role: "member" }]);
  const { user } = await ann("PUT /user", { user: { bio: null, password: "another one" } });
  assert.equal(user.bio, null);
  await client(token)("GET /user", undefined, 401);
  await ann("GET /user");
  await signIn("ann@x.io", "another one", 200);
});

test("articles are listed by any filters, with a total beside each page", async () => {
  await using blog = await site();
  const [ann, bo, { guest }] = [await blog.join("ann"), await blog.join("bo"), blog];
  const first = await ann.write("Zig in a day", ["zig", "howto", "ZIG"]);
  await bo.write("A day with Deno", ["Deno", "howto"]);
  await ann.write("Deno and Zig", ["deno", "Zig"]);
  await bo.write("Untagged");
  await bo(`POST /articles/${first}/favorite`);
  for (
    const [query, expected, total = expected.length] of [
      ["", ["Untagged", "Deno and Zig", "A day with Deno", "Zig in a day"]],
      ["limit=2&offset=1", ["Deno and Zig", "A day with Deno"], 4],
      ["offset=9", [], 4],
      ["tag=ZIG", ["Deno and Zig", "Zig in a day"]],
      ["tag=howto&author=bo", ["A day with Deno"]],
      ["favorited=bo", ["Zig in a day"]],
      ["favorited=bo&tag=deno", []],
      ["tag=none", []],
      ["search=DAY", ["A day with Deno", "Zig in a day"]],
      ["search=zig,+deno", ["Deno and Zig"]],
      ["search=zig+unheard", []],
    ]
  ) assert.deepEqual(titles(await guest(`GET /articles?${query}`)), [expected, total], query);
  for (const query of ["limit=many", "limit=-1", "offset=0.5"]) {
    await guest(`GET /articles?${query}`, undefined, 422);
  }
  assert.deepEqual((await guest("GET /tags")).tags, [
    { name: "Deno", uses: 2 },
    { name: "howto", uses: 2 },
    { name: "zig", uses: 2 },
  ]);

  assert.deepEqual(titles(await bo("GET /articles/feed")), [[], 0]);
  await bo("POST /profiles/ann/follow");
  assert.equal((await bo("POST /profiles/ann/follow")).profile.following, true);
  assert.equal((await guest("GET /profiles/ann")).profile.following, false);
  await bo("POST /profiles/bo/follow", undefined, 422);
  await bo("POST /profiles/nobody/follow", undefined, 404);
  const feed = await bo("GET /articles/feed?offset=1");
  const { createdAt: _, updatedAt: __, ...shown } = feed.articles[0];
  assert.deepEqual([shown, feed.articlesCount], [{
    slug: first,
    title: "Zig in a day",
    description: "d",
    author: { username: "ann", bio: null, image: null, following: true },
    tagList: ["howto", "zig"],
    favorited: true,
    favoritesCount: 1,
  }, 2]);
  assert.equal((await bo("DELETE /profiles/ann/follow")).profile.following, false);
  assert.deepEqual(titles(await bo("GET /articles/feed")), [[], 0]);
});

test("an article is edited by its author, favorited once, and goes with all that hangs on it", async () => {
  await using blog = await site();
  const [ann, bo, { db, guest }] = [await blog.join("ann"), await blog.join("bo"), blog];
  const path = `/articles/${await ann.write("Old title", ["a"])}`;
  const edit = async (article) => (await ann(`PUT ${path}`, { article })).article;
  await db.run("UPDATE Article TO (updatedAt = 2020/1/1)");
  const { title, body, tagList, updatedAt } = await edit({ title: "New name" });
  assert.deepEqual([title, body, tagList], ["New name", "b", ["a"]]);
  assert.ok(updatedAt > "2021");
  assert.deepEqual((await edit({ tagList: ["c", "b"] })).tagList, ["b", "c"]);
  assert.deepEqual(titles(await guest("GET /articles?search=name")), [["New name"], 1]);
  assert.deepEqual(titles(await guest("GET /articles?search=old")), [[], 0]);
  await ann(`PUT ${path}`, { article: { body: "x", tagList: [""] } }, 422);
  await ann(`PUT ${path}`, { article: { title: " " } }, 422);
  await bo(`PUT ${path}`, { article: { body: "x" } }, 404);
  await bo(`DELETE ${path}`, undefined, 404);
  assert.equal((await guest(`GET ${path}`)).article.body, "b");

  for (
    const [who, method, ...expected] of [
      [bo, "POST", true, 1],
      [bo, "POST", true, 1],
      [ann, "PATCH", true, 2],
      [bo, "PATCH", false, 1],
      [bo, "DELETE", false, 1],
      [bo, "PATCH", true, 2],
      [ann, "DELETE", false, 1],
    ]
  ) {
    const { favorited, favoritesCount } = (await who(`${method} ${path}/favorite`)).article;
    assert.deepEqual([favorited, favoritesCount], expected);
  }
  await bo("PATCH /articles/none/favorite", undefined, 404);

  const say = async (who, body) =>
    (await who(`POST ${path}/comments`, { comment: { body } })).comment.id;
  const [own, other] = [await say(ann, "One"), await say(bo, "Two"), await say(bo, "Three")];
  await bo("POST /articles/none/comments", { comment: { body: "x" } }, 404);
  await bo(`DELETE ${path}/comments/${own}`, undefined, 404);
  await bo(`DELETE ${path}/comments/${other}`, undefined, 204);
  await db.run("UPDATE User {username = 'bo'} TO (role = 'moderator')");
  await bo(`DELETE ${path}/comments/${own}`, undefined, 204);
  assert.deepEqual((await guest(`GET ${path}/comments`)).comments.map(({ body }) => body), [
    "Three",
  ]);
  await bo(`DELETE /articles/${await ann.write("Another")}`, undefined, 204);

  await bo("POST /profiles/ann/follow");
  const left = () =>
    db.run("GRAB [n: Article.COUNT() + Comment.COUNT() + Favorite.COUNT() + Follow.COUNT()]");
  assert.deepEqual(await left(), [{ n: 4 }]);
  await ann("DELETE /user", undefined, 204);
  await ann("GET /user", undefined, 401);
  assert.deepEqual([await left(), await guest("GET /tags")], [[{ n: 0 }], { tags: [] }]);
});

test("comments arrive live, until their article goes", async () => {
  await using blog = await site();
  const ann = await blog.join("ann");
  const path = `/articles/${await ann.write("News")}`;
  const events = (await blog.guest.raw(`GET ${path}/comments/live`)).body.getReader();
  const next = async () => {
    const text = new TextDecoder().decode((await events.read()).value);
    return JSON.parse(text.slice("data: ".length)).comments.map(({ body }) => body);
  };
  assert.deepEqual(await next(), []);
  await ann(`POST ${path}/comments`, { comment: { body: "First" } });
  assert.deepEqual(await next(), ["First"]);
  await ann(`DELETE ${path}`, undefined, 204);
  assert.equal((await events.read()).done, true);
});

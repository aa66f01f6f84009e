// The routes. Each is one query of blog.ziql, and the schema checks what is written.
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { HTTPException } from "hono/http-exception";
import { streamSSE } from "hono/streaming";
import { type Database, ZiqError } from "../../mod.ts"; // Or "ziq".
import * as q from "./queries.ts";
import { digestOf, fits, hashOf, newToken } from "./secrets.ts";

type Env = { Variables: { token: string; viewer?: string } };

function refuse(status: 401 | 404 | 422, message: string): never {
  throw new HTTPException(status, { message });
}

/** The one row of a result. */
async function one<T>(rows: Promise<T[]>): Promise<T> {
  return (await rows)[0] ?? refuse(404, "not found");
}

async function reply(
  c: Context,
  key: string,
  rows: Promise<object[]>,
  status: 200 | 201 = 200,
): Promise<Response> {
  return c.json({ [key]: await one(rows) }, status);
}

async function deleted(c: Context, ids: Promise<string[]>): Promise<Response> {
  await one(ids);
  return c.body(null, 204);
}

/** The path's parameters and the viewer, if there is one. */
function anyone(c: Context<Env>): { slug: string; username: string; viewer?: string } {
  return { slug: c.req.param("slug")!, username: c.req.param("username")!, viewer: c.var.viewer };
}

function signedIn(c: Context<Env>): Required<ReturnType<typeof anyone>> {
  return { ...anyone(c), viewer: c.var.viewer ?? refuse(401, "sign in first") };
}

function page(c: Context): { limit: number; offset: number } {
  const { limit = 20, offset = 0 } = c.req.query();
  return { limit: Math.min(Number(limit), 100), offset: Number(offset) };
}

/** The object that a request's body holds under a key. */
// deno-lint-ignore no-explicit-any
async function sent(c: Context, key: string): Promise<any> {
  const body = await c.req.json<Record<string, unknown>>().catch(() => null);
  return body?.[key] ?? refuse(422, `expected {"${key}": {...}}`);
}

function newHash(password: unknown): Promise<string> {
  if (typeof password === "string" && password.length >= 8) return hashOf(password);
  return refuse(422, "a password has at least 8 characters");
}

function wordsOf(text: unknown): string[] {
  return [...new Set(String(text).toLowerCase().match(/[\p{L}\p{N}]+/gu))];
}

export function blog(db: Database): Hono<Env> {
  const app = new Hono<Env>().basePath("/api");

  app.use(bodyLimit({ maxSize: 1 << 20 }), async (c, next) => {
    const token = c.req.header("Authorization")?.replace(/^Token /, "");
    if (token !== undefined) {
      const [session] = await q.viewerOf(db, { digest: digestOf(token) });
      c.set("viewer", session?.viewer ?? refuse(401, "this token is not valid"));
      c.set("token", token);
    }
    await next();
  });

  app.onError((error, c) => {
    if (error instanceof HTTPException) {
      return c.json({ errors: { body: [error.message] } }, error.status);
    }
    if (error instanceof ZiqError && ["constraint", "invalid"].includes(error.code)) {
      const problem = error.kind === "unique" ? "is taken" : error.reason;
      return c.json({ errors: { [error.members?.[0] ?? "body"]: [problem] } }, 422);
    }
    console.error(error);
    return c.json({ errors: { body: ["something went wrong"] } }, 500);
  });

  app.post("/users", async (c) => {
    const { username, email, password } = await sent(c, "user");
    const [token, passwordHash] = [newToken(), await newHash(password)];
    const digest = digestOf(token);
    const user = await one(q.register(db, { username, email, passwordHash, digest }));
    return c.json({ user: { ...user, token } }, 201);
  });

  app.post("/users/login", async (c) => {
    const { email, password } = await sent(c, "user");
    const [known] = await q.credentials(db, { email });
    if (!await fits(String(password), known?.passwordHash)) refuse(401, "wrong email or password");
    const token = newToken();
    const user = await one(q.signIn(db, { user: known!.id, digest: digestOf(token) }));
    return c.json({ user: { ...user, token } });
  });

  app.get("/user", async (c) => {
    return c.json({ user: { ...await one(q.account(db, signedIn(c))), token: c.var.token } });
  });

  app.put("/user", async (c) => {
    const [{ viewer }, { token }] = [signedIn(c), c.var];
    // The members are picked, or a user could patch their own role.
    const { username, email, bio, image, password } = await sent(c, "user");
    const hasNewPassword = password !== undefined;
    const passwordHash = hasNewPassword ? await newHash(password) : undefined;
    const patch = { username, email, bio, image, passwordHash };
    const changes = { viewer, patch, hasNewPassword, digest: digestOf(token) };
    return c.json({ user: { ...await one(q.updateAccount(db, changes)), token } });
  });

  app.delete("/user", (c) => deleted(c, q.deleteAccount(db, signedIn(c))));

  app.get("/profiles/:username", (c) => reply(c, "profile", q.profile(db, anyone(c))));
  app.post("/profiles/:username/follow", (c) => reply(c, "profile", q.follow(db, signedIn(c))))
    .delete((c) => reply(c, "profile", q.unfollow(db, signedIn(c))));

  app.get("/articles", async (c) => {
    const { tag, author, favorited, search } = c.req.query();
    const filters = { tag, author, favorited, words: search ? wordsOf(search) : undefined };
    return c.json(await one(q.listArticles(db, { ...anyone(c), ...page(c), ...filters })));
  });

  app.get("/articles/feed", async (c) => {
    return c.json(await one(q.feed(db, { ...signedIn(c), ...page(c) })));
  });

  app.post("/articles", async (c) => {
    const { viewer } = signedIn(c);
    const { title, description, body, tagList } = await sent(c, "article");
    const words = wordsOf(title);
    const slug = [...words.slice(0, 8), newToken(4)].join("-");
    const article = { viewer, slug, title, description, body, tagList, words };
    return reply(c, "article", q.createArticle(db, article), 201);
  });

  app.put("/articles/:slug", async (c) => {
    const { viewer, slug } = signedIn(c);
    const { title, description, body, tagList } = await sent(c, "article");
    const patch = { title, description, body };
    const words = title === undefined ? undefined : wordsOf(title);
    return reply(c, "article", q.updateArticle(db, { viewer, slug, patch, tagList, words }));
  });

  app.get("/articles/:slug", (c) => reply(c, "article", q.article(db, anyone(c))))
    .delete((c) => deleted(c, q.deleteArticle(db, signedIn(c))));

  app.post("/articles/:slug/favorite", (c) => reply(c, "article", q.favorite(db, signedIn(c))))
    .delete((c) => reply(c, "article", q.unfavorite(db, signedIn(c))))
    .patch((c) => reply(c, "article", q.toggleFavorite(db, signedIn(c))));

  app.get("/articles/:slug/comments", async (c) => c.json(await one(q.comments(db, anyone(c)))));

  app.post("/articles/:slug/comments", async (c) => {
    const comment = { ...signedIn(c), body: (await sent(c, "comment")).body };
    return reply(c, "comment", q.addComment(db, comment), 201);
  });

  app.delete("/articles/:slug/comments/:id", (c) => {
    return deleted(c, q.deleteComment(db, { ...signedIn(c), id: c.req.param("id") }));
  });

  // Server-sent events: the comments now, and again whenever any process changes them.
  app.get("/articles/:slug/comments/live", (c) =>
    streamSSE(c, async (stream) => {
      const results = q.comments.watch(db, anyone(c));
      stream.onAbort(() => void results.return!());
      for await (const [comments] of results) {
        if (comments === undefined) break;
        await stream.writeSSE({ data: JSON.stringify(comments) });
      }
    }));

  app.get("/tags", async (c) => c.json({ tags: await q.tagCloud(db, page(c)) }));

  return app;
}

// Run it with `deno serve -A --host 127.0.0.1 examples/blog/main.ts` or `bun examples/blog/main.ts`.
import { readFileSync } from "node:fs";
import process from "node:process";
import { openDatabase } from "../../mod.ts"; // Or "ziq".
import { blog } from "./app.ts";

const schema = readFileSync(new URL("blog.schema", import.meta.url), "utf8");
const db = await openDatabase(process.env.BLOG_DB ?? "blog.db", { schema, migrate: true });

// Bun reads the other two, and would otherwise close a live stream after ten quiet seconds.
export default { fetch: blog(db).fetch, hostname: "127.0.0.1", idleTimeout: 0 };

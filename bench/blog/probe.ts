// Fills one store with a blog, or times its endpoints.
import { createHash } from "node:crypto";
import { draw } from "../data.ts";
import { median, type Sample, timed } from "../statistics.ts";
import { BlogData, skewed, slugOf, TAGS, usernameOf, wordOf } from "./data.ts";
import type { BlogStore } from "./store.ts";

/** The first round warms up. */
const [ROUNDS, CALLS] = [6, 200];

const STORES = { ziq: () => import("./ziq.ts"), sqlite: () => import("./sqlite.ts") };

/** The median round's time for one call, and a digest of every answer. */
async function measure(call: (i: number) => unknown): Promise<Sample> {
  const hash = createHash("sha256");
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const answers: unknown[] = [];
    const [ms] = await timed(async () => {
      for (let i = 0; i < CALLS; i++) answers.push(await call(round * CALLS + i));
    });
    hash.update(JSON.stringify(answers));
    times.push(ms / CALLS);
  }
  return { ms: median(times.slice(1)), answer: hash.digest("hex") };
}

/** Tags, authors and articles are asked for as often as they are popular. */
async function measureEndpoints(store: BlogStore, data: BlogData): Promise<Record<string, Sample>> {
  const viewer = (i: number): number => draw(i, 95) % data.users;
  // The second half of a round undoes the first, so every run starts from the same rows.
  const pair = (i: number): number => i % CALLS < CALLS / 2 ? i : i - CALLS / 2;
  return {
    global: await measure((i) => store.list(viewer(i), {})),
    tag: await measure((i) => store.list(viewer(i), { tag: wordOf(skewed(i, 96, TAGS)) })),
    author: await measure((i) =>
      store.list(viewer(i), { author: usernameOf(skewed(i, 97, data.users)) })
    ),
    followed: await measure((i) => store.feed(viewer(i))),
    toggle: await measure((i) => store.toggle(viewer(pair(i)), slugOf(data.popular(pair(i), 98)))),
  };
}

export async function probeBlog(
  path: string,
  task: string,
  { store: name, rows }: { store: keyof typeof STORES; rows: number },
): Promise<Record<string, Sample>> {
  const [store, data] = [await (await STORES[name]()).open(path), new BlogData(rows)];
  if (task === "fill") await store.fill(data);
  const samples = task === "fill" ? {} : await measureEndpoints(store, data);
  await store.close();
  return samples;
}

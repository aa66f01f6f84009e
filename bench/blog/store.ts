import type { BlogData } from "./data.ts";

export const PAGE = 20;

/** What the blog asks of a database. A viewer is a user's row number. */
export interface BlogStore {
  fill(data: BlogData): unknown;
  /** A page of the newest articles, and how many there are in all. */
  list(viewer: number, filter: { tag?: string; author?: string }): unknown;
  /** The same of the authors whom the viewer follows. */
  feed(viewer: number): unknown;
  /** One durable transaction, which returns the article. */
  toggle(viewer: number, slug: string): unknown;
  close(): unknown;
}

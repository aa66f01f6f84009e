// A blog's rows, seeded. A few authors, tags and articles are far more popular than the rest.
import { draw, idOf, word } from "../data.ts";

export const TAGS = 1000;
export const WORDS = 25 ** 3;
const FOLLOWS_PER_USER = 20;
const FAVORITES_PER_USER = 20;

export interface ArticleRow {
  readonly slug: string;
  readonly title: string;
  readonly description: string;
  readonly body: string;
  readonly createdAt: string;
  readonly author: number;
  readonly tags: readonly number[];
  readonly words: readonly number[];
}

/** A number below `count`. Half of all draws are in its first eighth. */
export function skewed(row: number, purpose: number, count: number): number {
  return Math.floor((draw(row, purpose) / 2 ** 32) ** 3 * count);
}

function someOf(draws: number, pick: (i: number) => number): number[] {
  return [...new Set(Array.from({ length: draws }, (_, i) => pick(i)))];
}

export const keyOf = (row: number): string => idOf(row, "v7");
export const usernameOf = (row: number): string => `${word(row, 2)}${row}`;
export const slugOf = (row: number): string => `${word(draw(row, 80), 3)}-${row}`;
export const wordOf = (row: number): string => `${word(row, 3)}${row}`;

export class BlogData {
  readonly articles: number;
  readonly users: number;

  constructor(articles: number) {
    this.articles = articles;
    this.users = Math.ceil(articles / 20);
  }

  article(row: number): ArticleRow {
    const words = someOf(4, (i) => skewed(row, 81 + i, WORDS));
    const title = words.map(wordOf).join(" ");
    return {
      slug: slugOf(row),
      title,
      description: `About ${title}`,
      body: `${title}. `.repeat(4),
      createdAt: new Date(Date.UTC(2020, 0) + row * 60_000).toISOString().replace(".000", ""),
      author: skewed(row, 85, this.users),
      tags: someOf(3, (i) => skewed(row, 86 + i, TAGS)),
      words,
    };
  }

  /** Those whom a user follows. */
  followed(user: number): number[] {
    const pick = (i: number): number => skewed(user * FOLLOWS_PER_USER + i, 90, this.users);
    return someOf(FOLLOWS_PER_USER, pick).filter((other) => other !== user);
  }

  /** The newest articles have the most favorites. */
  popular(row: number, purpose: number): number {
    return this.articles - 1 - skewed(row, purpose, this.articles);
  }

  favorites(user: number): number[] {
    return someOf(FAVORITES_PER_USER, (i) => this.popular(user * FAVORITES_PER_USER + i, 91));
  }
}

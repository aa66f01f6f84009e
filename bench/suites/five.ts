// A filter, a search, a group-by, a top ten and a link, on the users.
import { cityOf, draw, word } from "../data.ts";
import type { Query, Suite } from "./suite.ts";

/** Each query for a round. The literals differ from round to round, so no result can be reused. */
export const QUERIES = {
  "two-column filter"(round: number): Query {
    const condition = `age > ${40 + round % 20} AND score < ${300 + draw(round, 30) % 400}.5`;
    return {
      ziql: `GRAB User [COUNT] {${condition}}`,
      sql: `SELECT count(*) FROM users WHERE ${condition}`,
    };
  },
  "substring"(round: number): Query {
    const text = word(draw(round, 31), 2);
    return {
      ziql: `GRAB User [COUNT] {email CONTAINS '${text}'}`,
      sql: `SELECT count(*) FROM users WHERE instr(email, '${text}') > 0`,
    };
  },
  "group-by"(round: number): Query {
    const condition = `age >= ${18 + round % 20}`;
    return {
      ziql: `GRAB User [city, COUNT, AVG(score)] {${condition}} |city|`,
      sql:
        `SELECT city, count(*), avg(score) FROM users WHERE ${condition} GROUP BY city ORDER BY city`,
    };
  },
  "top ten"(round: number): Query {
    const condition = `age >= ${18 + round % 20}`;
    return {
      ziql: `GRAB User [10; email, score] {${condition}} |DESC score, email|`,
      sql: `SELECT email, score FROM users WHERE ${condition} ORDER BY score DESC, email LIMIT 10`,
    };
  },
  "link filter"(round: number): Query {
    const condition = `city = '${cityOf(round)}'`;
    return {
      ziql: `GRAB User [COUNT] {best_friend.${condition}}`,
      sql:
        `SELECT count(*) FROM users WHERE best_friend IN (SELECT id FROM users WHERE ${condition})`,
    };
  },
} as const;

export const five: Suite = {
  title: "Five queries",
  dataset: "users",
  queries: () => QUERIES,
  warmUp: 10,
  rounds: 11,
  targets: { mean: 3, each: 1 },
};

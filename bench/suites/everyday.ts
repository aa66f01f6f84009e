// Varied queries of the kinds that an application asks.
import { cityOf, draw, word } from "../data.ts";
import type { Queries, Suite } from "./suite.ts";

const QUERIES: Queries = {
  "IN list"(round) {
    const cities = Array.from({ length: 12 }, (_, i) => `'${cityOf(round + i * 7)}'`);
    return {
      ziql: `GRAB User [COUNT, AVG(age)] {city IN [${cities.join(" ")}]}`,
      sql: `SELECT count(*), avg(age) FROM users WHERE city IN (${cities})`,
    };
  },
  "OR of three members"(round) {
    const condition = `age < ${20 + round} OR score > ${900 + round} OR city = '${cityOf(round)}'`;
    return {
      ziql: `GRAB User [COUNT, MAX(score)] {${condition}}`,
      sql: `SELECT count(*), max(score) FROM users WHERE ${condition}`,
    };
  },
  "groups by a float": (round) => ({
    ziql: `GRAB Order [total, COUNT] {total > ${round}}`,
    sql: `SELECT total, count(*) FROM orders WHERE total > ${round} GROUP BY total`,
    keys: 1,
  }),
  "groups by two small keys": (round) => ({
    ziql: `GRAB User [city, age, COUNT, MIN(score)] {score > ${round}}`,
    sql: `SELECT city, age, count(*), min(score) FROM users WHERE score > ${round} GROUP BY ALL`,
    keys: 2,
  }),
  "histogram": (round) => ({
    ziql: `GRAB User [band: FLOOR(score / ${10 + round}), COUNT] |band|`,
    sql: `SELECT floor(score / ${10 + round}) AS band, count(*) FROM users GROUP BY 1 ORDER BY 1`,
  }),
  "distinct count": (round) => ({
    ziql: `GRAB User [COUNT(DISTINCT name)] {age > ${20 + round}}`,
    sql: `SELECT count(DISTINCT name) FROM users WHERE age > ${20 + round}`,
  }),
  "median of each group": (round) => ({
    ziql: `GRAB User [city, MEDIAN(score)] {age > ${20 + round}} |city|`,
    sql: `SELECT city, median(score) FROM users WHERE age > ${20 + round} GROUP BY 1 ORDER BY 1`,
  }),
  "search in any case"(round) {
    const condition = `name ILIKE '%${word(draw(round, 32), 2)}%'`;
    return {
      ziql: `GRAB User [COUNT] {${condition}}`,
      sql: `SELECT count(*) FROM users WHERE ${condition}`,
    };
  },
  "groups by a part of a text": (round) => ({
    ziql: `GRAB User [initial: LOWER(SLICE(name, 0, 1)), COUNT] {age > ${20 + round}} |initial|`,
    sql: `SELECT lower(name[1]), count(*) FROM users WHERE age > ${20 + round}
      GROUP BY 1 ORDER BY 1`,
  }),
  "a late page": (round) => ({
    ziql: `GRAB User [50 SKIP ${1000 + 50 * round}; name, email, age] |name, email|`,
    sql: `SELECT name, email, age FROM users ORDER BY name, email
      LIMIT 50 OFFSET ${1000 + 50 * round}`,
  }),
  "count over a back link": (round) => ({
    ziql: `GRAB User [10; email, liked: fans.COUNT()] {age > ${20 + round}} |DESC liked, email|`,
    sql: `SELECT email, coalesce(liked, 0) AS liked FROM users
      LEFT JOIN (SELECT best_friend AS id, count(*) AS liked FROM users GROUP BY 1) USING (id)
      WHERE age > ${20 + round} ORDER BY 2 DESC, email LIMIT 10`,
  }),
  "filter on a link array": (round) => ({
    ziql: `GRAB Order [COUNT] {buyers IN {city = '${cityOf(round)}'}}`,
    sql: `SELECT count(DISTINCT order_id) FROM buyers
      WHERE user_id IN (SELECT id FROM users WHERE city = '${cityOf(round)}')`,
  }),
  "groups through a link": (round) => ({
    ziql: `GRAB User [best_friend.city, AVG(score)] {age > best_friend.age + ${round}}`,
    sql: `SELECT f.city, avg(u.score) FROM users u JOIN users f ON f.id = u.best_friend
      WHERE u.age > f.age + ${round} GROUP BY 1`,
    keys: 1,
  }),
};

export const everyday: Suite = {
  title: "Everyday queries",
  dataset: "users",
  queries: () => QUERIES,
  warmUp: 4,
  rounds: 7,
  targets: { mean: 1, each: 0.5 },
};

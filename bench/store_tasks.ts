// What a probe can do with a database. Each task returns its samples by name.
import { crc32 } from "node:zlib";
import { draw, type IdKind, idOf, userOf } from "./data.ts";
import { QUERIES, QUERY_NAMES } from "./queries.ts";
import { answerOf, median, type Sample, timed } from "./statistics.ts";
import type { Store } from "./stores/store.ts";

export interface StoreRequest {
  readonly rows: number;
  readonly ids: IdKind;
  readonly file?: string;
  readonly round?: number;
  readonly bare?: boolean;
  /** Untimed rounds before the timed ones. */
  readonly warmUp?: number;
  readonly writes?: number;
}

type Samples = Record<string, Sample>;

const QUERY_ROUNDS = 11;
const BURSTS = 9;

/** The median time of one call, over bursts of calls on random rows. The first burst warms up. */
async function perCall(
  rows: number,
  calls: number,
  prepare: (row: number) => () => unknown,
): Promise<Sample> {
  const times: number[] = [];
  let checksum = 0;
  for (let burst = 0; burst <= BURSTS; burst++) {
    const work = Array.from(
      { length: calls },
      (_, i) => prepare(draw(burst * calls + i, 40) % rows),
    );
    let last: unknown;
    const started = performance.now();
    for (const call of work) {
      last = call();
      if (last instanceof Promise) last = await last;
    }
    if (burst > 0) times.push((performance.now() - started) / calls);
    if (Array.isArray(last) && typeof last[0] === "object") {
      checksum = crc32(answerOf(last), checksum);
    }
  }
  return { ms: median(times), answer: String(checksum) };
}

async function once(work: () => unknown): Promise<Samples> {
  return { once: { ms: (await timed(work))[0] } };
}

export const STORE_TASKS = {
  importUsers: (store, { file, bare = false }) => once(() => store.importUsers!(file!, bare)),
  importOrders: (store, { file }) => once(() => store.importOrders!(file!)),
  dumpJson: (store, { file }) => once(() => store.dumpJson!(file!)),

  async filter(store, { round, warmUp }): Promise<Samples> {
    if (warmUp) await store.query(QUERIES["two-column filter"](round! + 1));
    const [ms, rows] = await timed(() => store.query(QUERIES["two-column filter"](round!)));
    return { once: { ms, answer: answerOf(rows) } };
  },

  async queries(store, { warmUp = 10 }): Promise<Samples> {
    const samples: Samples = {};
    for (const name of QUERY_NAMES) {
      for (let round = 0; round < warmUp; round++) {
        await store.query(QUERIES[name](QUERY_ROUNDS + round));
      }
      const runs: [number, readonly object[]][] = [];
      for (let round = 0; round < QUERY_ROUNDS; round++) {
        runs.push(await timed(() => store.query(QUERIES[name](round))));
      }
      samples[name] = {
        ms: median(runs.map(([ms]) => ms)),
        answer: runs.map(([, rows]) => answerOf(rows)).join(),
      };
    }
    return samples;
  },

  async lookups(store, { rows, ids }): Promise<Samples> {
    return {
      id: await perCall(rows, 20_000, (row) => store.byId!.bind(store, flat(idOf(row, ids)))),
      email: await perCall(
        rows,
        20_000,
        (row) => store.byEmail!.bind(store, flat(userOf(row).email)),
      ),
    };
  },

  /** Each burst is long enough to hold a fold of ziq's delta, and a checkpoint of SQLite's log. */
  async writes(store, { rows, ids, round = 0, writes = 25_000 }): Promise<Samples> {
    // SQLite skips the sync of a write that changes nothing, so each round has its own values.
    const write = (row: number): () => unknown =>
      store.setAge!.bind(store, flat(idOf(row, ids)), 18 + (draw(row, 41) + round) % 72);
    const { ms } = await perCall(rows, writes / (BURSTS + 1), write);
    return { once: { ms, answer: answerOf(await store.query(QUERIES["two-column filter"](0))) } };
  },

  /** Single-row commits of every kind, all over the struct. */
  scatter: (store, { rows, ids, writes }) =>
    once(async () => {
      for (let i = 0; i < writes!; i++) {
        const { name, email, age, city, score } = userOf(rows + i);
        const [chosen, friend] = [42, 43].map((purpose) =>
          `{id = '${idOf(draw(i, purpose) % rows, ids)}'}`
        );
        const edit = [
          `age = ${age}`,
          `score = ${score}`,
          `city = '${city}'`,
          `email = '${email}'`,
          `best_friend = ${friend}`,
        ][i % 10];
        const add =
          `ADD User (name = '${name}', email = '${email}', age = ${age}, city = '${city}', score = ${score})`;
        const ziql = i % 10 === 9
          ? `DELETE User ${chosen}`
          : i % 10 === 8
          ? add
          : `UPDATE User ${chosen} TO (${edit ?? "age += 1"})`;
        await store.query({ ziql, sql: "" });
      }
    }),
} satisfies Record<string, (store: Store, request: StoreRequest) => Promise<Samples>>;

/** Joining a string's pieces is not the database's work, so it is done before the clock starts. */
function flat(text: string): string {
  return JSON.parse(JSON.stringify(text));
}

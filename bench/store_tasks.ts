// What a probe can do with a database. Each task returns its samples by name.
import { crc32 } from "node:zlib";
import { type Digest, digestOf } from "./answers.ts";
import { draw, type IdKind, idOf, userOf } from "./data.ts";
import { answerOf, median, type Sample, timed } from "./statistics.ts";
import type { Store } from "./stores/store.ts";
import { QUERIES } from "./suites/five.ts";
import { type SuiteName, SUITES } from "./suites/mod.ts";
import type { Query } from "./suites/suite.ts";

export interface StoreRequest {
  readonly rows?: number;
  readonly ids?: IdKind;
  readonly sql?: string;
  readonly file?: string;
  readonly round?: number;
  readonly bare?: boolean;
  /** Untimed rounds before the timed ones. */
  readonly warmUp?: number;
  readonly writes?: number;
  readonly suite?: SuiteName;
  /** The suite's dataset. */
  readonly folder?: string;
  /** Which of the suite's queries; all by default. */
  readonly names?: readonly string[];
  readonly rounds?: number;
  /** Whether to digest the results. */
  readonly checks?: boolean;
  readonly threads?: number;
}

type Samples = Record<string, Sample>;

const BURSTS = 9;
/** Digesting more rows than this takes far longer than the query, so one round of it will do. */
const LARGE_RESULT = 100_000;

/** The median time of a query. Rounds that warm up have other literals than the timed ones. */
async function warmQuery(
  store: Store,
  queryOf: (round: number) => Query,
  { warmUp, rounds, checks }: { warmUp: number; rounds: number; checks?: boolean },
): Promise<Sample> {
  const [times, digests]: [number[], Digest[]] = [[], []];
  for (let round = 0; round < warmUp; round++) await store.hold(queryOf(rounds + round));
  for (let round = 0; round < rounds; round++) {
    const query = queryOf(round);
    const [ms, rows] = await timed(() => store.hold(query));
    times.push(ms);
    if (checks && (digests[0]?.rows ?? 0) <= LARGE_RESULT) digests.push(digestOf(rows, query));
  }
  return { ms: median(times), digests };
}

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
  async sql(store, { sql }): Promise<Samples> {
    const [ms, rows] = await timed(() => store.query({ ziql: "", sql: sql! }));
    return { once: { ms, answer: answerOf(rows) } };
  },

  importUsers: (store, { file, bare = false }) => once(() => store.importUsers!(file!, bare)),
  importOrders: (store, { file }) => once(() => store.importOrders!(file!)),
  dumpJson: (store, { file }) => once(() => store.dumpJson!(file!)),

  async filter(store, { round, warmUp }): Promise<Samples> {
    if (warmUp) await store.query(QUERIES["two-column filter"](round! + 1));
    const [ms, rows] = await timed(() => store.query(QUERIES["two-column filter"](round!)));
    return { once: { ms, answer: answerOf(rows) } };
  },

  async queries(store, request): Promise<Samples> {
    const suite = SUITES[request.suite!];
    const queries = suite.queries(request.folder!);
    const samples: Samples = {};
    for (const name of request.names ?? Object.keys(queries)) {
      samples[name] = await warmQuery(store, queries[name]!, { ...suite, ...request })
        .catch((error) => ({ ms: 0, error: String(error).split("\n")[0] }));
    }
    return samples;
  },

  async prepared(store, { rows = 0 }): Promise<Samples> {
    return {
      lookup: await perCall(
        rows,
        20_000,
        (row) => store.withFriend!.bind(store, flat(idOf(row, "v4")), 18 + row % 10),
      ),
      page: await perCall(
        rows,
        500,
        (row) => store.pageAfter!.bind(store, flat(userOf(row).email)),
      ),
    };
  },

  async lookups(store, { rows = 0, ids = "v4" }): Promise<Samples> {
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
  async writes(store, { rows = 0, ids = "v4", round = 0, writes = 25_000 }): Promise<Samples> {
    // SQLite skips the sync of a write that changes nothing, so each round has its own values.
    const write = (row: number): () => unknown =>
      store.setAge!.bind(store, flat(idOf(row, ids)), 18 + (draw(row, 41) + round) % 72);
    const { ms } = await perCall(rows, writes / (BURSTS + 1), write);
    return { once: { ms, answer: answerOf(await store.query(QUERIES["two-column filter"](0))) } };
  },

  /** Single-row commits of every kind, all over the struct. */
  scatter: (store, { rows = 0, ids = "v4", writes }) =>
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

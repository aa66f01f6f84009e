// ziq beside SQLite and DuckDB.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import type { IdKind } from "../data.ts";
import { dataset } from "../datasets.ts";
import {
  agreed,
  type Build,
  type Contender,
  type Harness,
  inTurns,
  type Measure,
  type Measures,
  severalInTurns,
  timesOnly,
} from "../harness.ts";
import type { Line } from "../report.ts";
import { answerOf } from "../statistics.ts";
import { QUERIES } from "../suites/five.ts";

const PEER_NAMES = { sqlite: "SQLite", duckdb: "DuckDB" } as const;
type Peer = keyof typeof PEER_NAMES;

function isBuild(contender: Contender): contender is Build {
  return contender === "ziq" || contender === "deno";
}

export function versus(
  work: string,
  measures: Measures<Contender>,
  peer: Peer,
  target?: number,
): Line {
  return {
    work,
    ziq: measures.ziq,
    deno: measures.deno,
    peerName: PEER_NAMES[peer],
    peer: measures[peer],
    target,
  };
}

/** A process of ziq's that runs the two-column filter, with its answer. */
export function filterProcess(
  harness: Harness,
  build: Build,
  path: string,
  round: number,
): Measure {
  const measure = harness.ziq(build, "run", QUERIES["two-column filter"](round).ziql, "--db", path);
  return { ...measure, answer: answerOf(JSON.parse(readFileSync(harness.output, "utf8"))) };
}

/** The three databases with one kind of ids, and the comparisons on them. */
class Comparison {
  readonly #harness: Harness;
  readonly #ids: IdKind;
  readonly #all: readonly Contender[];

  constructor(harness: Harness, ids: IdKind) {
    this.#harness = harness;
    this.#ids = ids;
    this.#all = [...harness.builds, "sqlite", "duckdb"];
  }

  #path(contender: Contender): string {
    return this.#harness.path(`${isBuild(contender) ? "ziq" : contender}-${this.#ids}.db`);
  }

  #task(
    contender: Contender,
    task: Parameters<Harness["task"]>[2],
    request = {},
  ): Record<string, Measure> {
    return this.#harness.task(contender, this.#path(contender), task, {
      rows: this.#harness.rows,
      ids: this.#ids,
      ...request,
    });
  }

  *load(rounds: number): Generator<Line> {
    const harness = this.#harness;
    const [file] = harness.data(harness.rows, this.#ids);
    const importInto = (contender: Contender, bare = false): Measure => {
      if (isBuild(contender)) return harness.importUsers(contender, this.#path(contender), file);
      harness.remove(this.#path(contender));
      return this.#task(contender, "importUsers", { file, bare }).once!;
    };
    const bare = inTurns(["duckdb"], rounds, (peer) => importInto(peer, true));
    const imports = inTurns(this.#all, rounds, (contender) => importInto(contender));
    const work = `CSV import, ${this.#ids} ids`;
    yield versus(work, imports, "sqlite", 3);
    yield versus(work, imports, "duckdb", 1 / 1.5);
    yield { ...versus(work, { ...imports, ...bare }, "duckdb"), peerName: "DuckDB with no keys" };
    const size = (path: string): Measure => ({ ms: statSync(path).size / 2 ** 20 });
    const sizes = {
      ziq: size(join(this.#path("ziq"), "DATA/ziq.db")),
      sqlite: size(this.#path("sqlite")),
      duckdb: size(this.#path("duckdb")),
    };
    yield { ...versus(`Size on disk, ${this.#ids} ids`, sizes, "sqlite", 1 / 0.7), isSize: true };
    yield { ...versus(`Size on disk, ${this.#ids} ids`, sizes, "duckdb"), isSize: true };
  }

  *newProcess(): Generator<Line> {
    const work = "One filter as a new process";
    const measures = agreed(
      work,
      inTurns(
        this.#all,
        11,
        (each, round) =>
          isBuild(each)
            ? filterProcess(this.#harness, each, this.#path(each), round)
            : this.#task(each, "filter", { round }).process!,
      ),
    );
    yield versus(work, measures, "sqlite", 1);
    yield versus(work, measures, "duckdb", 1);
  }

  *json(): Generator<Line> {
    const harness = this.#harness;
    const work = "All rows as JSON";
    const measures = agreed(
      work,
      inTurns(this.#all, 7, (each, round) => {
        const file = isBuild(each) ? harness.output : harness.path("dump.json");
        harness.remove(file);
        const measure = isBuild(each)
          ? harness.ziq(each, "run", "GRAB User", "--db", this.#path(each))
          : this.#task(each, "dumpJson", { file }).once!;
        return {
          ...measure,
          answer: round > 0
            ? ""
            : String(crc32(JSON.stringify(JSON.parse(readFileSync(file, "utf8"))))),
        };
      }),
    );
    yield versus(work, measures, "duckdb", 2);
    yield versus(work, measures, "sqlite", 2);
  }

  *points(): Generator<Line> {
    const contenders = this.#all.filter((each) => each !== "duckdb");
    const runs = severalInTurns(contenders, 3, (each) => this.#task(each, "lookups"));
    for (const key of this.#ids === "v4" ? ["id", "email"] : ["id"]) {
      const work = key === "id" ? `Lookup by ${this.#ids} id` : "Lookup by unique email";
      yield versus(
        work,
        agreed(work, runs[key]!),
        "sqlite",
        1 / 2,
      );
    }
    const work = `One durable write by ${this.#ids} id`;
    yield versus(
      work,
      agreed(
        work,
        inTurns(contenders, 3, (each, round) => this.#task(each, "writes", { round }).once!),
      ),
      "sqlite",
      1 / 1.5,
    );
  }
}

export function* database(harness: Harness): Generator<Line> {
  const random = new Comparison(harness, "v4");
  yield* random.load(3);
  yield* random.newProcess();
  yield* random.json();
  yield* random.points();
}

/** What a page of an application asks, as prepared queries. */
export function* prepared(harness: Harness): Generator<Line> {
  const { rows, builds, options: { passes } } = harness;
  const folder = dataset(harness, "users");
  const runs = severalInTurns<Contender>(
    [...builds, "sqlite"],
    passes,
    (each) => harness.task(each, join(folder, isBuild(each) ? "ziq" : each), "prepared", { rows }),
  );
  const works = {
    lookup: "A lookup with a second condition and a link followed",
    page: "A page of 20 by an index, with a count of links",
  };
  for (const [name, work] of Object.entries(works)) {
    yield versus(work, timesOnly(agreed(work, runs[name]!)), "sqlite", 1 / 2);
  }
}

/** The same as `database`, where ids matter, with ids that ascend as ziq's own do. */
export function* orderedIds(harness: Harness): Generator<Line> {
  const ordered = new Comparison(harness, "v7");
  yield* ordered.load(3);
  yield* ordered.points();
}

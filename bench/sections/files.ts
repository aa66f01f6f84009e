// ZON, ZipponDB directories and the binary codecs.
import { copyFileSync, readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { draw, userOf, writeLines } from "../data.ts";
import { agreed, type Harness, inTurns, type Measure } from "../harness.ts";
import type { Line } from "../report.ts";
import { filterProcess } from "./database.ts";

/** Users as ZON with no indentation, so that every line has to change. */
function writeZon(path: string, rows: number): void {
  writeLines(path, ".{\n", rows, (row) => {
    const { name, email, age, score } = userOf(row);
    const marks = [1, 2, 3, 4, 5, 6].map((i) =>
      `${draw(row, 50 + i) % 10 ** i},${i % 3 === 0 ? "\n" : " "}`
    ).join("");
    return `${
      row % 10 === 0 ? `// from user ${row}\n` : ""
    }.{\n.name = "${name}",\n.email = "${email}",\n` +
      `.about = .{ .age = ${age}, .score = ${score}, .kind = .member },\n.marks = .{\n${marks}},\n},\n`;
  }, "}\n");
}

export function* zon(harness: Harness): Generator<Line> {
  const { builds, zig } = harness;
  const [source, file] = [harness.path("source.zon"), harness.path("work.zon")];
  const format = (each: "zig" | "ziq" | "deno", fresh: boolean): Measure => {
    if (fresh) copyFileSync(source, file);
    const measure = each === "zig"
      ? harness.time([zig, "fmt", file])
      : harness.ziq(each, "zon", "fmt", file);
    return { ...measure, answer: String(crc32(readFileSync(file))) };
  };
  writeZon(source, 58_000);
  const large = agreed(
    "zon fmt",
    inTurns([...builds, "zig" as const], 7, (each) => format(each, true)),
  );
  yield { work: "zon fmt on 10 MB", ...large, peerName: "zig fmt", peer: large.zig, target: 1 };
  writeZon(source, 3);
  for (const [state, fresh] of [["unformatted", true], ["formatted", false]] as const) {
    const small = inTurns(
      [...builds, "empty", "zig"],
      41,
      (each) => each === "empty" ? harness.empty("ziq") : format(each, fresh),
    );
    const work = `zon fmt on a small ${state} file`;
    yield { work, ...small, peerName: "an empty binary", peer: small.empty, target: 1 / 1.5 };
    if (!fresh) yield { work, ...small, peerName: "zig fmt", peer: small.zig };
  }
}

/** A ZipponDB directory of the users. */
export function zipponDirectory(harness: Harness): string {
  const [path, native, schema] = [
    harness.path("zippon"),
    harness.path("plain.db"),
    harness.path("zippon.schema"),
  ];
  [path, native].forEach(harness.remove);
  writeLines(
    schema,
    "User (name: str, email: str, age: int, city: str, score: float, best_friend: User)",
    0,
    () => "",
  );
  harness.ziq("ziq", "db", "new", native, "--schema", schema);
  harness.ziq("ziq", "import", "User", harness.data(harness.rows, "v4")[0], "--db", native);
  harness.ziq("ziq", "dump", "zid", path, "--db", native);
  return path;
}

export function* zippondb(harness: Harness): Generator<Line> {
  const [path, sqlite] = [zipponDirectory(harness), harness.path("scan.db")];
  const request = {
    rows: harness.rows,
    ids: "v4",
    file: harness.data(harness.rows, "v4")[0],
  } as const;
  harness.task("sqlite", sqlite, "importUsers", request);
  const work = "A filter on a ZipponDB directory, as a new process";
  const measures = agreed(
    work,
    inTurns(
      [...harness.builds, "sqlite" as const],
      11,
      (each, round) =>
        each === "sqlite"
          ? harness.task(each, sqlite, "filter", { ...request, round, warmUp: 1 }).once!
          : filterProcess(harness, each, path, round),
    ),
  );
  yield { work, ...measures, peerName: "SQLite's warm scan", peer: measures.sqlite, target: 1 / 2 };
}

export function* codecs(harness: Harness): Generator<Line> {
  const [ziq, deno] = harness.builds.map((build) =>
    harness.probe(build, "codecs", harness.path(""), String(harness.rows))
  );
  const time = (measure: Measure | undefined): Measure | undefined => measure && { ms: measure.ms };
  for (
    const [work, own, json] of [
      ["Writing .zid rows to a synced file", "writeZid", "stringify"],
      ["Reading .zid rows", "readZid", "parse"],
      ["Loading datastor records", "decodeStore", "parse"],
    ] as const
  ) {
    yield {
      work,
      ziq: time(ziq![own]),
      deno: time(deno?.[own]),
      peerName: `JSON.${json}`,
      peer: time(ziq![json]),
      target: 1,
    };
  }
}

// Runs ZiQL through both doors: the library, and the server of the command line.
import { createHash } from "node:crypto";
import { readXlsx } from "hucre/xlsx";
import { parquetReadObjects } from "hyparquet";
import { scratch } from "../support/cli.ts";
import type { Subject } from "./subject.ts";
import { type Case, json, withoutMadeIds } from "./transcript.ts";

const asText = (bytes: ArrayBuffer) => new TextDecoder().decode(bytes);

/** What each format promises: its text, or for a binary one the values that others read in it. */
const FORMATS = {
  json: asText,
  ndjson: asText,
  csv: asText,
  tsv: asText,
  zon: asText,
  xlsx: async (bytes) => json((await readXlsx(new Uint8Array(bytes))).sheets[0].rows),
  parquet: async (file) => json(await parquetReadObjects({ file })),
};

const digest = (text: string) =>
  createHash("sha256").update(withoutMadeIds(text)).digest("hex").slice(0, 6);

/** The results as JSON, or the code of the error. */
export const throughLibrary = (db, query: string, params: object): Promise<string> =>
  db.runAll(query, params).then(
    (results) => withoutMadeIds(json(results).slice(1, -1)),
    (error) => `error: ${error.code ?? error}`,
  );

export async function openDoors(subject: Subject, schema: string) {
  const { openDatabase } = await subject.load("mod.ts");
  const folder = scratch();
  await (await openDatabase(folder.path("db"), { schema })).close();
  const server = await subject.serve(["--db", "db"], folder.dir);
  // The least segments and no delta, where the server has the usual ones.
  const db = await openDatabase(":memory:", { schema, segmentRows: 2, deltaRows: 0 });
  const post = (request: object) => server.send("POST", "/query", JSON.stringify(request));
  return {
    post,
    library: (query: string, params: object) => throughLibrary(db, query, params),
    async server(query: string, params = {}): Promise<string> {
      const text = await (await post({ query, params })).text();
      const [, results] = /^\{"results":\[(.*)\]\}\s*$/s.exec(text) ?? [];
      return withoutMadeIds(results ?? `error: ${JSON.parse(text).error.code}`);
    },
    async [Symbol.asyncDispose]() {
      await db.close();
      await server[Symbol.asyncDispose]();
      folder[Symbol.dispose]();
    },
  };
}

/** A digest of a read's type, and of its rows in each format. */
async function inEveryFormat(post, request: object) {
  const { types } = await (await post({ ...request, types: true })).json();
  const digests = await Promise.all(
    Object.entries(FORMATS).map(async ([format, read]) => {
      const response = await post({ ...request, format });
      const bytes = await response.arrayBuffer();
      return `${format}:${response.ok ? digest(await read(bytes)) : "refused"}`;
    }),
  );
  return [`types:${digest(json(types))}`, ...digests].join(" ");
}

/** Runs the cases in order on one database, whose schema is the first of them. */
export async function* runScripts(subject: Subject, [schema, ...cases]: Case[]) {
  await using doors = await openDoors(subject, schema.text);
  for (const one of cases) {
    const params = JSON.parse(/\/\/ with (.*)$/m.exec(one.text)?.[1] ?? "{}");
    const local = await doors.library(one.text, params);
    const served = await doors.server(one.text, params);
    const result = [served, ...local === served ? [] : [`library: ${local}`]];
    const isRead = !/\b(add|update|delete|remove|explain)\b/i.test(one.text);
    if (isRead && !served.startsWith("error")) {
      result.push(await inEveryFormat(doors.post, { query: one.text, params }));
    }
    // A plan's wording is not promised.
    const isPlan = /^EXPLAIN/.test(one.text) && [local, served].every((it) => it.startsWith('["'));
    yield [one, isPlan ? ["a plan"] : result] as const;
  }
}

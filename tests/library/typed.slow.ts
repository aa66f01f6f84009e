// Generated types, held to the real type checker.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { CALLED } from "../../lib/plan/functions/mod.ts";
import { openDatabase, ZiqError } from "../../mod.ts";
import { ROOT, scratch, ziqOk } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";

const DENO = program("deno");
const FIXTURES = join(ROOT, "tests/library/fixtures/typed");
const fixture = (name) => readFileSync(join(FIXTURES, name), "utf8");

function assertCompiles(schema, queries, program) {
  using folder = scratch({
    "app.schema": schema,
    "queries.ziql": queries,
    "program.ts": program.replace("ZIQ", pathToFileURL(join(ROOT, "mod.ts")).href),
  });
  const cwd = folder.dir;
  ziqOk(["schema", "types", "app.schema", "--queries", "queries.ziql", "--output", "q.ts"], {
    cwd,
  });
  const words = ["check", "--quiet", "--config", join(ROOT, "deno.json"), "program.ts"];
  const { status, stderr } = spawnSync(DENO.path, words, { cwd, encoding: "utf8" });
  assert.equal(status, 0, stderr);
}

testWith([DENO], "right calls compile, and wrong ones do not", () => {
  assertCompiles(fixture("app.schema"), fixture("queries.ziql"), fixture("program.txt"));
});

testWith([DENO], "structs and queries may have the names of built-ins and of the helpers", () => {
  const names = ["Date", "Promise", "Symbol", "Uint8Array", "Iterable", "Entity", "Name", "QRow"];
  assertCompiles(
    names.map((name) => `${name} (b: bytes, at: date)`).join("\n"),
    "// name: q\nGRAB Date {at = $at}\n// name: insert\nGRAB Name\n// name: Runner\nGRAB Name",
    `import { q, type Runner_ } from "./q.ts";
    declare const db: Runner_;
    export const bytes: Uint8Array | null | undefined = (await q(db, { at: new Date() }))[0]?.b;`,
  );
});

testWith([DENO], "what each function really returns fits its type", async () => {
  const schema = `T (i: int @required, f: float @required, s: str @required, t: datetime @required,
    a: []int, ni: int, ns: str, d: decimal(2) @required, x: any @required, o: (w: int, l: []str), p: T)`;
  await using db = await openDatabase(":memory:", { schema });
  await db.run(`ADD T (i = 0, f = 'nan', s = '', t = 2024/1/1, d = 0, x = []) => t
    => ADD T (i = -1, f = -0.5, s = '1', t = 2024/1/1, d = -1.5, x = (k = 1), a = [1], ni = 1,
      ns = 'a', o = (w = 1), p = t)`);
  const values = "i f s t a ni ns d x o p p.a o.l".split(" ");
  const lists = [
    "",
    ...values,
    ...values.flatMap((one) => [`${one}, ${one}`, `${one}, 1`, `${one}, 'day'`]),
    "t, i, 'day'",
    "t, t, 'day'",
    "s, s, s",
    "i = 0, a, null",
    "i = 0, o, null",
    "i = 0, SPLIT(ns, ''), null",
  ];
  const expressions = [
    ...[...CALLED.keys()].flatMap((name) => lists.map((list) => `${name}(${list})`)),
    ...[..."+-*/%<="].flatMap((sign) => values.map((one) => `(${one} ${sign} ${one})`)),
    ...values.flatMap((one) => [one, `p.${one}`, `p [v: ${one}]`, `T {i > 5}.FIRST(${one})`]),
  ];
  const [queries, lines] = [[], []];
  for (const expression of expressions) {
    const isSummary = /^(COUNT|SUM|AVG|MIN|MAX|MEDIAN|QUANTILE|STDDEV|LIST|FIRST|LAST)\(/;
    const forms = isSummary.test(expression) ? ["] {i > 5}", ", i]"] : ["]"];
    for (const query of forms.map((rest) => `GRAB T [v: ${expression}${rest}`)) {
      const rows = await db.run(query).catch((error) => assert(error instanceof ZiqError, error));
      if (rows === undefined) continue;
      const literal = inspect(rows, { depth: 9, breakLength: Infinity, compact: 9 })
        .replace(/Uint8Array\(\d+\) (\[.*?\])/g, "new Uint8Array($1)");
      lines.push(`(${literal}) satisfies q.Q${queries.length}Row[]; // ${query}`);
      queries.push(`// name: q${queries.length}\n${query}`);
    }
  }
  assert(queries.length > 300);
  assertCompiles(schema, queries.join("\n"), `import * as q from "./q.ts";\n${lines.join("\n")}`);
});

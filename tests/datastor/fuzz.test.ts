import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { typeHash } from "../../lib/codecs/s2s/hash.ts";
import { bytesInMemory } from "../../lib/datastor/format/bytes.ts";
import { describeStore } from "../../lib/datastor/inspect/describe.ts";
import { readFraming } from "../../lib/datastor/format/framing.ts";
import { guessHead } from "../../lib/datastor/infer/head.ts";
import { Lattice } from "../../lib/datastor/infer/lattice.ts";
import { sampleRecords } from "../../lib/datastor/infer/mod.ts";
import { Search } from "../../lib/datastor/infer/search.ts";
import { valueTypes } from "../../lib/datastor/inspect/match.ts";
import { openStore } from "../../lib/datastor/inspect/open.ts";
import { Store } from "../../lib/datastor/format/store.ts";
import { JsonText } from "../../lib/datastor/rewrite/json_rows.ts";
import { packRows } from "../../lib/datastor/rewrite/pack.ts";
import { readDeclarations } from "../../lib/datastor/inspect/zig_files.ts";
import { openStoreColumns } from "../../lib/sources/datastor/open.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { bytesOf, declare, dumped, fixture, FIXTURES, joined } from "./support.ts";

const FILES: string[] = JSON.parse(readFileSync(fixture("index.json"), "utf8")).map((
  { file }: { file: string },
) => fixture(file));

function mutated<T>(random: Random, items: T[], make: () => T) {
  const result = [...items];
  for (let edits = random.int(1, 4); edits > 0; edits--) {
    const at = random.int(0, result.length);
    const choice = random.int(0, 9);
    if (choice < 5) result.splice(at, 1, make());
    else if (choice < 7) result.splice(at, random.int(1, 9));
    else if (choice < 9) {
      result.splice(
        at,
        0,
        ...result.slice(random.int(0, result.length)).slice(0, random.int(1, 30)),
      );
    } else result.length = at;
  }
  return result;
}

function damaged(random: Random, path: string) {
  return Uint8Array.from(
    mutated(random, [...bytesOf(path)], () => random.pick([0, 1, 0x7f, 0xff, random.int(0, 255)])),
  );
}

/** Gives undefined for a clear refusal. Anything else that is thrown fails the test. */
async function clearly<T>(work: () => T) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ZiqError)) throw error;
  }
}

test("a damaged store gives an error, or rows that pack and dump again unchanged", async () => {
  using dir = scratch();
  const random = new Random(SEED);
  const sources = new Map(FILES.map((path) => [path, readDeclarations([dirname(path)])]));
  let read = 0;
  for (let round = 0; round < rounds(400); round++) {
    const path = random.pick(FILES);
    const [copy, options] = [dir.path(path.split(/[/\\]/).at(-1)!), {
      declarations: sources.get(path),
    }];
    writeFileSync(copy, damaged(random, path));
    const first = await clearly(() => dumped(copy, options));
    if (first === undefined || first.text === "") continue;
    read++;
    assert.equal(
      (await dumped(copy, options, "reading")).text.trimEnd().split("\n").map((line) =>
        JSON.parse(line)
      ).length,
      first.scan.count,
    );
    {
      using open = new DisposableStack();
      const [file] = await openStoreColumns([copy], options, { nested: round % 2 === 0 }, open);
      const contents = await clearly(() => file.survey());
      assert.equal(
        contents === undefined,
        first.scan.damage.some(({ severity }) => severity === "error"),
      );
      for await (
        const columns of contents?.read([...contents.parts.keys()], contents.fields) ?? []
      ) {
        assert.equal(new Set(columns.map(({ length }) => length)).size, 1);
      }
    }
    {
      using store = await openStore(copy, options);
      assert.equal(describeStore(store).records, first.scan.count);
    }
    // An f80 with a leading zero bit is no number that a program could have stored.
    if (path.includes("floats")) continue;
    writeFileSync(
      copy,
      joined(
        ...packRows(new JsonText(new TextEncoder().encode(first.text), ""), first.typing).content,
      ),
    );
    assert.equal((await dumped(copy, options)).text, first.text);
  }
  assert.ok(read > rounds(400) / 3);
});

test("a damaged store with no source is searched and described without a crash", async () => {
  const random = new Random(SEED);
  let described = 0;
  for (let round = 0; round < rounds(20); round++) {
    const bytes = bytesInMemory("x", damaged(random, random.pick(FILES)));
    const framing = await clearly(() => readFraming(bytes));
    if (framing?.hash === undefined) continue;
    const records = sampleRecords(bytes, framing);
    const lattice = new Lattice(
      records,
      { trust: 5, beam: 4, falseText: 0.1 },
      framing.count !== undefined,
    );
    if (lattice.last !== undefined) new Search(lattice, framing.hash).run(20_000, Infinity);
    const { records: count } = describeStore(
      new Store(bytes, framing, {
        layout: guessHead(records, framing),
        origin: "undecoded",
        notes: [],
      }),
    );
    assert.ok(count <= records.length + 1);
    described++;
  }
  assert.ok(described > 0);
});

test("damaged rows are packed or refused clearly", async () => {
  const random = new Random(SEED);
  const pieces = [
    '"',
    "{",
    "}",
    "[",
    "]",
    ",",
    "null",
    "-",
    "1e999",
    "0.5",
    "true",
    '"x"',
    "\n",
    "{}",
    "[]",
    '"__proto__"',
  ];
  let packed = 0;
  for (let round = 0; round < rounds(150); round++) {
    const path = random.pick(FILES);
    const declarations = readDeclarations([dirname(path)]);
    const tokens = readFileSync(`${path}.ndjson`, "utf8").match(/"[^"]*"|[\w.+-]+|[^]/g) ?? [];
    const text = new JsonText(
      new TextEncoder().encode(mutated(random, tokens, () => random.pick(pieces)).join("")),
      "rows",
    );
    if (
      await clearly(() =>
        packRows(text, { path: "x", declarations, types: valueTypes(declarations) })
      )
    ) packed++;
  }
  assert.ok(packed > 0 && packed < rounds(150));
});

test("damaged Zig source never crashes the reader", async () => {
  const random = new Random(SEED);
  const tokensOf = (text: string) => text.match(/\/\/.*\n|"[^"\n]*"|@?\w+|\S/g)!;
  const sources = readdirSync(FIXTURES).filter((name) => !name.includes(".")).map((name) =>
    tokensOf(readFileSync(fixture(`${name}/types.zig`), "utf8"))
  );
  const extra = tokensOf(
    "if else switch => return break : blk @This @Vector @as @splat @FieldType @intFromEnum @sizeOf std . meta Tag usingnamespace opaque ** ++ || ! ' \\",
  );
  let hashed = 0;
  for (let round = 0; round < rounds(600); round++) {
    const source = mutated(
      random,
      random.pick(sources),
      () => random.pick(random.chance(0.5) ? extra : random.pick(sources)),
    ).join(" ");
    try {
      const declarations = declare(source);
      for (const { type } of valueTypes(declarations)) hashed += typeHash(type).length;
      declarations.skipped(100);
      await clearly(() => declarations.find(random.pick(random.pick(sources))));
    } catch (cause) {
      throw new Error(source, { cause });
    }
  }
  assert.ok(hashed > 0);
});

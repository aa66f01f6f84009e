import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { formats } from "../../lib/packaged/formats.ts";
import { grab, openDatabase, openFiles, restoreDatabase, verifyDatabase } from "../../mod.ts";
import { ROOT, scratch } from "../support/cli.ts";

const ROWS = [
  { n: 1, name: "Zoë | *x*", size: { w: 2, tags: ["a"] } },
  { n: 2, name: null, size: { w: 3, tags: [] } },
];
const FORMATS = [
  "json",
  "ndjson",
  "csv",
  "tsv",
  "zon",
  "xlsx",
  "parquet",
  "arrow",
];

async function filled(folder) {
  writeFileSync(folder.path("T.json"), JSON.stringify(ROWS));
  const db = await openDatabase(":memory:");
  assert.deepEqual(await db.import(folder.path("T.json"), { create: true }), {
    T: 2,
  });
  return db;
}

test("every format is exported, queried, dumped and imported, and its empty result has no rows", async () => {
  using folder = scratch();
  await using db = await filled(folder);
  assert.match(await db.schema(), /size: \(w: int, tags: \[\]str\)/);
  for (const format of FORMATS) {
    const [path, none] = [
      folder.path(`out.${format}`),
      folder.path(`none.${format}.gz`),
    ];
    assert.equal(
      await db.export("GRAB T [n, name] |DESC n|", path, { formats }),
      2,
    );
    assert.deepEqual(
      await grab("[name] {n = 1}", path, { formats }),
      [{ name: ROWS[0].name }],
      format,
    );
    assert.equal(
      await db.export("GRAB T [n] {n > $n}", none, {
        formats,
        parameters: { n: 5 },
      }),
      0,
    );
    assert.deepEqual(await grab("{n > 1}", none, { formats }), [], format);

    assert.equal(await db.dump(folder.path(format), { format, formats }), 2);
    await using copy = await openDatabase(":memory:");
    assert.deepEqual(await copy.import(folder.path(format), { formats }), {
      T: 2,
    });
    assert.deepEqual(await copy.run("GRAB T"), await db.run("GRAB T"), format);
  }
});

test("a format that needs a package says so, and a failed export leaves the old file", async () => {
  using folder = scratch({ "old.csv": "old" });
  await using db = await filled(folder);
  const path = folder.path("t.parquet");
  await assert.rejects(
    db.export("GRAB T", path),
    /writing parquet needs a package[^]*ziq\/formats/,
  );
  await assert.rejects(
    db.export("GRAB T", folder.path("t.txt")),
    /does not say what to write/,
  );
  await assert.rejects(
    db.export("GRAB T [x: INT(name)]", folder.path("old.csv")),
    /not/,
  );
  assert.equal(readFileSync(folder.path("old.csv"), "utf8"), "old");
  assert.deepEqual(readdirSync(folder.dir).sort(), ["T.json", "old.csv"]);
  await db.export("GRAB T", path, { formats });
  await assert.rejects(grab("", path), /a Parquet file, which needs a package/);
  await assert.rejects(
    grab("", folder.path("old.csv"), { separator: "ab" }),
    /one ASCII character/,
  );
});

test("Markdown keeps every value text, and big integers can be strings at any depth", async () => {
  const big =
    '{"n":9007199254740993,"t":"a|b\\n<i>_x_ snake_case 9007199254740993","in":{"l":[-9007199254740992,9007199254740991],"f":1e300},"any":12345678901234567890}';
  using folder = scratch({ "a.ndjson": `${big}\n{"any":"x"}` });
  using files = await openFiles(folder.path("a.ndjson"));
  await files.export("GRAB a [n, t]", folder.path("a.md"));
  assert.equal(
    readFileSync(folder.path("a.md"), "utf8"),
    "| n | t |\n| ---: | --- |\n" +
      "| 9007199254740993 | a\\|b<br>\\<i\\>\\_x\\_ snake_case 9007199254740993 |\n|  |  |\n",
  );
  await files.export("GRAB a [1]", folder.path("b.json"), { bigInts: "text" });
  assert.deepEqual(JSON.parse(readFileSync(folder.path("b.json"), "utf8")), [{
    n: "9007199254740993",
    t: JSON.parse(big).t,
    in: { l: ["-9007199254740992", 9007199254740991], f: 1e300 },
    any: "12345678901234567890",
  }]);
});

test("files stand beside a database: they hide its structs, link into it, and feed its writes", async () => {
  using folder = scratch({
    "prices.csv": "sku,price\nb,7\n",
    "Item.csv": "sku\nfrom a file\n",
  });
  const schema = "Item (sku: str, price: int) Line (item: Item)";
  await using db = await openDatabase(":memory:", { schema });
  await db.run(
    "ADD Item (sku = 'a', price = 1) (sku = 'b', price = 2); ADD Line (item = {sku = 'b'})",
  );
  using prices = await db.openFiles(folder.path("prices.csv"));
  await prices.run(
    "UPDATE Item {sku IN prices.sku} TO (price = prices {sku = ^sku}.FIRST(price))",
  );
  assert.deepEqual(await db.run("GRAB Item [price]"), [{ price: 1 }, {
    price: 7,
  }]);
  await assert.rejects(
    prices.run("GRAB prices => r => DELETE r"),
    /queried but not changed/,
  );

  using linked = await db.openFiles(folder.path("prices.csv"), {
    links: { sku: "Item.sku" },
  });
  assert.deepEqual(await linked.run("GRAB prices [now: sku.price]"), [{
    now: 7,
  }]);

  const hiding = await db.openFiles(folder.path("Item.csv"));
  assert.deepEqual(await hiding.runAll("GRAB Item; GRAB Line [item.sku]"), [
    [{ sku: "from a file" }],
    [{ "item.sku": "b" }],
  ]);
  await hiding.run("DELETE Line {item.sku = 'b'}");
  await hiding.close();
  await assert.rejects(hiding.run("GRAB Item"), /the files are closed/);
  assert.deepEqual(await db.run("GRAB Line"), []);
});

test("open files answer many queries, and datastor files are among them", async () => {
  using folder = scratch({ "T.json": JSON.stringify(ROWS) });
  await using files = await openFiles({
    T: folder.path("T.json"),
    Hive: join(ROOT, "examples/datastor/hives.db"),
  });
  assert.deepEqual(await files.query`GRAB T [size.w] {n = ${2}}`, [{
    "size.w": 3,
  }]);
  assert.deepEqual(await Array.fromAsync(files.iterate("GRAB T")), ROWS);
  assert.deepEqual(
    await files.prepare("GRAB Hive [name] {name = $name}").run({
      name: "Clover",
    }),
    [
      { name: "Clover" },
    ],
  );
  assert.match(
    await files.schema(),
    /^T \(\n {4}n: int,\n.*\n {4}size: \(w: int, tags: \[\]str\),\n\)\n\nHive/,
  );
  await assert.rejects(
    files.run("DELETE T {n = 1}"),
    /queried but not changed/,
  );
  await assert.rejects(
    files.run("GRAB T", {}, { signal: AbortSignal.abort() }),
    {
      code: "cancelled",
    },
  );
  assert.deepEqual(
    await grab("[1; size]", folder.path("T.json"), { nested: false }),
    [{
      size: JSON.stringify(ROWS[0].size),
    }],
  );
});

test("new structs link to each other in any order, and in a loop", async () => {
  using folder = scratch({
    "Dog.csv": "owner,name\n1,Rex\n",
    "Person.csv": "code,boss,pet\n1,,Rex\n2,1,\n",
  });
  await using db = await openDatabase(":memory:");
  const links = {
    "Dog.owner": "code",
    "Person.boss": "Person.code",
    "Person.pet": "Dog.name",
  };
  assert.deepEqual(await db.import(folder.dir, { create: true, links }), {
    Dog: 1,
    Person: 2,
  });
  assert.deepEqual(
    await db.run("GRAB Person [x: boss.pet.owner.code] {code = 2}"),
    [{ x: 1 }],
  );
});

test("a program verifies a database, and restores a damaged one", async () => {
  using folder = scratch();
  const [path, backup] = [folder.path("db"), folder.path("backup.db")];
  {
    await using db = await openDatabase(path, { schema: "T (n: int)" });
    await db.run("ADD T (n = 1)");
    await db.backup(backup);
  }
  const errorsOf = async () =>
    (await verifyDatabase(path)).filter(({ severity }) => severity === "error");
  assert.deepEqual(await errorsOf(), []);
  writeFileSync(join(path, "DATA/ziq.db"), "x".repeat(5000));
  assert.notDeepEqual(await errorsOf(), []);
  assert.equal((await restoreDatabase(path, backup)).rows, 1);
  await using db = await openDatabase(path);
  assert.deepEqual(await db.run("GRAB T [n]"), [{ n: 1 }]);
});

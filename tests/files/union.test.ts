import assert from "node:assert/strict";
import { test } from "node:test";
import { openFiles } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { grabbed, rowsOf } from "./support.ts";

test("columns are matched by name, across formats, and _file is returned only if named", async () => {
  const files = {
    "a.csv": "n,name\n1,x\n",
    "sub/b.ndjson": '{"name":"y","n":2.5,"more":true}\n{"n":3}\n',
    ".hidden.csv": "n\n9\n",
  };
  assert.deepEqual(await grabbed("", files), {
    rows: [
      { n: 1, name: "x", more: null },
      { n: 2.5, name: "y", more: true },
      { n: 3, name: null, more: null },
    ],
    notes: [],
  });
  assert.deepEqual(await rowsOf("[_file, COUNT]", files), [
    { _file: "a.csv", count: 1 },
    { _file: "sub/b.ndjson", count: 2 },
  ]);
  assert.deepEqual(await rowsOf("[n]", files, { only: "**/*.ndjson" }), [{
    n: 2.5,
  }, { n: 3 }]);
  assert.deepEqual(await rowsOf("", { "own.csv": "_file\nmine\n" }), [{
    _file: "mine",
  }]);
});

test("a directory's other files are counted in a note", async () => {
  const files = {
    "a.csv": "n\n1\n",
    "icon.png": "\x89PNG",
    "b.log": '{"n":2}',
  };
  const { rows, notes } = await grabbed("", files);
  assert.deepEqual(rows, [{ n: 1 }]);
  assert.match(notes.join(), /left out 2 files .* such as b\.log$/);
  assert.deepEqual(
    await rowsOf("", { "b.log": '{"n":2}' }, { format: "ndjson" }),
    [{ n: 2 }],
  );
  await assert.rejects(
    grabbed("", { "b.log": "" }),
    /there are no files of rows here/,
  );
  await assert.rejects(
    grabbed("", files, { only: "*.tsv" }),
    /no file matches/,
  );
});

test("a column that is text in one file keeps its spelling in the others, with a note", async () => {
  const { rows, notes } = await grabbed("[v]", {
    "a.csv": "k,v\n1,1.50\n",
    "b.csv": "k,v\n1,soon\n",
  });
  assert.deepEqual(rows, [{ v: "1.50" }, { v: "soon" }]);
  assert.match(
    notes.join(),
    /^b\.csv: column "v" is str here and float in a\.csv/,
  );
});

test("a column with no values takes the type of the other files", async () => {
  const files = {
    "a.csv": "k,v\n1,\n",
    "b.csv": "k,v\n2,10\n3,9\n",
    "c.csv": "k,v\n",
  };
  assert.deepEqual(await grabbed("[MAX(v), COUNT]", files), {
    rows: [{ max_v: 10, count: 3 }],
    notes: [],
  });
});

test("an integer is never rounded to fit another file's floats", async () => {
  const files = {
    "a.csv": "k,v\n1,9007199254740993\n",
    "b.csv": "k,v\n2,0.5\n",
  };
  await assert.rejects(
    grabbed("[v]", files),
    /a\.csv: a number in column "v" is too large/,
  );
  assert.deepEqual(
    await rowsOf("[1; v]", files, { columnTypes: { v: "str" } }),
    [{
      v: "9007199254740993",
    }],
  );
});

const ASSETS = {
  "air.zon": ".{ .drops = .{}, .size = .{}, .tags = .{} }",
  "leaf.zon": `.{ .drops = .{ .{ .item = .apple, .chance = 0.1 }, .{ .item = .stick } },
    .shape = .{ .ball = 2 }, .model = "cube" }`,
  "rock.zon":
    `.{ .drops = .{ .{ .chance = 1, .count = 2 } }, .size = .{ .w = 3 }, .tags = .{ .hard },
    .shape = .{ .box = 1.5 }, .model = .{ .name = "slab" } }`,
};

test("each struct-rooted file is one row, and nested values are merged at every depth", async () => {
  assert.deepEqual(await rowsOf("[_file] {drops IN {chance < 0.5}}", ASSETS), [{
    _file: "leaf.zon",
  }]);
  assert.deepEqual(await rowsOf("[size.w, tag: TAG(shape), model]", ASSETS), [
    { "size.w": null, tag: null, model: null },
    { "size.w": null, tag: "ball", model: "cube" },
    { "size.w": 3, tag: "box", model: { name: "slab" } },
  ]);
  assert.deepEqual(await rowsOf(".drops", ASSETS), [
    { item: "apple", chance: 0.1, count: null },
    { item: "stick", chance: null, count: null },
    { item: null, chance: 1, count: 2 },
  ]);
  const pages = {
    "1.json": '{"items":[{"n":1},{"n":2}]}',
    "2.json": '{"items":[{"n":3}]}',
  };
  assert.deepEqual(await rowsOf("[COUNT]", pages), [{ count: 2 }]);
  assert.deepEqual(await rowsOf("[COUNT]", pages, { sheet: "items" }), [{
    count: 3,
  }]);
});

test("a column that only a late file has is found, and one bad file is named", async () => {
  const many = Object.fromEntries(
    Array.from({ length: 30 }, (_, n) => [`f${n + 10}.zon`, `.{ .n = ${n} }`]),
  );
  many["g.zon"] = '.{ .n = 30, .@"Late One" = .{ .x = 1 } }';
  assert.deepEqual(await rowsOf("[n] {late_one.x = 1}", many), [{ n: 30 }]);
  assert.deepEqual(await rowsOf("{n = 0}", many), [{ n: 0, "Late One": null }]);
  await assert.rejects(grabbed("[m]", many), /Row has no member m/);
  await assert.rejects(
    grabbed("[n]", { ...many, "f25.zon": ".{ .n = }" }),
    /f25\.zon:1:\d+: /,
  );
});

test("a loose spelling names only the member that it is written for", async () => {
  const files = { "a.csv": "Unit Price,name\n2,a\n1,b\n" };
  assert.deepEqual(await rowsOf("{unit_price > 1}", files), [{
    "Unit Price": 2,
    name: "a",
  }]);
  assert.deepEqual(await rowsOf("[UnitPrice, COUNT] |unit_price|", files), [
    { UnitPrice: 1, count: 1 },
    { UnitPrice: 2, count: 1 },
  ]);
});

test("renames, skips and types apply to every file, and a stray one is refused", async () => {
  const files = { "a.csv": "zip,junk,n\n1,x,1\n", "b.csv": "n,zip\n2,2\n" };
  const choices = {
    rename: { n: "m" },
    skipColumns: ["junk"],
    columnTypes: { zip: "str" },
  };
  assert.deepEqual(await rowsOf("", files, choices), [{ zip: "1", m: 1 }, {
    zip: "2",
    m: 2,
  }]);
  assert.deepEqual(await rowsOf("[SUM(m)]", files, choices), [{ sum_m: 3 }]);
  await assert.rejects(
    grabbed("[n]", files, { skipColumns: ["jnuk"] }),
    /no column "jnuk"[^]*junk/,
  );
});

test("an empty input has no rows, whatever is asked of it", async () => {
  for (
    const [name, content] of [["e.json", "[]"], ["e.ndjson", ""], [
      "e.csv",
      "n\n",
    ], [
      "e.zon",
      ".{}",
    ]]
  ) {
    for (
      const query of [
        "{n > 1}",
        "[UPPER(a), b.c] {count > 1} |DESC n|",
        "[k, SUM(n)]",
      ]
    ) {
      if (name === "e.csv" && query !== "{n > 1}") continue;
      assert.deepEqual(
        await rowsOf(query, { [name]: content }, { only: name }),
        [],
        name + query,
      );
    }
    assert.deepEqual(
      await rowsOf("[COUNT]", { [name]: content }, { only: name }),
      [{ count: 0 }],
    );
  }
});

test("an empty file among others is named in a note, and one alone is refused", async () => {
  const files = { "a.zon": ".{ .n = 1 }", "b.zon": "" };
  assert.deepEqual(await grabbed("", files), {
    rows: [{ n: 1 }],
    notes: ["b.zon: the file is empty"],
  });
  await assert.rejects(grabbed("", files, { only: "b.zon" }), /b\.zon: the file is empty/);
});

test("a column of keys is a link, to another file or to its own", async () => {
  using folder = scratch({
    "dogs.json":
      '[{"name":"Rex","owner":"1","pals":[2,1]},{"name":"Fly","owner":"7","pals":[]},{"name":"Bo","owner":null}]',
    "people.csv": "code,Full Name,boss,team\n1,Ada,,a\n2,Bob,1,a\n",
  });
  const sources = {
    Dog: folder.path("dogs.json"),
    Person: folder.path("people.csv"),
  };
  const notes = [];
  const links = {
    "Dog.owner": "Person.code",
    "Dog.pals": "code",
    "Person.boss": "Person.code",
  };
  using files = await openFiles(sources, {
    links,
    onNote: ({ message }) => notes.push(message),
  });
  assert.deepEqual(
    await files.run(
      "GRAB Dog [who: owner.full_name, over: pals.boss.full_name]",
    ),
    [
      { who: "Ada", over: ["Ada"] },
      { who: null, over: [] },
      { who: null, over: [] },
    ],
  );
  assert.match(
    notes.join(),
    /^Dog.owner links to nothing for 1 value .* such as "7"$/,
  );
  assert.deepEqual(
    await files.run("GRAB Person [code, dogs: Dog {owner = ^}.COUNT()]"),
    [
      { code: 1, dogs: 1 },
      { code: 2, dogs: 0 },
    ],
  );
  using twice = await openFiles(sources, {
    links: { "Person.team": "Person.team" },
  });
  await assert.rejects(
    twice.run("GRAB Person [team.code]"),
    /several rows of Person have the team "a"/,
  );
  using wrong = await openFiles(sources, {
    links: { "Dog.ownr": "Person.code" },
  });
  await assert.rejects(
    wrong.run("GRAB Dog"),
    /no member "ownr"[^]*did you mean owner/,
  );
});

test("an array is empty wherever it is missing: in a row, in a file, or in a file's struct", async () => {
  const rows = [{ n: 1, t: [1], r: { s: 1, u: [2] } }, { n: 2, r: { s: 2 } }, { n: 3, t: null }];
  const together = { "all.json": JSON.stringify(rows) };
  const apart = Object.fromEntries(rows.map((row) => [`${row.n}.json`, JSON.stringify([row])]));
  assert.deepEqual((await rowsOf("", apart))[1], { n: 2, t: [], r: { s: 2, u: [] } });
  for (const query of ["", "[r.u]", "[LENGTH(t), LENGTH(r.u)]"]) {
    assert.deepEqual(await rowsOf(query, apart), await rowsOf(query, together), query);
  }
  const flat = (files) => rowsOf("[t]", files, { nested: false });
  assert.deepEqual(await flat(apart), await flat(together));
  const variants = { "a.zon": ".{ .v = .{ .list = .{1} } }", "b.zon": ".{ .v = .{ .one = 1 } }" };
  assert.deepEqual(await rowsOf("[tag: TAG(v)]", variants), [{ tag: "list" }, { tag: "one" }]);
});

test("a note about a column waits for a query that uses it", async () => {
  const files = { "z.csv": "late,price,code\nx,$9.50,a\n" };
  for (let i = 0; i < 9; i++) files[`${i}.csv`] = `code\n${i}\n`;
  assert.deepEqual((await grabbed("[late]", files)).notes, []);
  assert.match((await grabbed("[late, code]", files)).notes.join(), /^z.csv: column "code"[^$]*$/);

  using folder = scratch(files);
  const notes = [];
  const onNote = ({ about }) => notes.push(about);
  using open = await openFiles({ price: folder.dir }, { onNote });
  await open.run("GRAB price [late]");
  assert.deepEqual(notes, []);
  await open.run("GRAB price [price]");
  assert.deepEqual(notes, ["price"]);
  await assert.rejects(open.run("GRAB price {code > 3}"));
  assert.deepEqual(notes, ["price", "code"]);
});

// The WebAssembly splitter either gives up or gives the cells that the plain readers give.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { csvGrid } from "../../lib/codecs/read/csv/grid.ts";
import { cellText } from "../../lib/codecs/read/grid/cells.ts";
import { splitObjects } from "../../lib/codecs/read/grid/nested.ts";
import { jsonGrid } from "../../lib/codecs/read/json/grid.ts";
import { quickCsvGrid } from "../../lib/codecs/read/quick/csv.ts";
import { quickJsonGrid } from "../../lib/codecs/read/quick/json.ts";
import { Random, rounds, SEED } from "../support/random.ts";

function cellsOf(grid, name) {
  const column = grid.names.indexOf(name);
  return Array.from({ length: grid.rows }, (_, row) => {
    const cell = row * grid.names.length + column;
    const mark = column < 0 ? 0 : grid.marks[cell];
    return [grid.lines[row], mark, mark > 1 ? cellText(grid, cell) : null];
  });
}

function damaged(random, text, parts) {
  if (random.chance(0.5)) return Buffer.from(text);
  const at = random.int(0, text.length - 1);
  const rest = text.slice(Math.min(text.length - 1, at + random.int(0, 1)));
  return Buffer.from(text.slice(0, at) + random.pick(parts) + rest);
}

test("CSV is split alike", () => {
  const random = new Random(SEED);
  const fields = [
    "",
    "1",
    " a b ",
    '""',
    '"x,y"',
    '"a""b"',
    '"l\r\nm"',
    "é".repeat(20),
    '"\n"',
    "=1",
  ];
  const layout = {
    separator: 0x2c,
    quote: 0x22,
    escape: 0xff,
    names: ["a", "b", "c"],
    padRows: false,
  };
  let split = 0;
  for (let round = 0; round < rounds(3000); round++) {
    const row = () =>
      random.list(3, 3, () => random.pick(fields)).join() + random.pick(["\n", "\r\n"]);
    const bytes = damaged(random, random.list(1, 9, row).join(""), ["", ...'",\r\n =']);
    const needed = layout.names.filter(() => random.chance(0.7));
    const quick = quickCsvGrid(bytes, layout, (name) => needed.includes(name));
    if (quick === undefined) continue;
    const plain = csvGrid(bytes, layout);
    const summary = (
      grid,
    ) => [
      grid.lineCount,
      grid.emptyRows,
      grid.faults?.size ?? 0,
      needed.map((it) => cellsOf(grid, it)),
    ];
    assert.deepEqual(summary(quick), summary(plain), JSON.stringify(bytes.toString()));
    split++;
  }
  assert.ok(split > rounds(1000));
});

test("JSON is split alike", () => {
  const random = new Random(SEED);
  const leaves = [
    "0",
    "-1.5e+3",
    "true",
    "false",
    "null",
    '""',
    '"a\\"\\u00e9\\ud83d\\ude00"',
    `"${"x".repeat(20)}"`,
    "[ ]",
    '[1, {"q": [null]}]',
  ];
  const object = (value) =>
    `{${
      ["a", "b", "o"].filter(() => random.chance(0.7)).map((key) =>
        `"${key}":${random.pick(["", " ", "\n"])}${value(key)}`
      )
    }}`;
  const leaf = () => random.pick(leaves);
  const inner = { keys: new Map([["b", undefined]]), isWhole: false };
  const shape = { keys: new Map([["a", undefined], ["o", inner]]), isWhole: false };
  let split = 0;
  for (let round = 0; round < rounds(3000); round++) {
    const layout = { ofObjects: true, path: random.pick([undefined, []]) };
    const row = () =>
      object((key) => key === "o" ? object(leaf) : leaf()) + (layout.path ? ",\n" : "\r\n");
    const bytes = damaged(random, random.list(1, 5, row).join(""), ["", ...'",:{}[]\\0e.-u/\r\t']);
    const quick = quickJsonGrid(bytes, layout, shape);
    if (quick === undefined) continue;
    const summary = (grid) => {
      const column = grid.names.indexOf("o");
      const objects = column < 0 ? undefined : splitObjects(grid, column, 9, () => assert.fail());
      return [
        grid.lineCount,
        cellsOf(grid, "a"),
        cellsOf(grid, "o"),
        objects && cellsOf(objects.fields, "b"),
      ];
    };
    assert.deepEqual(
      summary(quick),
      summary(jsonGrid(bytes, layout, false, false)),
      bytes.toString(),
    );
    split++;
  }
  assert.ok(split > rounds(1000));
});

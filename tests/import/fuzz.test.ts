import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { wholeCsvRows } from "../../lib/codecs/read/csv/cut.ts";
import { csvGrid } from "../../lib/codecs/read/csv/grid.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { read } from "./support.ts";

const PARTS = [
  ...",;\t|\"'\n\r -+.:/0159eTZ[]{}()\\=@#\0é😀\ufeff",
  ...[
    "\r\n",
    '""',
    "null",
    "NA",
    "true",
    "1,234",
    "01/02/2024",
    "12:30",
    "sep=",
    ".{",
    "//",
    "\\u",
  ],
];

const SAMPLES = {
  "f.csv":
    'Title\n\nname,n,at,list\n"a ""b""",1.5,2024-01-31 10:00,"[1,2]"\nZoë,"1,234",31/01/2024,[]\n',
  "f.tsv": "a\tb\r\n1,5\t12:30\r\n-2\t1:00 PM\r\n",
  "f.json": '{"rows": [{"a": "\\u00e9\\n", "n": -1.5e3, "v": [1, {"x": null}]}, {"n": 2}], "z": 1}',
  "f.ndjson": '{"a": true, "at": "2024-01-31T00:00:00Z"}\n{"list": ["x"]}\n',
  "f.zon":
    ".{\n .{ .a = \"x\", .n = 0x10, .c = 'c' },\n .{ .a =\n \\\\y\n, .list = .{ 1, 2 } },\n}",
};
const MEMBERS = { name: "str", a: "str", b: "time", n: "float", at: "datetime", list: "[]int" };

function damage(random, text) {
  let bytes = Buffer.from(text);
  for (let edits = random.int(1, 4); edits > 0; edits--) {
    const at = random.int(0, bytes.length);
    const added = random.chance(0.15)
      ? [random.int(0, 255)]
      : random.chance(0.7)
      ? random.pick(PARTS)
      : "";
    const rest = random.chance(0.05) ? bytes.length : at + random.int(0, 3);
    bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(rest)]);
  }
  return bytes;
}

test("damaged text gives rows or an error that names the file", async () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(1200); round++) {
    const [name, text] = random.pick(Object.entries(SAMPLES));
    const bytes = random.chance(0.05) ? damage(random, gzipSync(text)) : damage(random, text);
    const options = { name, members: random.chance(0.4) ? MEMBERS : undefined };
    await read(bytes, options).catch((error) => {
      const context = `${name} ${bytes.toString("hex")}: ${error.stack}`;
      assert.ok(error instanceof ZiqError && error.message.includes(name), context);
    });
  }
});

test("CSV is cut only where its rows end", () => {
  const random = new Random(SEED);
  const layout = {
    separator: 9,
    quote: 0x22,
    escape: 0xff,
    names: Array(40).fill("c"),
    padRows: true,
  };
  const cells = (bytes) => {
    const { rows, marks, bounds, faults } = csvGrid(bytes, layout);
    if (faults.size > 0) throw new ZiqError("syntax", "malformed");
    return [...marks.subarray(0, rows * 40)].map((mark, cell) =>
      mark > 1 ? bytes.toString("utf8", bounds[2 * cell], bounds[2 * cell + 1]) : null
    );
  };
  let cuts = 0;
  for (let round = 0; round < rounds(4000); round++) {
    const bytes = Buffer.from(
      random.list(0, 30, () => random.pick('"""\t\t\n\n\r aa')).join("") + "\n",
    );
    let whole;
    try {
      whole = cells(bytes);
    } catch (error) {
      assert.ok(error instanceof ZiqError);
      continue;
    }
    const cut = wholeCsvRows(bytes.subarray(0, random.int(0, bytes.length)), layout);
    const halves = [...cells(bytes.subarray(0, cut)), ...cells(bytes.subarray(cut))];
    assert.deepEqual(halves, whole, JSON.stringify(bytes.toString()));
    cuts += Number(cut > 0);
  }
  assert.ok(cuts > 100);
});

test("any text survives any dialect, in many pieces, on one thread or several", async () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(2); round++) {
    const text = () =>
      random.chance(0.1) ? null : random.list(0, 12, () => random.pick(PARTS)).join("");
    const rows = random.list(40_000, 40_000, (i) => [i, text(), text()]);
    const [separator, lineEnd] = [random.pick(",;\t|"), random.pick(["\n", "\r\n", "\r"])];
    const field = (value) => {
      const guarded = String(value ?? "").replace(/^(?='*[-=+@\t\r])/, "'");
      const bare = value === null || /^[\w.:/]+$/.test(guarded);
      return bare ? guarded : `"${guarded.replaceAll('"', '""')}"`;
    };
    const lines = [["n", "a", "b"], ...rows].map((row) => row.map(field).join(separator));
    const files = {
      "f.csv": Buffer.from("\ufeff" + lines.join(lineEnd), random.pick(["utf8", "utf16le"])),
      "f.json": JSON.stringify(rows.map(([n, a, b]) => ({ n, a, b })), null, random.pick([0, 1])),
    };
    for (const [name, content] of Object.entries(files)) {
      const result = await read(content, { name, threads: 1 + 2 * (round % 2) });
      assert.ok(JSON.stringify(result.rows) === JSON.stringify(rows), `${name}, round ${round}`);
    }
  }
});

// Workbooks as XlsxWriter and openpyxl write them, and as other programs do.
import assert from "node:assert/strict";
import { test } from "node:test";
import { strToU8, zipSync } from "fflate";
import { scratch } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";
import { made, query } from "./support.ts";

const FORMATS = [
  ["[h]:mm:ss", 1.5625, "37:30:00"],
  ["[mm]:ss.0", -0.0625, "-01:30:00"],
  [46, 2, "48:00:00"],
  ["h:mm", 1.25, "30:00:00"],
  ["h:mm AM/PM", 0.5, "12:00:00"],
  ["hh:mm", 45322.5, "2024-01-31T12:00:00Z"],
  ["[$-407]mmmm yy;@", 45322, "2024-01-31"],
  [31, 45322, "2024-01-31"],
  ["yyyy-mm-dd", 1e9, 1e9],
  ["00000", 2134, "02134"],
  ["000\\-00\\-0000", 12345678, "012-34-5678"],
  ['"INV-"0000', 123456, "INV-123456"],
  ['0#" "##" "##', 12345, "01 23 45"],
  ["[<=99999]00000;00000\\-0000", 2134, "02134"],
  ["[<=99999]00000;00000\\-0000", 21341234, "02134-1234"],
  ['d "d" h:mm', 1.5, "36:00:00"],
  ["00000", 1.5, 1.5],
  ["00.00", 1, 1],
  ['0 "days"', 3, 3],
  ["[Red]#,##0\\ \\h", 1234, 1234],
  ["0%", 0.09, 0.09],
  ["0.00E+00", 1500, 1500],
];

testWith([PYTHON], "number formats, merged cells and charts", async () => {
  using folder = made(`
import xlsxwriter
with xlsxwriter.Workbook("formats") as book:
  chart = book.add_chart({"type": "bar"})
  chart.add_series({"values": "=Data!A2:A2"})
  book.add_chartsheet("Picture").set_chart(chart)
  sheet = book.add_worksheet("Data")
  for i, (code, value, _) in enumerate(${JSON.stringify(FORMATS)}):
    sheet.write(0, i, f"c{i}")
    sheet.write(1, i, value, book.add_format({"num_format": code}))
with xlsxwriter.Workbook("merged") as book:
  sheet = book.add_worksheet()
  for cells, value in [("A1:A2", "region"), ("B1:D1", "Sales"), ("A3:A4", "North"), ("B3:B4", 50), ("C5:D5", 7)]:
    sheet.merge_range(cells, value)
  sheet.write_row("B2", ["paid", "q1", "q2"])
  sheet.write_row("C3", [1, 2])
  sheet.write_row("C4", [3, 4])
  sheet.write_row("A5", ["South", 9])`);
  const { rows, notes } = await query(folder.path("formats"));
  assert.deepEqual([Object.values(rows[0]), notes], [FORMATS.map(([, , shown]) => shown), []]);
  await assert.rejects(query(folder.path("formats"), "GRAB t", { sheet: "1" }), /is a chart/);

  const merged = async (merged) => {
    const { rows, notes } = await query(folder.path("merged"), "GRAB t [region, paid, q2]", {
      merged,
    });
    return [rows.map(Object.values), notes.filter((note) => /merged/.test(note)).join("\n")];
  };
  const [usual, said] = await merged(undefined);
  assert.deepEqual(usual, [["North", 50, 2], ["North", null, 4], ["South", 9, null]]);
  assert.match(said, /A3:A4 is repeated.*--merged first.*\n.*B3:B4 is in the first.*--merged fill/);
  assert.deepEqual(await merged("fill"), [
    [["North", 50, 2], ["North", 50, 4], ["South", 9, 7]],
    "",
  ]);
  assert.deepEqual(await merged("first"), [
    [["North", 50, 2], [null, null, 4], ["South", 9, null]],
    "",
  ]);
});

function workbook(rows) {
  const relation = (id, type, target) =>
    `<Relationship Id="${id}" Type="x/${type}" Target="${target}"/>`;
  const strings =
    "<sst><si><r><t>東</t></r><r><t>京</t></r><rPh><t>トウ</t></rPh></si><si><t/></si></sst>";
  const parts = {
    "_rels/.rels": `<Relationships>${
      relation(1, "officeDocument", "/book/Main.xml")
    }</Relationships>`,
    "book/main.xml": '<x:workbook><x:sheets><x:sheet name="a" q:id="s"/></x:sheets></x:workbook>',
    "book/_rels/main.xml.rels": `<Relationships>${relation("s", "worksheet", "../one.xml")}${
      relation("t", "sharedStrings", "texts.xml")
    }</Relationships>`,
    "one.xml": `\ufeff<x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
  };
  const utf16 = new Uint8Array(
    Uint16Array.from(`\ufeff${strings}`, (it) => it.charCodeAt(0)).buffer,
  );
  const files = Object.entries(parts).map(([name, text]) => [name, strToU8(text)]);
  return zipSync({ ...Object.fromEntries(files), "book\\texts.xml": utf16 });
}

test("a workbook may place, name and spell its parts as it likes", async () => {
  const text = (value) => `<x:c t="inlineStr"><x:is><x:t>${value}</x:t></x:is></x:c>`;
  using folder = scratch({
    free: workbook(`<x:row>${text("name")}${text("n")}${text("at")}</x:row>
      <x:row><x:c t="s"><x:v>0</x:v></x:c><x:c><x:v>9007199254740993</x:v></x:c>
        <x:c t="d"><x:v>2024-01-31T00:00:00</x:v></x:c></x:row>
      <x:row><x:c t="s"><x:v>1</x:v></x:c></x:row>
      <x:row><x:c t="s"><x:v/></x:c><x:c><x:f>1+1</x:f><x:v>2.0</x:v></x:c></x:row>
      <x:row>${text("<![CDATA[<a>]]>&#233;_x000D__x005F_x0041_\uffff")}</x:row>`),
    lacking: workbook(`<row>${text("a")}</row><row r="7"><c r="B7" t="s"><v>2</v></c></row>`),
    broken: workbook("<row><c></row>"),
  });
  assert.deepEqual((await query(folder.path("free"))).rows, [
    { name: "東京", n: "9007199254740993", at: "2024-01-31" },
    { name: null, n: 2, at: null },
    { name: "<a>é\r_x0041_\uffff", n: null, at: null },
  ]);
  await assert.rejects(query(folder.path("lacking")), /:7:2: .*a string that it lacks/);
  await assert.rejects(query(folder.path("broken")), /the workbook is damaged: in one.xml/);
});

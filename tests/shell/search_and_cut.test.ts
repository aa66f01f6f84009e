import assert from "node:assert/strict";
import { scratch, ZIQ, ziqOk } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { Terminal, TMUX } from "./terminal.ts";

const NUMBERS = `n\n${Array.from({ length: 150 }, (_, i) => `${i + 1}\n`).join("")}`;

testWith([TMUX], "Ctrl-R searches the history", async () => {
  const long = `GRAB N [long: '${"é".repeat(150)}']`;
  const entries = ["GRAB N [first: n] {n = 1}", long, "GRAB N [second: n] {n = 2}", "format"];
  using folder = scratch({ history: `${[...entries, entries[2]].join("\n")}\n`, "N.csv": NUMBERS });
  using terminal = await Terminal.start([...ZIQ, "--from", "N.csv"], {
    cwd: folder.dir,
    env: { ZIQ_HISTORY: folder.path("history") },
  });
  await terminal.press(
    ["half", "C-r", "grab"],
    /\n\(search: grab\) GRAB N \[second: n\] \{n = 2\}$/,
  );
  await terminal.press(["C-r"], /\n\(search: grab\) GRAB N \[long: 'é+\né+'\]$/);
  await terminal.press(["C-r"], /columns\.\n\(search: grab\) GRAB N \[first: n\] \{n = 1\}$/);
  await terminal.press(["C-r"], /\n\(not found: grab\) GRAB N \[first/);
  await terminal.press(["C-g"], /columns\.\nziq> half$/);
  await terminal.press(["C-u", "C-r", "firsx"], /\n\(not found: firsx\) GRAB N \[first/);
  await terminal.press(
    ["BSpace", "Enter"],
    /ziq> GRAB N \[first: n\] \{n = 1\}\n[^]* 1\n1 row in .*\nziq>$/,
  );
  await terminal.press(
    ["C-r", "{n = 2", "Left", "0", "Enter"],
    /\{n = 20\}\n[^]* 20\n1 row in .*\nziq>$/,
  );
  await terminal.press(["C-r", "form", "Escape"], /\nziq> format$/);
  await terminal.press(["C-r", "C-c"], /format\^C\nziq>$/);
});

testWith([TMUX], "a large result is cut on a terminal, until rows says otherwise", async () => {
  using folder = scratch({ "N.csv": NUMBERS });
  const cwd = folder.dir;
  using terminal = await Terminal.start([...ZIQ, "--from", "N.csv"], { cwd });
  await terminal.enter(
    "GRAB N",
    /\n100\nOnly the first 100 of 150 rows .*"rows all".*\n150 rows in .*\nziq>$/,
  );
  await terminal.enter("GRAB N [100]", /\n100\n100 rows in .*\nziq>$/);
  await terminal.enter("rows all", /all\nziq>$/);
  await terminal.enter("GRAB N", /\n150\n150 rows in .*\nziq>$/);
  await terminal.enter("rows none", /takes a number above 0, or all[^]*ziq>$/);
  await terminal.enter("rows 2", /2\nziq>$/);
  await terminal.enter(
    'ziq grab "[n]" N.csv --format json',
    /\[\{"n":1\},\s*\{"n":2\}\]\nOnly the first 2 of 150[^]*ziq>$/,
  );
  await terminal.enter("schema describe N", /describe N\nN \(\s+n: int,?\s+\)\n[^]*ziq>$/);
  assert.equal(JSON.parse(ziqOk(["--from", "N.csv"], { cwd, input: "GRAB N" })).length, 150);
});

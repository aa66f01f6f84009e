import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { scratch, startZiq, ZIQ, ziqOk } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { until } from "../server/support.ts";
import { Terminal, TMUX } from "./terminal.ts";

function project(files = {}) {
  const folder = scratch({ "app.schema": "User (name: str, age: int)", ...files });
  ziqOk(["db", "new", "app", "--schema", "app.schema"], { cwd: folder.dir });
  const start = (env = {}) => Terminal.start([...ZIQ, "--db", "app"], { cwd: folder.dir, env });
  const count = () =>
    JSON.parse(ziqOk(["run", "GRAB User [COUNT]", "--db", "app"], { cwd: folder.dir }))[0].count;
  return { ...folder, start, count };
}

testWith(
  [TMUX],
  "editing, completion, several lines, counts, timings and saved history",
  async () => {
    using folder = project();
    const env = { ZIQ_HISTORY: folder.path("state/history") };
    {
      using terminal = await folder.start(env);
      await terminal.press(["AD", "Tab", " U", "Tab", " (na", "Tab"], /ziq> ADD User \(name$/);
      await terminal.enter(" = '日本', // a note", /\.\.\.>$/);
      await terminal.press(
        ["ge = 37", "BSpace", ")", "C-a", "a", "Enter"],
        /\n1 row in [\d.]+ m?s\nziq>$/,
      );
      await terminal.enter("GRAB User [name, age]", /日本 +3\n1 row in .*\nziq>$/);
      await terminal.enter("GRAB Usr", /did you mean User\?\nziq>$/);
      await terminal.press(["half a thought", "C-c"], /thought\^C\nziq>$/);
      await terminal.press(["C-d"], /exit status 0/);
    }
    const saved = "ADD User (name = '日本', age = 3)\nGRAB User [name, age]\nGRAB Usr\n";
    assert.equal(readFileSync(env.ZIQ_HISTORY, "utf8"), saved);
    assert.equal(statSync(env.ZIQ_HISTORY).mode & 0o777, 0o600);
    using terminal = await folder.start(env);
    await terminal.press(["Up", "Up", "Up", "Enter"], /1 row in .*\nziq>$/);
    await terminal.enter("quit", /exit status 0/);
    assert.equal(folder.count(), 2);
  },
);

testWith(
  [TMUX],
  "pastes keep statements whole and stop at an error; transactions stay open",
  async () => {
    using folder = project({ "bad.csv": "name,age\nOk,1\nBad,old\n" });
    using terminal = await folder.start();
    const script = "ADD User (age = 1)\n\t(2)\n\t(3)\nDELETE User\n\t{age = 2}\n";
    await terminal.paste(script, /3 rows in[^]*1 row in .*\nziq>$/);
    await terminal.paste(`${script}db state\n`, /done in .*\nziq>$/, false);
    assert.equal(folder.count(), 4);

    await terminal.paste("BEGIN\nDELETE User {age = 1}\nGRAB Usr\nCOMMIT\n", /not run\.\nziq\*>$/);
    await terminal.enter("import User bad.csv", /bad\.csv:3[^]*ziq\*>$/);
    await terminal.enter("GRAB User [COUNT]", / 2\n1 row in .*\nziq\*>$/);
    await terminal.enter("DELETE User", /has no filter.*\n\.\.\.>$/);
    await terminal.press(["C-d"], /ziq\*>$/);
    await terminal.enter("DELETE User;", /2 rows in .*\nziq\*>$/);
    await terminal.enter("quit", /rolled back\.\nexit status 0/);
    assert.equal(folder.count(), 4);
  },
);

testWith(
  [TMUX],
  "Ctrl-C stops output, a wait for the lock and a server, and keeps the shell",
  async () => {
    const rows = Array.from({ length: 300_000 }, (_, n) => `${"long name ".repeat(20)}${n},${n}\n`);
    using folder = project({ "big.csv": `name,age\n${rows.join("")}` });
    using terminal = await folder.start({ ZIQ_LOCK_TIMEOUT: "600" });
    await terminal.enter("ADD User (age = 1)", /1 row in .*\nziq>$/);

    await terminal.enter("run 'GRAB big' --from big.csv --format csv --threads 1", /name \d+,/);
    assert.doesNotMatch(await terminal.press(["C-c"], /Cancelled\.\nziq>$/), /299999/);

    const writer = startZiq(["--db", "app"], { cwd: folder.dir });
    try {
      writer.stdin.write("BEGIN\nDELETE User {};\n");
      await new Promise((resolve) => writer.stdout.once("data", resolve));
      for (const line of ["ADD User (age = 2)", "import User big.csv"]) {
        await terminal.press(["C-l"], /^ziq>$/);
        await terminal.enter(line, /^ziq> \w+ User .*(\)|csv)/);
        await terminal.press(["C-c"], /Cancelled\.\nziq>$/);
      }
    } finally {
      writer.kill();
    }

    await terminal.enter("serve --port 0", /Listening on/);
    await terminal.press(["C-c"], /done in .*\nziq>$/);
    await terminal.enter("ADD User (age = 3) => GRAB User [SUM(age)]", / 4\n1 row in .*\nziq>$/);
  },
);

testWith([TMUX], "ZiQL is coloured as it is typed, on a line that wraps too", async () => {
  using folder = project();
  using terminal = await folder.start({ NO_COLOR: "" });
  const long = "x".repeat(130);
  await terminal.press([`GRAB User [LOWER(name)] {name LIKE '${long}'`, "Left"], /x'$/);
  const shown = /\[35mGRAB.*\[1mUser.*\[36mLOWER\S*\(name\).*\[35mLIKE.*\[32m'x/;
  await until(() => shown.test(terminal.colours));
  await terminal.press(["y", "C-e", "}"], /\nziq> GRAB User .*x\nx+y'}$/);
  await terminal.press(["Enter"], /0 rows in/);
});

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { usageLine } from "../../cli/arguments/parse.ts";
import { COMMANDS, groupOf } from "../../cli/table/mod.ts";
import { commandsPage, PAGE } from "../../scripts/commands_page.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";
import { Terminal, TMUX } from "./terminal.ts";

const GROFF = program("groff");

test("docs/commands.md is current", () => {
  assert.ok(readFileSync(PAGE, "utf8") === commandsPage(), 'run "deno task docs"');
});

test("a flag takes a value in every command of a group or in none", () => {
  for (const commands of Map.groupBy(COMMANDS, groupOf).values()) {
    const flags = commands.flatMap(({ flags }) => flags);
    const switches = new Set(flags.filter(({ value }) => !value).map(({ long }) => long));
    assert.deepEqual(flags.filter(({ long, value }) => value && switches.has(long)), []);
  }
});

testWith([GROFF], "groff sets the man page without a warning, and examples can be copied", () => {
  const args = ["-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=400n"];
  const { stdout, stderr } = spawnSync(GROFF.path, args, {
    input: ziqOk(["man"]),
    encoding: "utf8",
  });
  assert.equal(stderr, "");
  for (const command of COMMANDS) {
    const flags = command.flags.map(({ long }) => `--${long}`);
    for (const text of [usageLine(command), ...flags, ...command.examples]) {
      assert.ok(stdout.includes(text), text);
    }
  }
});

test("an unknown shell is refused with the choices", () => {
  const { status, stderr } = ziq(["completions", "zhs"]);
  assert.equal(status, 2);
  assert.match(stderr, /bash, zsh, fish[^]*did you mean zsh/);
});

const SHELLS = {
  bash: [["--norc"], "source ./_ziq"],
  zsh: [["-f"], "fpath=($PWD $fpath); autoload compinit; compinit -u -D"],
  fish: [["--no-config"], "set fish_autosuggestion_enabled 0; source _ziq"],
};

for (const [name, [flags, setUp]] of Object.entries(SHELLS)) {
  const shell = program(name);
  testWith([shell, TMUX], `${name} completes commands, flags, choices and files`, async () => {
    using folder = scratch({ _ziq: ziqOk(["completions", name]), "build.zig.zon": "" });
    const options = { cwd: folder.dir, env: { HOME: folder.dir } };
    using terminal = await Terminal.start([shell.path, ...flags], options, /\S/);
    await terminal.enter(`${setUp}; printf 'set%s\\n' up`, /setup/);
    for (
      const [typed, rest] of [
        ["sch", "ema"],
        ["zon fm", "t"],
        ["--db zon db met", "rics"],
        ["zon fmt --che", "ck"],
        ["zon fmt bui", "ld.zig.zon"],
        ["run -f bui", "ld.zig.zon"],
        ["run --format nd", "json"],
        ["run --format=nd", "json"],
        ["dump par", "quet"],
        ["help store time", "line"],
        ["--zip", "pondb"],
      ]
    ) {
      await terminal.press([`ziq ${typed}`, "Tab"], new RegExp(`ziq ${typed}${rest}$`));
      await terminal.press(["C-u"], /[$#%>]$/);
    }
  });
}

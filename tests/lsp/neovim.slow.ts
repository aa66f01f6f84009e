import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { environment, ROOT, scratch, ZIQ } from "../support/cli.ts";
import { NEOVIM, testWith } from "../support/outside.ts";

testWith([NEOVIM], "Neovim, with the settings in editors/, gets errors, fixes and the rest", () => {
  using dir = scratch({
    "bin/ziq": `#!/bin/sh\nexec ${ZIQ.map((word) => `'${word}'`).join(" ")} "$@"\n`,
    "build.zig": "",
    "src/main.zig": `const Config = struct {
    name: []const u8,
    /// Where to listen.
    port: u16 = 80,
    mode: enum { fast, safe },
};
const config: Config = @import("config.zon");`,
    "src/config.zon": '.{\r\n.name = "😀é", .prot = 300, .mode = .safe,\r\n}\r\n',
    "app.schema": "User (name: str, age: int, boss: User)",
    "users.ziql": "GRAB User [boss.name] {name = '😀' AND agee > $age}",
  });
  chmodSync(dir.path("bin/ziq"), 0o755);
  const args = ["-n", "-i", "NONE", "-u", join(ROOT, "editors/neovim/ziq.lua")];
  const { status, stdout, stderr } = spawnSync(
    NEOVIM.path,
    ["--headless", ...args, "-l", join(ROOT, "tests/lsp/neovim.lua")],
    {
      cwd: dir.dir,
      env: environment({
        PATH: dir.path("bin") + delimiter + process.env.PATH,
        XDG_STATE_HOME: dir.path(".state"),
      }),
      encoding: "utf8",
    },
  );
  assert.equal(status, 0, stderr);
  assert.deepEqual(JSON.parse(stdout), {
    errors: ["prot"],
    hover: "```zig\nport: u16 = 80\n```\n\nWhere to listen.",
    tags: [".fast", ".safe"],
    definition: "port",
    after_zig_edit: ["300"],
    query_errors: ["agee"],
    members: ["id", "name", "age", "boss"],
    schema_errors: ["itn"],
  });
  assert.equal(
    readFileSync(dir.path("src/config.zon"), "utf8"),
    '.{\r\n    .name = "😀é",\r\n    .port = 300,\r\n    .mode = .safe,\r\n}\r\n',
  );
});

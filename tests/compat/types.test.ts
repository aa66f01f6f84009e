import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { environment, IS_BUN, ROOT, scratch } from "../support/cli.ts";

const USES = ["mod.ts", "tests/compat/program.ts", "tests/compat/fixtures/types.ts"];

test("the released types check in an empty project, with Deno's defaults", { skip: IS_BUN }, () => {
  const imports = USES.map((path) => `import "${pathToFileURL(join(ROOT, path))}";\n`);
  using project = scratch({ "main.ts": imports.join("") });
  const { status, stderr } = spawnSync(process.execPath, ["check", "--no-config", "main.ts"], {
    cwd: project.dir,
    env: environment(),
    encoding: "utf8",
  });
  assert.equal(status, 0, stderr);
});

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { promisify } from "node:util";
import { environment, ROOT, scratch } from "../support/cli.ts";
import { npmTool, program, testWith } from "../support/outside.ts";
import { LIBRARY_QUERY, serveFiles, sh } from "./support.ts";

const [DENO, BUN, CHROMIUM] = ["deno", "bun", "chromium"].map(program);
const PLAYWRIGHT = npmTool("playwright-core");

const source = (path: string) => ({
  type: "application/typescript",
  body: readFileSync(join(ROOT, path), "utf8"),
});

/** Runs a script in Deno, with an empty cache and no configuration. */
async function runAlone(script: string, permissions: string) {
  using folder = scratch({ "main.ts": script });
  const env = environment({ DENO_DIR: folder.path("cache"), NO_PROXY: "127.0.0.1" });
  const args = ["run", "--no-config", permissions, "main.ts"];
  return (await promisify(execFile)("deno", args, { cwd: folder.dir, env })).stdout;
}

testWith([DENO], "Deno imports mod.ts from a URL, with no import map", async () => {
  using site = await serveFiles(source);
  const script = `import { openDatabase, parseZon } from "${site.url}/mod.ts"; ${LIBRARY_QUERY}`;
  assert.equal(await runAlone(script, "-A"), '[{"n":7}]\n');
});

testWith([DENO], "the ZON part loads alone, without SQLite or any other permission", async () => {
  using site = await serveFiles(source);
  const script = `import { ZonDocument } from "${site.url}/lib/zon/mod.ts";
    console.log(ZonDocument.parse(".{ .a = .{ 1, 2 } }").get("a[1]") * 21 + "");`;
  assert.equal(await runAlone(script, "--allow-import=127.0.0.1"), "42\n");
  assert.deepEqual(site.asked.filter((path) => source(path).body.includes("node:sqlite")), []);
  assert.deepEqual(
    site.asked.filter((path) => !/^\/lib\/(zon|zig|json|text|files)\//.test(path)),
    [],
  );
});

testWith(
  [BUN, CHROMIUM, PLAYWRIGHT],
  "the ZON part runs in Chromium, bundled as documented",
  async () => {
    using folder = scratch({ "index.html": "<!doctype html><title>ZON</title>" });
    const door = join(ROOT, "lib/zon/mod.ts");
    sh(["bun", "build", door, "--splitting", "--external", "node:*", "--outdir", folder.dir]);
    using site = await serveFiles((path) => ({
      type: path.endsWith(".js") ? "text/javascript" : "text/html",
      body: readFileSync(folder.path(path), "utf8"),
    }));
    const { chromium } = createRequire(import.meta.url)(PLAYWRIGHT.path);
    const browser = await chromium.launch({ executablePath: CHROMIUM.path });
    try {
      const page = await browser.newPage();
      await page.goto(`${site.url}/index.html`);
      const results = await page.evaluate(`import("/mod.js").then((zon) => [
      zon.formatZon('.{.@"é"=1}'),
      zon.ZonDocument.parse(".{ .a = 1 } // kept").set("a", 2n ** 64n).toString(),
      zon.stringifyZon(zon.parseZon('.{ "日本", .fast }')),
      zon.checkZon(".{ 1 2 }")[0].column,
      zon.ZonDocument.parse(".{ .a = .{ 1, 2 } }").get("a[1]"),
    ])`);
      assert.deepEqual(results, [
        '.{ .@"é" = 1 }\n',
        ".{ .a = 18446744073709551616 } // kept",
        '.{ "日本", .fast }',
        6,
        2,
      ]);
    } finally {
      await browser.close();
    }
  },
);

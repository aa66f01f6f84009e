import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import process from "node:process";
import { environment, ROOT, scratch } from "../support/cli.ts";

/** Runs a program, which must succeed, and returns its output. */
export function sh([program, ...args]: string[], { cwd, env = {}, input = "" } = {}) {
  const options = { cwd, input, env: environment(env), encoding: "utf8", maxBuffer: 2 ** 28 };
  const result = spawnSync(program, args, options);
  assert.equal(result.status, 0, `${program} ${args.join(" ")}\n${result.error ?? result.stderr}`);
  return result.stdout;
}

/** What a new clone would hold, with the changes that are not committed yet. */
export function copyOfProject(target: string) {
  const listed = sh(["git", "ls-files", "-zco", "--exclude-standard"], { cwd: ROOT }).split("\0");
  for (const name of listed.filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, name), join(target, name));
  }
  return target;
}

/** Runs `npm pack` and returns the tarball's path and the files in it. */
export function pack(folder: string) {
  const output = sh(["npm", "pack", "--json", "--pack-destination", folder], { cwd: ROOT });
  const [{ filename, files }] = Object.values(JSON.parse(output));
  return { tarball: join(folder, filename), files: files.map(({ path }) => path) };
}

/** A PATH that has these programs and no others. */
export function pathOfOnly(folder: string, programs: { path: string }[]) {
  mkdirSync(folder, { recursive: true });
  for (const { path } of programs) symlinkSync(path, join(folder, path.split("/").at(-1)));
  return folder;
}

/** Starts `ziq serve` on a free loopback port, and waits until it listens. */
export async function startServer([program, ...args]: string[], { cwd, env = {} }) {
  const child = spawn(program, [...args, "serve", "--db", ":memory:", "--port", "0"], {
    cwd,
    env: environment({ ...env, ZIQ_TOKEN: "a-token-for-the-install-tests" }),
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const [first] = await Promise.race([once(child.stdout, "data"), exited]);
  const url = /http:\/\/127\.0\.0\.1:\d+/.exec(String(first))?.[0];
  assert.ok(url, `the server said ${first}`);
  // After child.kill, Deno reports that signal however the child ended.
  const signal = (name: string) => process.kill(child.pid, name);
  return { signal, url, exited, [Symbol.dispose]: () => child.kill("SIGKILL") };
}

/** Uses all three tools, the npm packages, the viewer and the workers, in a folder of its own. */
export async function smokeTest(ziq: string[], env = {}) {
  const rows = Array.from({ length: 400_000 }, (_, n) => `${n},name ${n}\n`).join("");
  using folder = scratch({
    "a.zon": ".{.a=1}",
    "point.zig": "pub const Point = struct { x: i32 };",
    "rows.csv": `n,name\n${rows}`,
  });
  const run = (args: string[], input = "") =>
    sh([...ziq, ...args], { cwd: folder.dir, env, input });

  run(["zon", "fmt", "a.zon"]);
  assert.equal(readFileSync(folder.path("a.zon"), "utf8"), ".{ .a = 1 }\n");

  const record = { id: 1, value: { x: -7 } };
  run(["store", "pack", "p.db", "--types", "point.zig", "--type", "Point"], JSON.stringify(record));
  assert.deepEqual(JSON.parse(run(["store", "dump", "p.db", "--types", "point.zig"])), [record]);

  run(["db", "new", "app"]);
  run(["db", "use", "app"]);
  run(["import", "T", "rows.csv", "--create", "--threads", "2"]);
  assert.equal(
    run(["run", "GRAB T [n, name]", "--format", "csv", "--threads", "2"]).length,
    rows.length + 7,
  );
  run(["dump", "parquet", "out"]);
  assert.equal(
    run(["run", "GRAB T [COUNT]", "--from", "out/T.parquet", "--format", "table"]).split("\n")[2],
    "400000",
  );

  using server = await startServer(ziq, { cwd: folder.dir, env });
  assert.match(await (await fetch(server.url)).text(), /<html/);
  server.signal("SIGTERM");
  assert.deepEqual(await server.exited, [0, null]);

  assert.equal(run([], "GRAB T [name]\n  {n = 399999}\n"), '[{"name":"name 399999"}]\n');
}

/** Serves the checkout's files on loopback, and records which were asked for. */
export async function serveFiles(read: (path: string) => { type: string; body: string }) {
  const asked: string[] = [];
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, "http://localhost");
    try {
      const { type, body } = read(pathname);
      asked.push(pathname);
      response.writeHead(200, { "content-type": `${type}; charset=utf-8` }).end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, asked, [Symbol.dispose]: () => server.close().closeAllConnections() };
}

export const LIBRARY_QUERY = `
  await using db = await openDatabase("app", { schema: "T (n: int)" });
  await db.run("ADD T (n = $n)", { n: parseZon(".{ .n = 7 }").n });
  console.log(JSON.stringify(await db.run("GRAB T [n]")));`;

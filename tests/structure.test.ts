import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { test } from "node:test";
import { ROOT } from "./support/cli.ts";

/** Highest first. An import stays within its own part, or goes to a later line. */
const LEVELS = [
  ["cli"],
  ["mod.ts", "lib/packaged"],
  ["lib/client"],
  ["lib/database"],
  ["lib/engine"],
  ["lib/sources", "lib/ziql"],
  ["lib/datastor", "lib/plan"],
  ["lib/codecs"],
  ["lib/zon", "lib/columns"],
  ["lib/zig"],
  ["lib/files", "lib/json", "lib/threads"],
  ["lib/text"],
];

const posix = (path: string) => path.split(sep).join("/");
const partOf = (path: string) => LEVELS.flat().find((part) => `${path}/`.startsWith(`${part}/`));
const levelOf = (part: string) => LEVELS.findIndex((level) => level.includes(part));

function read(path: string) {
  const code = readFileSync(join(ROOT, path), "utf8").replace(
    /\/\*\*[\s\S]*?\*\/|^\s*\/\/.*/gm,
    "",
  );
  const statements =
    /^(?:import|export)\b[^;"]*?\bfrom "([^"]+)"|^import "([^"]+)"|\bimport\(\s*"([^"]+)"/gm;
  const imports = [...code.matchAll(statements)].map(([, ...specifiers]) => {
    const specifier = specifiers.find(Boolean);
    const file = specifier.startsWith(".")
      ? posix(relative(ROOT, join(ROOT, dirname(path), specifier)))
      : undefined;
    return { specifier, file };
  });
  return { path, code, imports };
}

const FILES = ["cli", "lib"]
  .flatMap((top) =>
    readdirSync(join(ROOT, top), { recursive: true }).map((name) => posix(join(top, name)))
  )
  .filter((path) => /\.[jt]s$/.test(path))
  .concat("mod.ts")
  .map(read);
const LIBRARY = FILES.filter(({ path }) => !path.startsWith("cli/"));

function importsWhere(files, isWrong) {
  return files.flatMap(({ path, imports }) =>
    imports.filter((each) => isWrong(each, path)).map(({ specifier }) =>
      `${path} imports ${specifier}`
    )
  );
}

test("imports point down the order of the parts", () => {
  assert.deepEqual(
    FILES.filter(({ path }) => partOf(path) === undefined).map(({ path }) => path),
    [],
  );
  assert.ok(importsWhere(FILES, ({ file }) => file !== undefined).length > 500);
  const wrong = importsWhere(
    FILES,
    ({ file }, path) =>
      file !== undefined && !file.startsWith("node_modules/") && partOf(file) !== partOf(path) &&
      levelOf(partOf(file)) <= levelOf(partOf(path)),
  );
  assert.deepEqual(wrong, []);
});

test("no modules import each other in a loop, not even for types or on use", () => {
  const edges = new Map(
    FILES.map(({ path, imports }) => [path, imports.filter(({ file }) => file)]),
  );
  const done = new Set();
  function visit(path, trail) {
    assert.ok(!trail.includes(path), [...trail.slice(trail.indexOf(path)), path].join(" > "));
    if (done.has(path)) return;
    for (const { file } of edges.get(path) ?? []) visit(file, [...trail, path]);
    done.add(path);
  }
  for (const path of edges.keys()) visit(path, []);
});

test("the engine knows no source and no file format", () => {
  const engine = FILES.filter(({ path }) => /^lib\/(engine|ziql)\//.test(path));
  assert.deepEqual(
    importsWhere(engine, ({ file }) => /^lib\/(sources|codecs|files)\//.test(file ?? "")),
    [],
  );
});

test("the entry points name each of their exports", () => {
  for (
    const entry of [
      "mod.ts",
      "lib/zon/mod.ts",
      "lib/packaged/mod.ts",
      "lib/packaged/convert.ts",
      "lib/packaged/deps.ts",
    ]
  ) {
    assert.doesNotMatch(read(entry).code, /export (type )?\*/, entry);
  }
});

// The order of the parts keeps mod.ts, and all that it reaches, from importing lib/packaged.
test("the library loads from a URL: only lib/packaged imports packages", () => {
  const reached = LIBRARY.filter(({ path }) => partOf(path) !== "lib/packaged");
  assert.deepEqual(
    importsWhere(reached, ({ specifier, file }) => !file && !specifier.startsWith("node:")),
    [],
  );
});

test("only sources, datastor and files open files, and only sources and files open SQLite", () => {
  const wrong = importsWhere(
    LIBRARY,
    ({ specifier, file }, path) =>
      specifier === "node:sqlite"
        ? !/^lib\/(sources|files)\//.test(path)
        : (specifier.startsWith("node:fs") || file === "lib/files/node.ts") &&
          !/^lib\/(sources|datastor|files)\//.test(path),
  );
  assert.deepEqual(wrong, []);
});

test("the library never prints or exits", () => {
  const noisy = LIBRARY.filter(({ code }) =>
    /\bconsole\.|\b(process|Deno|Bun)\.(exit|stdout|stderr)\b/.test(code)
  );
  assert.deepEqual(noisy.map(({ path }) => path), []);
});

test("files are opened only through lib/files/node.ts, which keeps a database's locks", () => {
  const matching = (pattern) =>
    FILES.filter(({ code }) => pattern.test(code)).map(({ path }) => path);
  const harmless =
    /^(constants|(access|exists|[fl]?stat|mkdir|mkdtemp|readdir|readlink|realpath|rm|rmdir)Sync)$/;
  const direct = FILES.flatMap(({ path, code }) =>
    [...code.matchAll(/^import (?!type )([^;]*?) from "(?:node:)?fs(?:\/promises)?"/gm)]
      .flatMap(([, names]) => names.replace(/type \w+/g, "").match(/[\w*]+/g) ?? [])
      .filter((name) => !harmless.test(name))
      .map((name) => `${path} takes ${name} from node:fs, not from the fs of lib/files/node.ts`)
  );
  assert.deepEqual(direct, []);
  assert.deepEqual(matching(/(?<!typeof import)\("(node:)?fs(\/promises)?"\)/), [
    "lib/files/held.ts",
  ]);
  const unguardedCalls =
    /\bfs\.(promises|create\w+Stream|cpSync|cp|open|openAsBlob|close|truncate|rename|\w+File)\b|\b(Bun|Deno)\.(file|write|open|create|read|copy|mmap)/;
  assert.deepEqual(matching(unguardedCalls), []);
  assert.deepEqual(
    matching(/\bunguarded\b/).filter((path) =>
      !/^lib\/(files\/(held|node)\.ts|sources\/native\/)/.test(path)
    ),
    [],
  );
});

// Deno runs the test files as threads of one process.
test("no test changes the directory, the environment or the mask of its process", () => {
  const changes =
    /^ *(delete process\.env|process\.(chdir|umask)\(|process\.env\S+ = |Deno\.chdir)/m;
  const tests = readdirSync(join(ROOT, "tests"), { recursive: true })
    .filter((name) => name.endsWith(".test.ts") && !name.includes("node_modules"));
  assert.ok(tests.length > 50);
  assert.deepEqual(tests.filter((name) => changes.test(read(`tests/${name}`).code)), []);
});

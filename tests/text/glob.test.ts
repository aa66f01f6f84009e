import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { relative } from "node:path";
import { test } from "node:test";
import { expandFiles, expandGlob, globMatcher } from "../../lib/files/glob.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";

test("a glob matches whole paths", () => {
  const cases = [
    ["*.zon", ["a.zon", ".zon", "./é.zon"], ["a/b.zon", "a.zonx"]],
    ["a/**/b", ["a/b", "a/x/y/b"], ["a/xb", "b"]],
    ["**/v?", ["v1", "/x/.y/v😀"], ["v", "v12"]],
    ["[a-c][!x]", ["by"], ["dy", "ax"]],
    ["{a,b/{c,d}}.z", ["a.z", "b/d.z"], ["b.z"]],
    ["[*]{a}[", ["*{a}["], ["x{a}["]],
  ];
  for (const [pattern, hits, misses] of cases) {
    assert.deepEqual([...hits, ...misses].filter(globMatcher(pattern)), hits, pattern);
  }
});

test("random globs agree with regular expressions", () => {
  const random = new Random(SEED);
  const parts = { a: "a", b: "b", "*": "[^/]*", "?": "[^/]", "[!a]": "[^a/]", "{a,bb}": "(a|bb)" };
  for (let round = 0; round < rounds(1000); round++) {
    const segments = random.list(
      1,
      3,
      () => random.list(1, 3, () => random.pick(Object.keys(parts))),
    );
    const source = segments.map((pieces) =>
      pieces.join("") === "**" ? "([^/]+/)*" : `${pieces.map((piece) => parts[piece]).join("")}/`
    ).join("");
    const pattern = segments.map((pieces) => pieces.join("")).join("/");
    const path = random.list(1, 3, () => random.pick(["a", "b", "ab", "bb", "aba"])).join("/");
    const expected = new RegExp(`^${source}$`).test(`${path}/`);
    assert.equal(globMatcher(pattern)(path), expected, `${pattern} on ${path}`);
  }
});

test("no glob takes exponential time", () => {
  assert.equal(globMatcher(`${"*a".repeat(50)}b`)("a".repeat(5000)), false);
  assert.equal(globMatcher(`${"**/a/".repeat(50)}b`)("a/".repeat(2000)), false);
  assert.throws(() => globMatcher("{a,b}".repeat(50)), { code: "limit" });
});

test("globs and directories expand to sorted files, and a path that exists wins", () => {
  const names = ["a.zon", "a/b.zon", "a/c.txt", "a/.h.zon", ".d/e.zon", "[a].zon", "z/y/x.zon"];
  using folder = scratch(Object.fromEntries(names.map((name) => [name, ""])));
  symlinkSync(folder.dir, folder.path("z/loop"));
  const files = (pattern) =>
    expandFiles(folder.path(pattern), (path) => path.endsWith(".zon"))
      .map((path) => relative(folder.dir, path));
  const all = ["[a].zon", "a/b.zon", "a.zon", "z/y/x.zon"];
  for (const pattern of ["**/*.zon", "**", "."]) assert.deepEqual(files(pattern), all);
  assert.deepEqual(files("[a].zon"), ["[a].zon"]);
  assert.deepEqual(files("a/*"), ["a/b.zon", "a/c.txt"]);
  assert.deepEqual(files("{.*,q}/*.zon"), [".d/e.zon"]);
  assert.deepEqual(files("missing.zon"), ["missing.zon"]);
  assert.deepEqual(expandGlob(folder.path("?")), [folder.path("a"), folder.path("z")]);
  assert.throws(() => files("*.csv"), { code: "not-found" });
});

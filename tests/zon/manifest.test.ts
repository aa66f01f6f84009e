import assert from "node:assert/strict";
import { chmodSync, readFileSync, symlinkSync } from "node:fs";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { checkZon } from "../../lib/zon/mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { corpus, testWith, ZIG } from "../support/outside.ts";
import { zig, zonFilesIn } from "./oracle.ts";

const HASH = `"dep-1.0.0-${"A".repeat(44)}"`;
const VALID = {
  name: ".demo",
  version: '"1.0.0"',
  fingerprint: "0xd642dfa0_00000001",
  paths: '.{""}',
};

function manifest(changes: Record<string, string | undefined> = {}) {
  const fields = Object.entries({ ...VALID, ...changes }).filter(([, value]) =>
    value !== undefined
  );
  return `.{\n${fields.map(([name, value]) => `    .${name} = ${value},\n`).join("")}}\n`;
}

const findings = (changes: Record<string, string | undefined>) =>
  checkZon(manifest(changes), { path: "pkg/build.zig.zon" });
const dependency = (fields: string) => ({ dependencies: `.{ .dep = .{ ${fields} } }` });

test("an old manifest is named as such, with a fix that works", () => {
  const [only, ...others] = findings({ name: '"my-app"', fingerprint: undefined });
  assert.deepEqual(others, []);
  assert.match(only.message, /pre-0\.14/);
  const [, fingerprint] = /\.name = \.my_app and add \.fingerprint = (0x\w+)/.exec(only.hint!)!;
  assert.equal(Number(BigInt(fingerprint) >> 32n), crc32("my_app"));
  assert.deepEqual(findings({ name: ".my_app", fingerprint }), []);
});

test("each rule's message holds the fix", () => {
  for (
    const [changes, pattern] of [
      [{ paths: ".{}" }, /list a path.*""/],
      [{ version: '"v1.2"' }, /"1\.2\.0"/],
      [{ name: '.@"a-b"' }, /\.name = \.a_b/],
      [{ fingerprint: "1" }, /0xd642dfa0\w{8}/],
      [dependency(`.path = "../a", .hash = ${HASH}`), /needs no hash/],
      [dependency('.url = "https://example.com/a.tar.gz"'), /zig fetch/],
      [dependency('.path = "/a"'), /relative/],
      [dependency(`.url = "https://example.com", .hash = "1220${"a".repeat(64)}"`), /pre-0\.14/],
    ] as const
  ) {
    const [{ severity, message, hint }] = findings(changes);
    assert.equal(severity, "error");
    assert.match(`${message} ${hint}`, pattern);
  }
  assert.deepEqual(findings(dependency('.path = "../a", .lazy = true')), []);
});

test("a warning fails only with --strict, and --manifest applies the rules to any name", () => {
  using files = scratch({ "build.zig.zon": manifest({ dependecies: ".{}" }), "other.zon": ".{}" });
  const run = (...args: string[]) => ziq(["zon", "check", ...args], { cwd: files.dir });
  const { status, stderr } = run(".");
  assert.equal(status, 0);
  assert.match(stderr, /warning: .*did you mean \.dependencies/s);
  assert.deepEqual([run("--strict", ".").status, run("--manifest", "other.zon").status], [1, 1]);
});

function fetched(files: ReturnType<typeof scratch>) {
  return zig(["fetch", files.path("pkg")], files.dir);
}

const VARIANTS: Record<string, string | undefined>[] = [
  ...Object.keys(VALID).map((name) => ({ [name]: undefined })),
  ...['"demo"', '.@"demo"', "1"].map((name) => ({ name })),
  ...["0xd642dfa000000000", "0xd642dfa0ffffffff", "0x1d642dfa000000001", "1.0"].map((
    fingerprint,
  ) => ({ fingerprint })),
  ...[
    "1.0",
    "01.0.0",
    "1.0.0-01",
    "1.0.0-a.0-+01",
    "1.0.0+",
    "18446744073709551616.0.0",
    `1.0.0-${"a".repeat(27)}`,
  ]
    .map((version) => ({ version: `"${version}"` })),
  { version: "\\\\1.0.0\n" },
  { minimum_zig_version: `"0.17.0-dev.1+${"a".repeat(40)}"`, unknown: "1" },
  { minimum_zig_version: '"0.17"' },
  ...[".{}", '"src"', ".{1}"].map((paths) => ({ paths })),
  ...[".{}", ".{1}", ".{ .a = 1 }"].map((dependencies) => ({ dependencies })),
  ...[
    "",
    '.url = "a", .path = "b"',
    '.path = "a", .lazy = 1',
    `.url = "a", .hash = ${HASH}`,
    '.url = "a", .hash = "a-b-c"',
  ]
    .map(dependency),
];

test("the hash of a package without a manifest", () => {
  using files = scratch({ "a.txt": "hi\n" });
  assert.equal(
    ziqOk(["zon", "hash", files.dir]),
    "N-V-__8AAAMAAABAyPU2wAo8UiCjs9pdRsodlQq-oRx36viA\n",
  );
});

testWith([ZIG], "a manifest is valid exactly when zig fetch takes it", () => {
  for (const changes of VARIANTS) {
    using files = scratch({ "pkg/build.zig.zon": manifest(changes), "build.zig": "" });
    const { status, stderr } = fetched(files);
    const isValid = findings(changes).every(({ severity }) => severity !== "error");
    assert.equal(isValid, status === 0, `${JSON.stringify(changes)} ${stderr}`);
  }
});

testWith([ZIG], "hash equals zig fetch", () => {
  const names = [
    "a.b",
    "a/b",
    "a-b",
    "src/é.zig",
    "src/😀",
    "src/\uffee",
    "src2/x",
    "doc/in/x",
    "doc/out",
    ".git/HEAD",
  ];
  for (
    const paths of [
      '.{""}',
      '.{ "./src/", "doc/x/../in", "a", "link", "missing" }',
      '.{"/src"}',
      undefined,
    ]
  ) {
    using files = scratch({
      ...Object.fromEntries(names.map((name) => [`pkg/${name}`, `${name}\r\n`])),
      ...paths && { "pkg/build.zig.zon": manifest({ paths, version: '"1.0.0-rc.1+a"' }) },
      "pkg/src/big": new Uint8Array(2 ** 20 + 1),
      "build.zig": "",
    });
    symlinkSync("src", files.path("pkg/link"));
    symlinkSync("../nowhere", files.path("pkg/src/dangling"));
    chmodSync(files.path("pkg/a/b"), 0o755);
    const { stdout, stderr } = fetched(files);
    assert.equal(ziqOk(["zon", "hash", files.path("pkg")]), stdout, stderr);
  }
});

const REAL = corpus("zon/real");

testWith([REAL], "real manifests pass, unless they are from before Zig 0.14", () => {
  const paths = zonFilesIn(REAL.path).filter((path) => path.endsWith("build.zig.zon"));
  assert.ok(paths.length > 100);
  for (const path of paths) {
    const text = readFileSync(path, "utf8");
    const errors = checkZon(text, { path }).filter(({ severity }) => severity === "error");
    const isOld = !/^\s*\.fingerprint/m.test(text) || /^\s*\.hash = "1220/m.test(text);
    assert.equal(errors.length > 0, isOld, `${path}: ${errors[0]?.message}`);
  }
});

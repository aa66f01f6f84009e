import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { get } from "node:https";
import { test } from "node:test";
import { ziq, ziqOk } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";
import { database, READ_TOKEN, startServer, TOKEN } from "./support.ts";

test("data needs the token, and a read-only one cannot write", async () => {
  using folder = await database();
  await using server = await startServer(["--db", folder.db]);
  assert.match(server.url, /^http:\/\/127\.0\.0\.1:/);
  for (const token of ["", "wrong", TOKEN + TOKEN, TOKEN.slice(0, -1), TOKEN.toUpperCase()]) {
    assert.equal((await server.query("GRAB User")).status, 200);
    const { status, headers } = await server.query("GRAB User", {}, { token });
    assert.deepEqual([status, headers.get("www-authenticate")], [401, 'Bearer realm="ziq"']);
  }
  const reader = { token: READ_TOKEN };
  assert.equal(
    (await server.query("BEGIN GRAB User COMMIT EXPLAIN DELETE User {}", {}, reader)).status,
    200,
  );
  assert.equal((await server.query("GRAB User => ADD User (age = 1)", {}, reader)).status, 403);
  assert.equal((await server.send("/schema", reader)).json.access, "read");
  await server.query("ADD User (age = 1)");
  const written = JSON.stringify(server.output) + readFileSync(folder.path("db/LOG/ziq.log"));
  assert.doesNotMatch(written, /secret/);
});

test("a token is made if none is set, and --read-only holds for it too", async () => {
  using folder = await database();
  await using server = await startServer(
    ["--db", folder.db, "--read-only"],
    {},
  );
  const [, token] = /^Token: (\S{40,})$/m.exec(server.output.stdout);
  assert.equal((await server.query("GRAB User", {}, { token })).status, 200);
  assert.equal((await server.query("DELETE User {}", {}, { token })).status, 403);
  server.child.stdin.end();
  assert.equal(await server.exited, 0);
});

test("stored tokens are hashes, and guessing is cut short", async () => {
  using folder = await database();
  const file = folder.path("tokens.txt");
  const reader = ziqOk(["token", file, "--read-only"]).trim();
  writeFileSync(file, `\ufeff# for the shop\r\n${readFileSync(file, "utf8").trim()}`, "utf16le");
  const writer = ziqOk(["token", file]).trim();
  assert.doesNotMatch(readFileSync(file, "utf8"), /ziq_/);
  await using server = await startServer(["--db", folder.db, "--tokens", file], {
    ZIQ_TOKEN: TOKEN,
  });
  const accessOf = async (token) => {
    const { status, json } = await server.send("/schema", { token });
    return json.access ?? status;
  };
  assert.deepEqual([await accessOf(reader), await accessOf(writer)], ["read", "write"]);
  for (let i = 0; i < 20; i++) assert.equal(await accessOf(`guess ${i}`), 401);
  const { status, headers } = await server.send("/schema", { token: "one more" });
  assert.deepEqual([status, Number(headers.get("retry-after")) > 0], [429, true]);
  assert.deepEqual([await accessOf(TOKEN), await accessOf(writer)], [429, "write"]);

  writeFileSync(file, `write ${writer}\n`);
  const { stderr } = ziq(["serve", "--db", folder.db, "--tokens", file]);
  assert.match(stderr, /tokens.txt:1: error: expected/);
  assert.ok(!stderr.includes(writer));
});

test("another site's name or page is refused", async () => {
  using folder = await database();
  await using server = await startServer(["--db", folder.db, "--allow-host", "DB.example"]);
  const cases = [
    [{ host: "localhost:1" }, 200],
    [{ host: "[::1]:1" }, 200],
    [{ host: "db.example", origin: "https://db.example" }, 200],
    [{ origin: "https://db.example" }, 200],
    [{ origin: server.url }, 200],
    [{ host: "other.example" }, 403],
    [{ host: "localhost.other.example" }, 403],
    [{ origin: "http://other.example" }, 403],
    [{ origin: "http://127.0.0.1:1" }, 403],
    [{ origin: "null" }, 403],
  ];
  for (const [headers, status] of cases) {
    const response = (await server.raw("/schema", headers)).resume();
    assert.equal(response.statusCode, status, JSON.stringify(headers));
    assert.equal(response.headers["access-control-allow-origin"], undefined);
  }
  const policy = (await server.send("/", { token: "" })).headers.get("content-security-policy");
  assert.match(policy, /^default-src 'none';.*frame-ancestors 'none'/);
  assert.doesNotMatch(policy, /unsafe|\*/);
});

test("a server that cannot start says why", async () => {
  using folder = await database();
  await using server = await startServer(["--db", folder.db]);
  const cases = [
    [["--port", new URL(server.url).port], 1, /in use/],
    [["--port", "65536"], 2, /up to 65535/],
    [["--cert", "x"], 2, /go together/],
    [["--timeout", "0"], 2, /above 0/],
    [["--max-body", "lots"], 2, /takes a size/],
    [[folder.path("missing")], 1, /no such file/],
    [[folder.db], 2, /is a database/],
  ];
  for (const [args, expected, message] of cases) {
    const { status, stderr } = ziq(["serve", "--db", folder.db, ...args]);
    assert.match(stderr, message);
    assert.equal(status, expected);
  }
});

const OPENSSL = program("openssl");

testWith([OPENSSL], "--cert and --key serve HTTPS", async () => {
  using folder = await database();
  const [cert, key] = [folder.path("cert.pem"), folder.path("key.pem")];
  const words = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost " +
    "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
  execFileSync(OPENSSL.path, [...words.split(" "), "-out", cert, "-keyout", key], {
    stdio: "ignore",
  });
  await using server = await startServer(["--db", folder.db, "--cert", cert, "--key", key]);
  const options = { ca: readFileSync(cert, "utf8"), agent: false };
  const [response] = await once(get(`${server.url}/health`, options), "response");
  assert.equal(response.resume().statusCode, 200);
  assert.match(ziq(["serve", "--cert", key, "--key", key]).stderr, /not a certificate/);
});

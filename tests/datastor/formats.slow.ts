import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { packInput } from "../../cli/commands/store/pack_input.ts";
import { zonListChunks, zonRecordWriter } from "../../lib/datastor/format/record_zon.ts";
import { openStore, typesNamed } from "../../lib/datastor/inspect/open.ts";
import { readDeclarations } from "../../lib/datastor/inspect/zig_files.ts";
import { packRows } from "../../lib/datastor/rewrite/pack.ts";
import { protobufChunks, protoFile } from "../../lib/packaged/protobuf/write.ts";
import { formatZon, Table, zig, ZiqError } from "../../mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { corpus, program, testWith } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { AWKWARD, casesIn, writeAwkward } from "./awkward.ts";
import { fixture, joined, NOTE, noteTree } from "./support.ts";

async function printed(path: string, type: string) {
  using store = await openStore(path, { type });
  const { layout } = store;
  const all = async (chunks) => joined(...await Array.fromAsync(chunks, (chunk) => chunk.slice()));
  return {
    layout,
    zon: await all(zonListChunks(store.scan(), zonRecordWriter(layout))),
    protobuf: await all(protobufChunks(layout, store.scan())),
    proto: protoFile(layout, store.scan()),
  };
}

/** Packs with only the type's name: the rows must tell their format, kind and key. */
async function packed(rows: Uint8Array, path: string, type: string) {
  const declarations = readDeclarations([dirname(path)]);
  const target = { path: "out", declarations, types: typesNamed(declarations, type) };
  return joined(...packRows(await packInput(rows, "rows"), target).content);
}

async function withAwkward(check: (cases) => Promise<void>) {
  using dir = scratch({ "t.zig": AWKWARD });
  const whole = await writeAwkward(dir.path("a.db"));
  await check([{ path: dir.path("a.db"), type: "Awkward", whole }, ...casesIn()]);
}

async function checkRoundTrips(cases) {
  assert.ok(cases.length >= 14);
  for (const { path, type, whole } of cases) {
    const { zon, protobuf } = await printed(path, type);
    const formatted = Buffer.from(formatZon(zon));
    for (const rows of [zon, formatted, protobuf]) {
      assert.deepEqual(await packed(rows, path, type), whole, path);
    }
    if (type !== "Awkward") assert.equal(formatted.toString(), Buffer.from(zon).toString(), path);
  }
}

test("ZON and protobuf are packed back byte for byte", () => withAwkward(checkRoundTrips));

const SHARED = corpus("datastor");
testWith(
  [SHARED],
  "so are those of datastor.zig's own files",
  () => checkRoundTrips(casesIn(SHARED.path).filter(({ path }) => /upstream/.test(path))),
);

const PROTOC = program("protoc");

function protoc(folder: string, flag: string, input: Uint8Array | string) {
  const { status, stdout, stderr } = spawnSync(PROTOC.path, [flag, "x.proto"], {
    cwd: folder,
    input,
  });
  assert.deepEqual([status, stderr.toString()], [0, ""]);
  return stdout;
}

testWith(
  [PROTOC],
  "protoc reads every message, and writes the same bytes again",
  () =>
    withAwkward(async (cases) => {
      using dir = scratch();
      for (const { path, type } of cases) {
        const { protobuf, proto } = await printed(path, type);
        // With the tag of field 1 before each, the messages are one that protoc can take whole.
        writeFileSync(dir.path("x.proto"), `${proto}message All { repeated Record all = 1; }`);
        const parts = [];
        for (let at = 0; at < protobuf.length;) {
          let [end, length] = [at, 0];
          do length |= (protobuf[end] & 127) << 7 * (end - at); while (protobuf[end++] > 127);
          parts.push(Uint8Array.of(10), protobuf.subarray(at, at = end + length));
        }
        const text = protoc(dir.dir, "--decode=All", joined(...parts)).toString();
        assert.doesNotMatch(text, /^ *\d+[: ]/m, `${path} has fields that the .proto lacks`);
        if (type === "Awkward") {
          assert.match(text, /a_b: "-170141183460469231731687303715884105728"\s+aB_2: nan/);
          assert.match(text, /wide: 1099511627776\s+clash: AWKWARD_CLASH_MEMBER/);
          assert.match(text, /value: -64/);
        } else {
          const again = new Uint8Array(protoc(dir.dir, "--encode=All", text));
          assert.deepEqual(again, joined(...parts), path);
        }
      }
    }),
);

testWith([PROTOC], "a message that protoc wrote is packed, and its values are checked", () => {
  using dir = scratch({
    "t.zig": "pub const Dial = struct { level: u4, on: bool, name: []const u8 };",
  });
  const pack = (args: string[], input) => ziq(["store", "pack", ...args], { cwd: dir.dir, input });
  pack(["d.db"], '{"id":1,"value":{"level":1,"on":true,"name":"a"}}');
  writeFileSync(dir.path("x.proto"), ziqOk(["store", "proto", "d.db"], { cwd: dir.dir }));
  const message = (text: string) => {
    const bytes = protoc(dir.dir, "--encode=Record", text);
    return joined(Uint8Array.of(bytes.length), bytes);
  };
  assert.equal(pack(["e.db"], message('id: 7 value { level: 15 name: "é" }')).status, 0);
  assert.equal(
    ziqOk(["store", "dump", "e.db"], { cwd: dir.dir }),
    '[{"id":7,"value":{"level":15,"on":false,"name":"é"}}]\n',
  );
  const misfit = message("id: 7 value { level: 16 }");
  assert.match(pack(["f.db"], misfit).stderr, /byte 0.*value.level: 16 does not fit in u4/);
  assert.match(pack(["f.db"], misfit.subarray(0, -1)).stderr, /ends inside this message/);
});

test("damaged ZON and protobuf give a clear error, or a store", async () => {
  const random = new Random(SEED);
  const outcomes = new Set();
  for (const { path, type } of casesIn()) {
    const { layout, zon, protobuf } = await printed(path, type);
    for (let round = 0; round < rounds(30); round++) {
      const bytes = random.pick([zon, protobuf]).slice();
      for (let n = random.int(1, 3); n > 0; n--) {
        bytes[random.int(0, bytes.length - 1)] = random.pick([
          random.int(0, 255),
          random.pick(bytes),
        ]);
      }
      try {
        packRows(await packInput(bytes, "rows"), { layout });
        outcomes.add("packed");
      } catch (error) {
        assert.ok(error instanceof ZiqError, `${path}: ${error?.stack ?? error?.reason}`);
        outcomes.add(error.code);
      }
    }
  }
  assert.deepEqual([...outcomes].sort(), ["invalid", "packed", "syntax"]);
});

test("dump, tree and timeline print ZON as the type has it", () => {
  const zon = (...args: string[]) => ziq(["store", ...args, "--format", "zon"]);
  assert.match(
    zon("dump", fixture("enums/requests.db")).stdout,
    /\.method = \.get, \.status = \.ok/,
  );
  assert.match(
    zon("dump", fixture("errors/jobs.db")).stderr,
    /warning: Zig reads no .*!u32 from ZON/,
  );
  const [events, table] = [fixture("bookshelf/loans.events"), fixture("bookshelf/books.db")];
  assert.match(
    zon("timeline", events, "--table", table).stdout,
    /}, \.parent = \.{ \.title = "Middle/,
  );
  using dir = scratch({
    "t.zig": NOTE,
    "t.db": noteTree([[1, 0, ""], [2, 1, ""], [3, 2, ""], [4, 1, ""]]),
  });
  const node = (id: number, parent: number, children: string) =>
    `.{ .id = ${id}, .parent_id = ${parent}, .value = .{ .text = "" }, .children = .{${children}} }`;
  assert.equal(
    zon("tree", dir.path("t.db")).stdout,
    `.{\n    ${node(1, 0, ` ${node(2, 1, node(3, 2, ""))}, ${node(4, 1, "")} `)},\n}\n`,
  );
});

test("a negative integer has no apostrophe in CSV, however wide", async () => {
  const source = "pub const N = struct { a: i128, b: ?i200, c: [1]i65, d: f128, e: []const u8 };";
  using dir = scratch({ "t.zig": source });
  const table = await Table.open(dir.path("n.db"), zig.parse(source, "N"));
  table.append({ a: -(2n ** 100n), b: -1, c: [-5], d: "-1.5", e: "-1+2" });
  await table.save();
  assert.equal(
    ziqOk(["store", "dump", dir.path("n.db"), "--format", "csv"]),
    `id,a,b,c,d,e\n1,${-(2n ** 100n)},-1,[-5],-1.5,'-1+2\n`,
  );
});

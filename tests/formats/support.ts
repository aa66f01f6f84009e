import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openFiles } from "../../mod.ts";
import { formats } from "../../lib/packaged/formats.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { ROOT, scratch } from "../support/cli.ts";
import { PYTHON } from "../support/outside.ts";
import { Random, SEED } from "../support/random.ts";

/** Runs Python in a folder, where it can import tables.py. */
export function python(folder, script) {
  const prelude = `import sys; sys.dont_write_bytecode = True; sys.path.append(sys.argv[1])\n`;
  const args = ["-c", prelude + script, join(ROOT, "tests/formats")];
  return execFileSync(PYTHON.path, args, { cwd: folder.dir, encoding: "utf8" });
}

/** A folder of the files that a Python script writes. */
export function made(script) {
  const folder = scratch();
  python(folder, script);
  return folder;
}

/** A number that a double would round stays the text of its digits. */
export function parseExact(text) {
  return JSON.parse(text, (_, value, { source }) => {
    const isLong = typeof value === "number" && source.replace(/^[-0.]*|\.?0*$/g, "").length > 15;
    return isLong && !/e/.test(source) ? source.replace(/(\.\d+?)0+$/, "$1") : value;
  });
}

/** What a script prints as JSON for some files, or for one as the struct `t`, and its notes. */
export async function query(sources, script = "GRAB t", options = {}) {
  const notes = [];
  const onNote = ({ message, hint }) => notes.push(hint ? `${message} | ${hint}` : message);
  const named = typeof sources === "string" && !options.whole ? { t: sources } : sources;
  using files = await openFiles(named, { formats, threads: 1, onNote, ...options });
  using folder = scratch();
  await files.export(script, folder.path("out.json"));
  const rows = parseExact(readFileSync(folder.path("out.json"), "utf8"));
  return { rows, notes, schema: options.describe && (await files.schema()).replace(/\s+/g, " ") };
}

/** Damages a file in many ways. Each must give rows, which `check` sees, or an error of ziq's own. */
export async function fuzz(path, rounds, check = () => {}) {
  const random = new Random(SEED);
  const whole = readFileSync(path);
  let refused = 0;
  for (let round = 0; round < rounds; round++) {
    const length = random.chance(0.05) ? random.int(9, whole.length) : whole.length;
    const bytes = Buffer.from(whole.subarray(0, length));
    for (let left = random.int(1, 3); left > 0; left--) {
      bytes[random.int(8, length - 1)] ^= random.chance(0.7) ? 1 << random.int(0, 7) : 0xff;
    }
    writeFileSync(path, bytes);
    await query(path).then(({ rows }) => check(rows), (error) => {
      assert.ok(error instanceof ZiqError && error.code !== "internal", error.stack);
      refused++;
    });
  }
  assert.ok(refused > 0);
}

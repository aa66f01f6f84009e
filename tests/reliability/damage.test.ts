// Flipped bits, wiped pages and cuts anywhere in the file.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { verify } from "../../lib/database/upkeep/verify.ts";
import { ZiqError } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { buildSample, READ_ALL, sampleRows } from "./sample.ts";
import { assertSound, FILE, PAGE, query } from "./support.ts";

let built;

async function sample() {
  using work = scratch();
  await buildSample(work.dir, 150, 64);
  // Folds leave older states in free pages, and the last delta spreads the log over several.
  const edits = (count: number) =>
    Array.from(
      { length: count },
      (_, i) => `UPDATE Item {serial = 3} TO (note = '${`${i}`.padEnd(600)}');`,
    ).join("");
  await query(work.dir, edits(100), { deltaRows: 60 });
  await query(work.dir, "UPDATE Item {serial = 3} TO (note = 'patched')");
  return { expected: sampleRows(150), bytes: new Uint8Array(readFileSync(work.path(FILE))) };
}

/** A header's version that grew looks like a newer format; a grown size looks like too much data. */
function refusal(error: unknown) {
  if (error instanceof ZiqError && ["damaged", "invalid", "limit"].includes(error.code)) return;
  throw error;
}

/** A write may fail on damage, but must not turn it into wrong rows. */
async function assertWritingHarmless(directory: string, expected: unknown, round: number) {
  const sameAgain = "UPDATE Item {serial = 3} TO (note = 'patched')";
  await query(directory, sameAgain, { deltaRows: round % 2 * 2048 }).catch((error) =>
    /read-only/.test(error.message) || refusal(error)
  );
  const answer = await query(directory, READ_ALL).catch(refusal);
  assert.ok(!answer || isDeepStrictEqual(answer, expected), "a wrong answer after a write");
}

async function tryDamage(
  count: number,
  damage: (bytes: Uint8Array, round: number) => [Uint8Array, string],
) {
  const { expected, bytes } = await (built ??= sample());
  const whole = new Map(expected[0].map((row) => [row.serial, row]));
  const tally = { right: 0, refused: 0, recoveredWhole: 0, recoveredPart: 0, unrecovered: 0 };
  using work = scratch();
  for (let round = 0; round < count; round++) {
    const [damaged, what] = damage(bytes.slice(), round);
    for (const name of ["db", "new"]) rmSync(work.path(name), { recursive: true, force: true });
    mkdirSync(work.path("db/DATA"), { recursive: true });
    writeFileSync(work.path("db", FILE), damaged);
    try {
      const answer = await query(work.path("db"), READ_ALL).catch(refusal);
      tally[answer ? "right" : "refused"]++;
      if (answer) assert.ok(isDeepStrictEqual(answer, expected), "a wrong answer");
      else assert.notDeepEqual(await verify(work.path("db")).catch(refusal), []);

      const recovered = await recover(work.path("db"), work.path("new")).catch(refusal);
      assert.ok(
        readFileSync(work.path("db", FILE)).equals(damaged),
        "the damaged file was changed",
      );
      await assertWritingHarmless(work.path("db"), expected, round);
      if (recovered === undefined) {
        assert.ok(damaged.length < 5 * PAGE, "one fault lost everything");
        tally.unrecovered++;
        continue;
      }
      await assertSound(work.path("new"));
      const saved = await query(work.path("new"), READ_ALL);
      tally[recovered.losses.length === 0 ? "recoveredWhole" : "recoveredPart"]++;
      if (recovered.losses.length === 0) {
        assert.ok(isDeepStrictEqual(saved, expected), "a silent loss");
      }
      for (const row of saved[0]) {
        const { wide, tag } = whole.get(row.serial) ?? row;
        assert.ok(
          [wide, null].includes(row.wide) && [tag, null].includes(row.tag),
          "a wrong value",
        );
      }
    } catch (error) {
      throw new Error(`${what}: ${error.message}`, { cause: error });
    }
  }
  if (rounds(1) > 1) console.log(tally);
  return tally;
}

function flip(bytes: Uint8Array, at: number, bit: number): [Uint8Array, string] {
  bytes[at] ^= 1 << bit;
  return [bytes, `bit ${bit} of byte ${at}`];
}

test("a flipped bit anywhere gives an error or the right answer", async () => {
  const random = new Random(SEED);
  const tally = await tryDamage(rounds(25), (bytes) => {
    // Half of the file is padding, so most flips go where something is stored.
    let at = random.int(0, bytes.length - 1);
    for (let tries = 0; bytes[at] === 0 && tries < 4; tries++) at = random.int(0, bytes.length - 1);
    return flip(bytes, at, random.int(0, 7));
  });
  assert.ok(tally.refused > 0 && tally.recoveredPart > 0);
});

test("so does one in the file's header, or in a page's header or pointers", async () => {
  const random = new Random(SEED);
  const tally = await tryDamage(rounds(30), (bytes) => {
    const marked = [...Array(bytes.length / PAGE).keys()].filter((page) =>
      bytes[page * PAGE] !== 0
    );
    const at = random.chance(0.2)
      ? random.int(0, 120)
      : random.chance(0.2)
      ? random.int(0, bytes.length / PAGE - 1) * PAGE + random.int(0, 3)
      : random.pick(marked) * PAGE + random.pick([random.int(0, 24), PAGE - random.int(1, 40)]);
    return flip(bytes, at, random.int(0, 7));
  });
  assert.ok(tally.refused > 0 && tally.recoveredWhole > 0);
});

test("so does each page in turn, wiped or overwritten", async () => {
  const random = new Random(SEED);
  const pages = (await (built ??= sample())).bytes.length / PAGE;
  await tryDamage(rounds(pages), (bytes, round) => {
    const [page, other] = [round % pages, random.int(0, pages - 1)];
    const how = random.pick(["zeros", "noise", `page ${other + 1}`]);
    const target = bytes.subarray(page * PAGE, (page + 1) * PAGE);
    if (how.startsWith("page")) target.set(bytes.slice(other * PAGE, (other + 1) * PAGE));
    else target.set(target.map(() => how === "zeros" ? 0 : random.int(0, 255)));
    return [bytes, `page ${page + 1} as ${how}`];
  });
});

test("so does a cut anywhere", async () => {
  const random = new Random(SEED);
  const tally = await tryDamage(rounds(10), (bytes, round) => {
    const anywhere = random.int(0, bytes.length - 1);
    const length = [0, 1, bytes.length - 1][round] ?? anywhere - (round % 2) * (anywhere % PAGE);
    return [bytes.subarray(0, length), `a cut at ${length}`];
  });
  assert.ok(tally.recoveredPart > 0);
});

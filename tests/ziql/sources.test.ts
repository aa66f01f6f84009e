// The sources other than ziq's own store must agree with the reference model too.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parseExact } from "../../lib/json/exact.ts";
import { openDatabase } from "../../mod.ts";
import { scratch, ziqOk } from "../support/cli.ts";
import { rounds, SEED } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { agree, predict } from "./model/agreement.ts";
import { Campaign } from "./model/campaign.ts";
import { mayFailEarly } from "./model/facts.ts";
import { Refused } from "./model/outcomes.ts";
import { live } from "./model/reads.ts";
import { Speller } from "./model/spell.ts";

function campaignIn(path: string, round: number, suits) {
  const history = { seed: SEED * 7919 + round, rows: [40, 15], computing: 0.8, skipsPasses: true };
  const campaign = new Campaign({ ...history, indexed: false, layout: {} }, path);
  for (const [i, struct] of campaign.model.structs.entries()) {
    struct.name = `S${i}`;
    struct.members = struct.members.filter(suits);
    struct.members.push({
      name: "n",
      kind: "int",
      many: false,
      slot: "n",
      spread: "few",
      nulls: 0,
    });
  }
  return campaign;
}

/** The nearest value that ZipponDB's format holds. */
function zipponValue(kind, value) {
  if (Array.isArray(value)) return value.map((item) => zipponValue(kind, item));
  if (kind === "int") return BigInt.asIntN(32, value);
  if (!/date|time/.test(kind)) return value;
  const whole = value.replace(/\.\d+/, ".000000");
  return kind !== "time" && whole < "1970" ? `2000${whole.slice(4)}` : whole;
}

/** Keeps a campaign's new rows within ZipponDB's format, and has the model refuse all others. */
function restrictToZippon({ model, generator }) {
  for (const member of model.structs.flatMap(({ members }) => members)) {
    Object.assign(member, { initial: undefined }, member.target ? {} : { nulls: 0 });
  }
  for (const { members } of model.structs) members.forEach((member, i) => member.name = `m${i}`);
  const [fresh, check] = [generator.fresh.bind(generator), model.checkConstraints.bind(model)];
  generator.fresh = (member) => zipponValue(member.kind, fresh(member));
  model.checkConstraints = (struct, members) => {
    check(struct, members);
    for (const { kind, slot, many } of struct.members.filter(({ target }) => !target)) {
      const fits = (value) => value !== null && `${zipponValue(kind, value)}` === `${value}`;
      if (!live(struct.rows).every((row) => fits(row[slot] ?? (many ? [] : null)))) {
        throw new Refused("not in the format");
      }
    }
  };
}

test("a ZipponDB directory agrees with the model", async () => {
  for (let round = 0; round < rounds(sized(1, 2)); round++) {
    using folder = scratch();
    const campaign = campaignIn(folder.path("own"), round, ({ kind }) => kind !== "uuid");
    restrictToZippon(campaign);
    await campaign.telling(async () => {
      await campaign.fill();
      ziqOk(["dump", "zid", folder.path("zippon"), "--db", campaign.path]);
      await using db = await openDatabase(folder.path("zippon"));
      for (let step = 0; step < 120; step++) await campaign.statement(db);
    });
    assert.ok(campaign.tally.answered > 80, JSON.stringify(campaign.tally));
  }
});

/** JSON has text for the floats that are not finite. */
function withFloats(value) {
  if (Array.isArray(value)) return value.map(withFloats);
  if (value?.constructor !== Object) {
    return /^(nan|-?inf)$/.test(value) ? Number(value.replace("inf", "Infinity")) : value;
  }
  return Object.fromEntries(Object.entries(value).map(([key, cell]) => [key, withFloats(cell)]));
}

test("files that are queried in place agree with the model", async () => {
  for (let round = 0; round < rounds(sized(1, 2)); round++) {
    using folder = scratch();
    const campaign = campaignIn(folder.path("own"), round, ({ target }) => !target);
    const { model, computations, random } = campaign;
    await campaign.telling(async () => {
      await campaign.fill();
      ziqOk(["dump", "parquet", folder.path("files"), "--db", campaign.path]);
      // A script ends at its first error, so it has only what must succeed.
      const asked = random.list(150, 150, () => computations.statement(false)).flatMap((steps) => {
        const text = new Speller(random, 0).chain(steps);
        const objects = predict(model, () => model.run(steps))?.result?.objects;
        return objects && !mayFailEarly(steps) ? [{ text, objects }] : [];
      });
      const files = model.structs.flatMap(({ name }) => [
        "--from",
        folder.path("files", `${name}.parquet`),
      ]);
      const input = asked.map(({ text }) => text).join(";\n");
      const lines = ziqOk(["run", ...files], { input }).trimEnd().split("\n");
      assert.ok(asked.length > 75 && lines.length === asked.length);
      for (const [i, { text, objects }] of asked.entries()) {
        campaign.note(text);
        agree(withFloats(parseExact(lines[i])), withFloats(objects));
      }
    });
  }
});

// Columns in layers, arrays edited in place and back links that outlive writes, against a plain model.
import assert from "node:assert/strict";
import { test } from "node:test";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { openDatabase } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { assertNoStrayBlob, assertSound, catalogOf, query } from "./support.ts";

const schemaWith = (index: string) => `
  U (k: int @unique, fans: []G.us, owned: []G.owner)
  G (k: int @unique, n: int ${index}, s: str, ns: []float, ws: []str, us: []U, owner: U ${index})`;
const READ = "GRAB G [k, n, s, ns, ws, us [k], owner [k]]; GRAB U [k, fans [k], owned [k]]";
const USERS = 500;

const keys = (list: number[]) => list.map((k) => ({ k }));

function shown({ groups, users }) {
  const holding = (holds) => keys(groups.filter(holds).map(({ k }) => k));
  return [
    groups.map((group) => ({
      ...group,
      us: keys(group.us),
      owner: group.owner === null ? null : { k: group.owner },
    })),
    users.map((k) => ({
      k,
      fans: holding(({ us }) => us.includes(k)),
      owned: holding(({ owner }) => owner === k),
    })),
  ];
}

/** One assignment, with its parameters and what it does to a group of the model. */
function assignment(random: Random, users: number[], id: number) {
  const [member, item] = random.pick([
    ["ns", () => random.pick([random.int(0, 40), random.int(0, 40), 0.5, NaN])],
    ["ws", () => `${random.int(0, 30)}`.padEnd(random.pick([0, 30, 30]), "é")],
  ]);
  const items = random.list(1, random.pick([1, 2, 2, 500]), item);
  const low = random.int(0, USERS);
  const high = low + random.pick([0, 0, 3, 400]);
  const set = `{k >= ${low}, k <= ${high}}`;
  const chosen = users.filter((k) => k >= low && k <= high);
  const either = random.pick([member, "us"]);
  const edit = (name, change) => (group) => ({ ...group, [name]: change(group[name], group) });
  const except = (unwanted) => (held) => held.filter((each) => !unwanted.includes(each));
  const text = random.pick([null, "same", "x".repeat(random.int(0, 900))]);
  const number = random.pick([null, random.int(0, 5)]);
  const append = [`${member} APPEND $v${id}`, items, edit(member, (held) => [...held, ...items])];
  const link = [`us APPEND ${set}`, 0, edit("us", (held) => [...new Set([...held, ...chosen])])];
  return random.pick([
    ...[append, append, append, link, link, link],
    [`${member} REMOVE $v${id}`, items.slice(0, 2), edit(member, except(items.slice(0, 2)))],
    [`us REMOVE ${set}`, 0, edit("us", except(chosen))],
    [
      `us REMOVE [2] ${set}`,
      0,
      edit("us", (held) => except(held.filter((k) => chosen.includes(k)).slice(0, 2))(held)),
    ],
    [`${either} POP`, 0, edit(either, (held) => held.slice(0, -1))],
    [`${either} POP`, 0, edit(either, (held) => held.slice(0, -1))],
    [`${either} REMOVEAT [0 1]`, 0, edit(either, (held) => held.slice(2))],
    [`${either} REMOVEAT 1`, 0, edit(either, (held) => held.toSpliced(1, 1))],
    ...id > 0 ? [] : [
      [`${member} = $v0`, items, edit(member, () => items)],
      ["s = $v0", text, edit("s", () => text)],
      ["s = $v0", text, edit("s", () => text)],
      ["n = $v0", number, edit("n", () => number)],
      ["n = $v0", number, edit("n", () => number)],
      [`owner = ${set}`, 0, edit("owner", () => chosen[0] ?? null)],
    ],
  ]);
}

/** Makes one random write through `db`, and returns the model after it. */
async function write(random: Random, db, model) {
  const { groups, users, next } = model;
  const choice = random.int(0, 24);
  if (choice < 3 || groups.length === 0) {
    const added = random.list(1, random.pick([1, 9]), (i) => (
      { k: next + i, n: i, s: "y".repeat(random.int(0, 400)), ns: [], ws: [], us: [], owner: null }
    ));
    await db.insert("G", added);
    return { ...model, groups: [...groups, ...added], next: next + added.length };
  }
  // Most writes go to a few groups, whose arrays grow long.
  const low = random.pick(random.chance(0.7) ? groups.slice(0, 2) : groups).k;
  const high = low + random.pick([0, 0, 0, 1, 12]);
  const filter = `{k >= ${low}, k <= ${high}}`;
  if (choice === 3) {
    const { k } = groups.at(-1);
    await db.run("DELETE G {k = $k}", { k });
    return { ...model, groups: groups.slice(0, -1) };
  }
  if (choice === 4) {
    const k = groups[0].us.at(random.pick([0, -1])) ?? random.pick(users);
    await db.run("DELETE U {k = $k}", { k });
    const others = (list) => list.filter((each) => each !== k);
    const unlinked = groups.map((group) => (
      { ...group, us: others(group.us), owner: group.owner === k ? null : group.owner }
    ));
    return { ...model, groups: unlinked, users: others(users) };
  }
  const own = random.list(1, random.pick([1, 1, 3]), (id) => assignment(random, users, id));
  // A member that is set takes no other assignment.
  if (own[0][0].includes(" = $") || own[0][0].startsWith("owner")) own.length = 1;
  const update = `UPDATE G ${filter} TO (${own.map(([text]) => text).join(", ")})`;
  const given = own.flatMap(([text, value], id) => text.includes("$") ? [[`v${id}`, value]] : []);
  if (choice === 5) {
    const failing = db.run(`${update} => ADD U (k = ${users[0]})`, Object.fromEntries(given));
    await assert.rejects(failing, { code: "constraint" });
    return model;
  }
  await db.run(update, Object.fromEntries(given));
  const changed = (group) => own.reduce((result, [, , change]) => change(result), group);
  return {
    ...model,
    groups: groups.map((group) => group.k >= low && group.k <= high ? changed(group) : group),
  };
}

async function assertLookups(random: Random, db, { groups, users }) {
  const [n, k] = [random.int(0, 5), random.pick([random.pick(users), groups[0]?.us[0] ?? 0])];
  const where = (holds) => keys(groups.filter(holds).map((group) => group.k));
  const script = `GRAB G [k] {n = $n}; GRAB G [k] {owner.k = $k}; GRAB G [k] {us.k = $k};
    GRAB U [fans [k]] {k = $k}`;
  const fans = where(({ us }) => us.includes(k));
  assert.deepEqual(await db.runAll(script, { n, k }), [
    where((group) => group.n === n),
    where(({ owner }) => owner === k),
    fans,
    users.includes(k) ? [{ fans }] : [],
  ]);
}

test("random edits of long arrays and texts through two handles match a model", async () => {
  const forms = new Set();
  for (let round = 0; round < rounds(sized(1, 3)); round++) {
    const random = new Random(SEED * 10_000 + round);
    using work = scratch();
    const dir = work.path("db");
    const open = (schema?: string) =>
      openDatabase(dir, {
        schema,
        logLevel: "off",
        segmentRows: [16, 256, 2048][round % 3],
        deltaRows: random.pick([0, 3, 20, 20]),
        cacheBytes: random.pick([0, 2 ** 24, 2 ** 24]),
      });
    const handles = [await open(schemaWith(random.pick(["", "@index"]))), await open()];
    let model = { groups: [], users: [...Array(USERS).keys()], next: 0 };
    await handles[0].insert("U", keys(model.users));
    for (let step = 0; step < 250; step++) {
      const db = handles[Number(random.chance(0.15))];
      const choice = random.int(0, 79);
      if (choice === 0) await db.vacuum();
      else if (choice === 1) await db.migrate(schemaWith(random.pick(["", "@index"])));
      else if (choice < 4) {
        await handles.shift().close();
        handles.push(await open());
      } else if (choice < 14) {
        const undone = new Error("undone");
        model = await db.transaction(async (tx) => {
          let mine = model;
          for (let i = random.int(1, 12); i > 0; i--) mine = await write(random, tx, mine);
          await assertLookups(random, tx, mine);
          await assertLookups(random, handles.find((other) => other !== db), model);
          if (choice < 7) throw undone;
          return mine;
        }).catch((error) => error === undone ? model : Promise.reject(error));
      } else model = await write(random, db, model);

      await assertLookups(random, handles[0], model);
      if (step % 10 !== 9) continue;
      assert.deepEqual(await random.pick(handles).runAll(READ), shown(model));
      const columns = catalogOf(dir).tables[1].segments.flatMap(({ columns }) => columns);
      for (const { map, removals } of columns.flatMap((entry) => entry?.layers ?? [])) {
        forms.add(removals > 0 ? "removals" : removals === 0 ? "appends" : map ? "cells" : "run");
      }
    }
    await handles[0].backup(work.path("copy/DATA/ziq.db"));
    for (const handle of handles) await handle.close();
    await assertSound(dir);
    assertNoStrayBlob(dir);
    assert.deepEqual((await recover(dir, work.path("saved"))).losses, []);
    for (const name of ["copy", "saved"]) {
      assert.deepEqual(await query(work.path(name), READ), shown(model));
    }
  }
  assert.deepEqual(forms, new Set(["run", "cells", "appends", "removals"]));
});

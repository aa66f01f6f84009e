// Drives ziq and the model through the same random history, and compares all that they say.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { openDatabase, ZiqError } from "../../../mod.ts";
import { scratch } from "../../support/cli.ts";
import { Random } from "../../support/random.ts";
import { Generator } from "./generate.ts";
import { Model, Refused } from "./model.ts";
import { Approximately, ID, live, Reader, TooBig } from "./reads.ts";
import { migrateAtRandom, randomStructs, schemaText } from "./schemas.ts";
import { Speller, spellName } from "./spell.ts";
import { everySort, sweep } from "./sweep.ts";
import { exported, randomUuid } from "./values.ts";

/** Where two results first differ, key order and the sign of zero included. */
function difference(actual, expected) {
  const unlike = () => `: ziq gave ${inspect(actual)}, the model ${inspect(expected)}`;
  if (expected instanceof Approximately) {
    const isNear = typeof actual === "number" &&
      (Object.is(actual, expected.value) || Math.abs(actual - expected.value) <= expected.error);
    return isNear ? undefined : unlike();
  }
  if (typeof expected !== "object" || expected === null || actual === null) {
    return Object.is(actual, expected) ? undefined : unlike();
  }
  const isList = Array.isArray(expected);
  if (isList !== Array.isArray(actual)) return unlike();
  if (
    isList
      ? actual.length !== expected.length
      : `${Object.keys(actual)}` !== `${Object.keys(expected)}`
  ) {
    return unlike();
  }
  for (const key of isList ? expected.keys() : Object.keys(expected)) {
    const inner = difference(actual[key], expected[key]);
    if (inner !== undefined) return `[${key}]${inner}`;
  }
}

function agree(actual, expected) {
  const found = difference(actual, expected);
  if (found !== undefined) assert.fail(`result${found}`);
}

const isRefusal = (error) => {
  if (error instanceof ZiqError && error.code === "constraint") return true;
  throw error;
};

/** What the model says of some work: `{ result }`, `{ refused }`, or nothing if it is too big. */
function predict(model, work) {
  try {
    return { result: model.atomically(work) };
  } catch (error) {
    if (error instanceof Refused) return { refused: error.message };
    if (!(error instanceof TooBig)) throw error;
  }
}

function agreeOn(actual, { objects, touched }) {
  touched?.forEach((row, i) => row.id ??= actual[i]);
  agree(actual, objects ?? touched.map(({ id }) => id));
}

export interface History {
  seed: number;
  steps: number;
  /** How many rows each struct starts with. */
  rows: number[];
  /** Instead of random steps, ask the usual questions of each member of a struct that has every sort. */
  sweep?: boolean;
  onDisk: boolean;
  indexed: boolean;
  layout: { segmentRows?: number; deltaRows?: number; cacheBytes?: number };
}

class Campaign {
  /** How often each thing happened, which shows that a history was not empty. */
  readonly tally = { answered: 0, empty: 0, refused: 0, skipped: 0, migrated: 0 };
  /** The last things asked of ziq, for a failure's message. */
  readonly recent: string[] = [];

  constructor(readonly history: History, readonly path: string) {
    this.random = new Random(history.seed);
    this.model = new Model(
      (history.sweep ? everySort : randomStructs)(this.random, history.indexed),
    );
    this.generator = new Generator(this.random, this.model);
  }

  #note(text: string) {
    if (this.recent.push(text) > 4) this.recent.shift();
  }

  async open() {
    await this.db?.close();
    this.#note("(open)");
    const schema = schemaText(this.random, this.model.structs);
    this.db = await openDatabase(this.path, { schema, ...this.history.layout });
  }

  async #expect(outcome, ask, check) {
    if (outcome === undefined) this.tally.skipped++;
    else if (outcome.refused) {
      this.tally.refused++;
      await assert.rejects(ask(), isRefusal, `the model refused: ${outcome.refused}`);
    } else {
      const actual = await ask();
      this.tally[actual.length === 0 ? "empty" : "answered"]++;
      check(actual, outcome.result);
    }
  }

  async statement(queries, steps = this.generator.statement(true)) {
    const speller = new Speller(this.random);
    const text = speller.chain(steps);
    this.#note(`${text} with ${inspect(speller.parameters)}`);
    if (this.random.chance(0.05)) await queries.run(`EXPLAIN ${text}`, speller.parameters);
    const outcome = predict(this.model, () => this.model.run(steps));
    await this.#expect(outcome, () => queries.run(text, speller.parameters), agreeOn);
  }

  async points() {
    for (let count = this.random.pick([3, 40]); count > 0; count--) {
      const query = this.generator.point();
      const { path: [member], value } = query.clauses.filter;
      const text = `GRAB ${spellName(query.struct.name)} {${spellName(member.name)} = $key}`;
      this.#note(`${text} with ${inspect(value)}`);
      const actual = await this.db.run(text, { key: exported(member.kind, value) });
      agree(actual, new Reader().grab(query));
    }
  }

  /** Adds many rows with `insert`, leaving out those that would break a constraint. */
  async insert(struct, count: number) {
    const members = struct.members.filter(({ reverses }) => !reverses);
    const reader = new Reader();
    const taken = members.map((member) =>
      member.unique && new Set(live(struct.rows).map((row) => reader.get(row, member)))
    );
    const cellOf = (member, i) => {
      const value = this.generator.fresh(member);
      if (!taken[i] || value === null) return value;
      const wide = { ...member, spread: this.random.pick(["wide", "huge"]) };
      const other = taken[i].has(value) ? this.generator.fresh(wide) : value;
      return taken[i].size < taken[i].add(other).size ? other : null;
    };
    const rows = this.random.list(
      count,
      count,
      () => [randomUuid(this.random), ...members.map(cellOf)],
    )
      .filter((values) => members.every(({ required }, i) => !required || values[i + 1] !== null));
    const objects = (keyOf, valueOf) =>
      rows.map((row) =>
        Object.fromEntries([ID, ...members].map((m, i) => [keyOf(m), valueOf(m, row[i])]))
      );
    this.#note(`(insert ${rows.length} into ${struct.name})`);
    this.model.insert(struct, objects(({ slot }) => slot, (_, value) => value));
    const given = objects(({ name }) => name, ({ kind }, value) => exported(kind, value));
    assert.equal(await this.db.insert(struct.name, given), rows.length);
  }

  async script() {
    const { random, model } = this;
    const speller = new Speller(random);
    const statements = random.list(1, 5, () => this.generator.statement(false));
    const end = random.pick(["COMMIT", "ROLLBACK"]);
    const text = ["BEGIN", ...statements.map((steps) => speller.chain(steps)), end]
      .join(random.pick(["; ", "\n"]));
    this.#note(`${text} with ${inspect(speller.parameters)}`);
    const undo = model.savepoint();
    const outcome = predict(model, () => statements.map((steps) => model.run(steps)));
    if (end === "ROLLBACK") undo();
    await this.#expect(
      outcome,
      () => this.db.runAll(text, speller.parameters),
      (actual, results) => {
        assert.equal(actual.length, results.length);
        results.forEach((result, i) => agreeOn(actual[i], result));
      },
    );
  }

  /** A transaction in which a failed statement undoes only itself, and which no one else sees. */
  async transaction() {
    const undo = this.model.savepoint();
    const stop = new Error("roll back");
    const query = this.generator.grab();
    const before = predict(this.model, () => this.model.run([{ query }]));
    await this.db.transaction(async (transaction) => {
      for (let count = this.random.int(1, 6); count > 0; count--) await this.statement(transaction);
      const speller = new Speller(this.random);
      const text = speller.chain([{ query }]);
      this.#note(`(outside) ${text}`);
      await this.#expect(before, () => this.db.run(text, speller.parameters), agreeOn);
      if (this.random.chance(0.5)) throw stop;
    }).catch((error) => {
      if (error !== stop) throw error;
      undo();
    });
  }

  async migrate() {
    const { random, model, db } = this;
    const undo = model.savepoint();
    const { rename, losses = 0 } = migrateAtRandom(random, model, this.history.indexed);
    const schema = schemaText(random, model.structs);
    this.#note(`(migrate) ${schema}`);
    const { refused } = predict(
      model,
      () => model.structs.forEach((s) => model.checkConstraints(s)),
    );
    if (refused) {
      await assert.rejects(db.migrate(schema, { rename, allowLoss: true }), isRefusal, refused);
      return undo();
    }
    const { steps } = await db.migrate(schema, { rename, dryRun: true });
    assert.equal(steps.reduce((sum, step) => sum + step.rowsLosingData, 0), losses);
    if (losses > 0) await assert.rejects(db.migrate(schema, { rename }), /would lose data/);
    await db.migrate(schema, { rename, allowLoss: losses > 0 });
    this.tally.migrated++;
  }

  async compareAll() {
    for (const struct of this.model.structs) {
      const links = struct.members.filter(({ target }) => target)
        .map((link) => ({ path: [link], clauses: { members: [{ path: [ID] }] } }));
      for (const members of [undefined, ...links.map((link) => [link])]) {
        const query = { verb: "GRAB", struct, path: [], steps: [], clauses: { members } };
        await this.statement(this.db, [{ query }]);
      }
    }
  }

  async step() {
    const { random, history, model } = this;
    const roll = random.next();
    if (roll < 0.02 && history.onDisk) await this.open();
    else if (roll > 0.985) {
      this.#note("(vacuum)");
      await this.db.vacuum();
    } else if (roll > 0.96) await this.migrate();
    else if (roll > 0.93) await this.script();
    else if (roll > 0.9) await this.transaction();
    else if (roll > 0.88) await this.points();
    else if (roll > 0.865) {
      await this.insert(random.pick(model.structs), random.int(1, 10 + history.rows[0] / 4));
    } else await this.statement(this.db);
    model.commit();
  }
}

export async function runHistory(history: History) {
  using folder = scratch();
  const campaign = new Campaign(history, history.onDisk ? folder.path("db") : ":memory:");
  let step = 0;
  try {
    await campaign.open();
    // Links can only point at rows that exist, so the rows arrive in three rounds.
    for (const share of [0.1, 0.3, 0.6]) {
      for (const [i, struct] of campaign.model.structs.entries()) {
        await campaign.insert(struct, Math.ceil((history.rows[i] ?? history.rows.at(-1)) * share));
      }
    }
    if (history.onDisk) await campaign.open();
    if (history.sweep) {
      for (const query of sweep(campaign.generator)) {
        await campaign.statement(campaign.db, [{ query }]);
      }
      return campaign.tally;
    }
    for (; step < history.steps; step++) await campaign.step();
    if (history.onDisk) await campaign.open();
    await campaign.compareAll();
    return campaign.tally;
  } catch (error) {
    const schema = schemaText(new Random(0), campaign.model.structs);
    const story = [`step ${step} of ${JSON.stringify(history)}`, schema, ...campaign.recent];
    throw new Error(`${error.message}\n\n${story.join("\n\n")}`, { cause: error });
  } finally {
    await campaign.db?.close();
  }
}

// Drives ziq and the model through the same random history, and compares all that they say.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { verify } from "../../../lib/database/upkeep/verify.ts";
import { openDatabase } from "../../../mod.ts";
import { scratch } from "../../support/cli.ts";
import { Random } from "../../support/random.ts";
import { agree, agreeOn, isFailure, isRefusal, predict } from "./agreement.ts";
import { Computations } from "./computations.ts";
import { mayFailEarly, nests } from "./facts.ts";
import { Generator } from "./generate.ts";
import { KeyedStatements } from "./keyed.ts";
import { Model } from "./model.ts";
import { ID, live, Reader } from "./reads.ts";
import { changeRule, NOW } from "./rules.ts";
import { migrateAtRandom, randomStructs, schemaText } from "./schemas.ts";
import { inBatchesOf, passChoices, withoutPasses } from "./settings.ts";
import { Speller, spellName } from "./spell.ts";
import { everySort, sweep } from "./sweep.ts";
import { exported, randomUuid } from "./values.ts";

const MOST_UNPLANNED_ROWS = 100_000;

export interface History {
  seed: number;
  steps: number;
  /** How many rows each struct starts with. */
  rows: number[];
  /** Instead of random steps, ask the usual questions of each member of a struct that has every sort. */
  sweep?: boolean;
  /** The share of the statements that compute. */
  computing?: number;
  /** Run statements without some rewrite passes too. */
  skipsPasses?: boolean;
  /** Give the schema keys, checks and the like. Not with `computing`. */
  ruled?: boolean;
  batchRows?: number;
  onDisk: boolean;
  indexed: boolean;
  layout: { segmentRows?: number; deltaRows?: number; cacheBytes?: number };
}

export class Campaign {
  /** How often each thing happened, which shows that a history was not empty. */
  readonly tally = { answered: 0, empty: 0, refused: 0, failed: 0, skipped: 0, migrated: 0 };
  /** The last things asked of ziq, for a failure's message. */
  readonly recent: string[] = [];

  constructor(readonly history: History, readonly path: string) {
    this.random = new Random(history.seed);
    this.model = new Model(
      (history.sweep ? everySort : randomStructs)(this.random, history.indexed),
    );
    this.generator = new Generator(this.random, this.model);
    this.computations = new Computations(this.generator);
    this.keyed = new KeyedStatements(this.generator);
    for (const struct of history.ruled ? this.model.structs : []) {
      for (let count = 0; count < 9; count++) changeRule(this.random, this.model, struct);
    }
  }

  note(text: string) {
    if (this.recent.push(text) > 4) this.recent.shift();
  }

  async open() {
    await this.db?.close();
    this.note("(open)");
    const schema = schemaText(this.random, this.model.structs);
    this.db = await openDatabase(this.path, { schema, ...this.history.layout });
  }

  /** Returns whether ziq answered. Without `mayFail`, it must wherever the model does. */
  async #expect(outcome, ask, check, mayFail = false) {
    const { result, refused, failed, certain } = outcome;
    let actual;
    try {
      actual = await ask();
    } catch (error) {
      if (isRefusal(error) && (refused || failed)) this.tally.refused++;
      else if (isFailure(error) && (failed || mayFail)) this.tally.failed++;
      else throw error;
      return false;
    }
    assert.ok(!refused && !certain, `ziq answered, but the model said: ${refused ?? failed}`);
    this.tally[failed ? "skipped" : actual.length === 0 ? "empty" : "answered"]++;
    if (!failed) check(actual, result);
    return true;
  }

  /** Many random statements that compute find no rows, and those show little. */
  #draw() {
    const { random, model } = this;
    const keyed = this.history.ruled && random.chance(0.5) && this.keyed.statement();
    if (keyed) return keyed;
    if (!random.chance(this.history.computing ?? 0)) return this.generator.statement(true);
    for (;;) {
      const steps = this.computations.statement(true);
      const undo = model.savepoint();
      const { objects, touched = objects } = predict(model, () => model.run(steps))?.result ?? {};
      undo();
      if (touched?.length !== 0 || random.chance(0.25)) return steps;
    }
  }

  /** A read runs under several choices of passes, and again with other values for its parameters. */
  async statement(queries, steps = this.#draw()) {
    const { random, model } = this;
    const speller = new Speller(random, random.pick([0, 0.3, 0.3, 1]));
    const { parameters } = speller;
    const spelled = speller.chain(steps);
    const writes = steps.some(({ query }) => query.verb !== "GRAB");
    // With no passes, each level of sets multiplies the work by the number of rows.
    const rows = Math.max(2, ...model.structs.map(({ rows }) => rows.length));
    const isCheap = !nests(steps, Math.floor(Math.log(MOST_UNPLANNED_ROWS) / Math.log(rows)));
    const choices = this.history.skipsPasses && isCheap ? passChoices(random) : [[]];
    const undo = model.savepoint();
    let outcome = predict(model, () => model.run(steps));
    for (const skipped of writes ? [random.pick(choices)] : choices) {
      using _ = withoutPasses(skipped);
      // A plan is kept by its text, so each choice needs a text of its own.
      const text = skipped.length > 0 ? `${spelled} // without ${skipped.join(", ")}` : spelled;
      this.note(text);
      const prepared = queries.prepare(text);
      for (let runs = writes || skipped.length > 0 ? 1 : 3; runs > 0; runs--) {
        this.recent[this.recent.length - 1] = `${text}\n with ${inspect(parameters)}`;
        if (random.chance(0.05)) await queries.run(`EXPLAIN ${text}`, parameters);
        if (outcome === undefined || (writes && outcome.certain === false)) this.tally.skipped++;
        else {
          const ask = () => prepared.run(parameters);
          if (!await this.#expect(outcome, ask, agreeOn, mayFailEarly(steps))) undo();
        }
        if (runs === 1 || !speller.vary()) break;
        outcome = predict(model, () => model.run(steps));
      }
    }
  }

  async points() {
    for (let count = this.random.pick([3, 40]); count > 0; count--) {
      const query = this.generator.point();
      const { path: [member], value } = query.clauses.filter;
      const text = `GRAB ${spellName(query.struct.name)} {${spellName(member.name)} = $key}`;
      this.note(`${text} with ${inspect(value)}`);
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
    this.note(`(insert ${rows.length} into ${struct.name})`);
    const cells = objects(({ slot }) => slot, (_, value) => value);
    const given = objects(({ name }) => name, ({ kind }, value) => exported(kind, value));
    const { model, db } = this;
    const fits = this.history.ruled
      ? cells.map((own) => !predict(model, () => model.insert(struct, [own])).refused)
      : model.insert(struct, cells);
    const kept = given.filter((_, i) => fits[i]);
    if (kept.length < given.length) await assert.rejects(db.insert(struct.name, given), isRefusal);
    assert.equal(await db.insert(struct.name, kept), kept.length);
  }

  async script() {
    const { random, model } = this;
    const speller = new Speller(random);
    const statements = random.list(1, 5, () => this.generator.statement(false));
    const end = random.pick(["COMMIT", "ROLLBACK"]);
    const text = ["BEGIN", ...statements.map((steps) => speller.chain(steps)), end]
      .join(random.pick(["; ", "\n"]));
    this.note(`${text} with ${inspect(speller.parameters)}`);
    const undo = model.savepoint();
    const outcome = predict(model, () => statements.map((steps) => model.run(steps)));
    if (end === "ROLLBACK") undo();
    if (outcome === undefined) return;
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
      this.note(`(outside) ${text}`);
      if (before) await this.#expect(before, () => this.db.run(text, speller.parameters), agreeOn);
      if (this.random.chance(0.5)) throw stop;
    }).catch((error) => {
      if (error !== stop) throw error;
      undo();
    });
  }

  async migrate() {
    const { random, model, db } = this;
    const undo = model.savepoint();
    const { indexed, ruled } = this.history;
    const { rename, earlier, losses = 0 } = migrateAtRandom(random, model, indexed, ruled);
    const schema = schemaText(random, model.structs, earlier);
    this.note(`(migrate) ${schema}`);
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
    if (!rename) assert.deepEqual(await db.migrate(schema), { steps: [] });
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

  /** Links can only point at rows that exist, so the rows arrive in three rounds. */
  async fill() {
    const { rows } = this.history;
    await this.open();
    for (const share of [0.1, 0.3, 0.6]) {
      for (const [i, struct] of this.model.structs.entries()) {
        await this.insert(struct, Math.ceil((rows[i] ?? rows.at(-1)) * share));
      }
    }
  }

  /** Runs work and closes the database. A failure tells what led to it. */
  async telling(work) {
    try {
      await work();
    } catch (error) {
      const schema = schemaText(new Random(0), this.model.structs);
      const story = [error.message, JSON.stringify(this.history), schema, ...this.recent];
      throw new Error(story.join("\n\n"), { cause: error });
    } finally {
      await this.db?.close();
    }
  }

  async step() {
    const { random, history, model } = this;
    const roll = random.next();
    if (roll < 0.02 && history.onDisk) await this.open();
    else if (roll > 0.985) {
      this.note("(vacuum)");
      await this.db.vacuum();
    } else if (roll > 0.96 || (history.ruled && roll < 0.08)) await this.migrate();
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
  using _ = inBatchesOf(history.batchRows);
  using clock = new DisposableStack();
  if (history.ruled) {
    const { now } = Date;
    Date.now = () => Date.parse(`${NOW.slice(0, 19)}Z`);
    clock.defer(() => Date.now = now);
  }
  const campaign = new Campaign(history, history.onDisk ? folder.path("db") : ":memory:");
  await campaign.telling(async () => {
    await campaign.fill();
    if (history.onDisk) await campaign.open();
    if (history.sweep) {
      for (const query of sweep(campaign.generator)) {
        await campaign.statement(campaign.db, [{ query }]);
      }
      return;
    }
    for (let step = 0; step < history.steps; step++) await campaign.step();
    if (history.onDisk) await campaign.open();
    await campaign.compareAll();
    if (history.onDisk && history.ruled) assert.deepEqual(await verify(campaign.path), []);
  });
  return campaign.tally;
}

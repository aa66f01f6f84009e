// Random statements that fetch and store without computing. They fit the model's schema, with values
// that often match its rows.
import type { Random } from "../../support/random.ts";
import { ID, keyOf, Reader, typeOf } from "./reads.ts";
import { randomUuid, randomValue, SPREADS } from "./values.ts";

export const isScalar = ({ many, target }) => !many && !target;
const isNumber = ({ kind }) => kind === "int" || kind === "float";
export const linksOf = (struct) => struct.members.filter(({ target }) => target);
const targetOf = ({ struct, path = [] }) => path.at(-1)?.target ?? struct;

export class Generator {
  /** The variables of the chain being made, as `{ variable, struct }`. */
  #variables = [];
  #serial = 0;

  constructor(readonly random: Random, readonly model) {}

  #maybe(probability: number, make) {
    return this.random.chance(probability) ? make() : undefined;
  }

  /** A value that some row holds or held, or else one like those. */
  likely(struct, member) {
    const { random } = this;
    if (member.values) return random.pick(member.values);
    const row = random.pick(struct.rows);
    // A deleted row keeps the values that it had before any migration.
    const usable = row !== undefined && (!row.deleted || member === ID);
    const held = usable ? random.pick([row[member.slot] ?? []].flat()) : undefined;
    if (held !== undefined && random.chance(0.75)) return held;
    const spread = random.chance(0.5) ? member.spread : random.pick(SPREADS);
    return randomValue(random, member.kind, spread, random.int(0, this.#serial));
  }

  /** A value for a new row. Links are entities. */
  fresh(member) {
    const { random } = this;
    const one = () => {
      if (member.values) return random.pick(member.values);
      if (!member.target) return randomValue(random, member.kind, member.spread, this.#serial++);
      const { rows } = member.target;
      const row = rows[Math.floor(rows.length * random.next() ** 2)];
      return row?.deleted ? null : row ?? null;
    };
    if (!member.many) return !member.required && random.chance(member.nulls) ? null : one();
    const items = random.list(0, random.chance(0.02) ? 20 : 3, one);
    return member.target ? [...new Set(items)].filter(Boolean) : items;
  }

  /** A path through single links to a member that suits, or undefined. */
  #memberPath(struct, suits) {
    const link = this.random.pick(linksOf(struct).filter(({ many }) => !many));
    const rest = link && this.#maybe(0.25, () => this.#memberPath(link.target, suits));
    if (rest) return [link, ...rest];
    const member = this.random.pick([ID, ...struct.members, ...struct.members].filter(suits));
    return member && [member];
  }

  walk(struct, length: number) {
    const link = length > 0 && this.random.pick(linksOf(struct));
    return link ? [link, ...this.walk(link.target, length - 1)] : [];
  }

  valueTest(struct, member) {
    const { random } = this;
    const value = () => this.likely(struct, member);
    const values = () => random.list(0, random.pick([2, 2, 5, 40, 90]), value);
    const operator = random.pick(
      member.many ? ["=", "IN", "IN", "ALLIN"] : ["=", "=", "<", "<=", ">", ">=", "IN"].concat(
        member.kind === "str" ? ["CONTAINS", "CONTAINS", "STARTSWITH", "ENDSWITH"] : [],
      ),
    );
    const negated = !/[<>]/.test(operator) && random.chance(0.25);
    const test = { path: [member], operator, negated };
    if (/^(ALL)?IN$/.test(operator)) {
      return { ...test, value: [...values(), ...random.chance(0.1) ? [null] : []] };
    }
    if (random.chance(0.1)) return { ...test, value: null };
    if (member.many) {
      const row = random.pick(struct.rows);
      return { ...test, value: row?.deleted === false ? new Reader().get(row, member) : values() };
    }
    if (/^[A-Z]/.test(operator)) {
      const characters = [...value()];
      const from = operator === "STARTSWITH" ? 0 : random.int(0, characters.length);
      const to = operator === "ENDSWITH" ? Infinity : from + random.int(0, 5);
      return { ...test, value: characters.slice(from, to).join("") };
    }
    if (member.kind === "int" && random.chance(0.2)) {
      const other = random.pick([Number(value()) + 0.5, 2 ** 63, -1e30, value() + 2n ** 64n]);
      return { ...test, value: other };
    }
    return { ...test, value: value() };
  }

  #test(struct, depth: number) {
    const { random } = this;
    const member = random.chance(0.1) ? ID : random.pick(struct.members) ?? ID;
    if (!member.target && (member !== ID || random.chance(0.5))) {
      return this.valueTest(struct, member);
    }
    if (member.target && depth > 0 && random.chance(0.4)) {
      const inner = this.#test(member.target, depth - 1);
      return { ...inner, path: [member, ...inner.path] };
    }
    const operator = random.pick(member.many ? ["=", "IN", "ALLIN"] : ["=", "IN"]);
    const set = this.#set(member.target ?? struct, depth - 1, member !== ID);
    return { path: [member], operator, negated: random.chance(0.25), set };
  }

  #filter(struct, depth: number) {
    const { random } = this;
    const roll = depth > 0 ? random.next() : 1;
    const parts = () => random.list(2, 3, () => this.#filter(struct, depth - 1));
    if (roll < 0.15) return { and: parts() };
    if (roll < 0.3) return { or: parts() };
    if (roll < 0.37) return { not: this.#filter(struct, depth - 1) };
    if (roll > 0.5) return this.#test(struct, depth);
    // Several tests of one member, which a planner is tempted to join.
    const member = random.pick([ID, ...struct.members.filter(isScalar)]);
    const first = this.valueTest(struct, member);
    const equals = () => ({ ...first, operator: "=", value: this.likely(struct, member) });
    if (roll < 0.44) return { and: [first, this.valueTest(struct, member)] };
    const between = {
      and: [">=", "<="].map((operator) => ({ ...first, operator, negated: false })),
    };
    return { or: [...random.list(1, 5, equals), Array.isArray(first.value) ? first : between] };
  }

  #window(probability: number) {
    const { random } = this;
    const count = () => random.int(0, random.pick([2, 5, 5, 30, 300, 3000, 30_000]));
    return { limit: this.#maybe(probability, count), skip: this.#maybe(0.1, count) };
  }

  #order(struct, probability: number) {
    const key = () => ({
      path: this.#memberPath(struct, isScalar),
      descending: this.random.chance(0.5),
    });
    return this.#maybe(probability, () => this.random.list(1, this.random.pick([1, 3]), key));
  }

  #choice(struct, depth: number) {
    return {
      ...this.#window(0.4),
      filter: this.#maybe(0.75, () => this.#filter(struct, depth)),
      order: this.#order(struct, 0.35),
    };
  }

  #base() {
    const { random } = this;
    return this.#variables.length > 0 && random.chance(0.6)
      ? random.pick(this.#variables)
      : { struct: random.pick(this.model.structs) };
  }

  /** A set of entities of `target`. */
  #set(target, depth: number, mayUseIds = true) {
    const { random } = this;
    if (mayUseIds && (depth < 0 || random.chance(0.2))) {
      const id = () => (random.chance(0.95) && random.pick(target.rows)?.id) || randomUuid(random);
      return { struct: target, ids: random.list(0, 3, id) };
    }
    const choice = (struct) => depth < 0 ? this.#window(1) : this.#choice(struct, depth);
    for (let tries = 0; tries < 2; tries++) {
      const base = this.#base();
      const set = { ...base, path: this.walk(base.struct, random.int(0, 2)) };
      if (targetOf(set) === target) return { ...set, clauses: choice(base.struct) };
    }
    return { struct: target, implied: true, clauses: choice(target) };
  }

  #summary(struct) {
    const summary = this.random.pick(["COUNT", "COUNT", "SUM", "SUM", "AVG", "MIN", "MAX"]);
    const adds = summary === "SUM" || summary === "AVG";
    const path = this.#memberPath(
      struct,
      (member) => isScalar(member) && (!adds || isNumber(member)),
    );
    return path && (summary !== "COUNT" || this.random.chance(0.3))
      ? { summary, args: [{ path }] }
      : { summary: "COUNT", args: [] };
  }

  /** Clauses with members. `hidden` names the members that would be read as steps of a path. */
  #shape(struct, depth: number, maySummarize = true, hidden = []) {
    const { random } = this;
    const clauses = this.#choice(struct, depth);
    if (random.chance(0.1)) return clauses;
    const term = () => {
      const isShown = (member) => !hidden.includes(member.name) && (depth > 0 || !member.target);
      const path = this.#memberPath(struct, isShown);
      const { target } = path.at(-1);
      return { path, clauses: target && this.#maybe(0.8, () => this.#shape(target, depth - 1)) };
    };
    const distinct = (terms) => [...new Map(terms.map((each) => [keyOf(each), each])).values()];
    if (!maySummarize || random.chance(0.7)) {
      return {
        ...clauses,
        members: [...distinct(random.list(1, 3, term)), ...random.chance(0.1) ? ["*"] : []],
      };
    }
    const summaries = random.list(1, 3, () => this.#summary(struct));
    const members = distinct([...random.list(0, random.pick([1, 3]), term), ...summaries]);
    const keys = members.filter((term) =>
      /SUM|AVG/.test(term.summary) ? typeOf(term).kind === "int" : isScalar(typeOf(term))
    );
    const key = () => ({ term: random.pick(keys), descending: random.chance(0.5) });
    const order = keys.length > 0 ? this.#maybe(0.5, () => random.list(1, 2, key)) : undefined;
    return { ...clauses, members, order };
  }

  grab(maySummarize = true) {
    const { random } = this;
    const base = this.#base();
    const path = this.walk(base.struct, random.pick([0, 0, 0, 0, 1, 2]));
    const hidden = path.map(({ name }) => name);
    const clauses = this.#shape(targetOf({ ...base, path }), 2, maySummarize, hidden);
    if (path.length === 0) return { verb: "GRAB", ...base, path, steps: [], clauses };
    const steps = path.slice(0, random.int(0, 2))
      .map(({ target }) => ({ ...this.#choice(target, 1), limit: random.pick([1, 4, 99, 9999]) }));
    const filter = this.#maybe(0.7, () => this.#filter(base.struct, 2));
    return { verb: "GRAB", ...base, path, steps, clauses: { ...clauses, filter } };
  }

  #stored(member) {
    if (member.values && this.random.chance(0.03)) {
      return { member, value: member.many ? ["Bo"] : "Bo" };
    }
    if (!member.target) return { member, value: this.fresh(member) };
    const set = this.#set(member.target, 1);
    if (!set.ids && this.random.chance(0.9)) set.clauses.limit = this.random.int(1, 4);
    return { member, set };
  }

  add(withIds: boolean) {
    const { random } = this;
    const struct = random.pick(this.model.structs);
    const some = () =>
      struct.members.filter(({ reverses, required, initial }) =>
        !reverses && (random.chance(0.8) || (required && initial === undefined))
      );
    const usual = some();
    const id = () => (random.chance(0.02) && random.pick(struct.rows)?.id) || randomUuid(random);
    const tuples = random.list(1, random.pick([1, 3, 6]), () => [
      ...withIds ? [{ member: ID, value: id() }] : [],
      ...(random.chance(0.7) ? usual : some()).map((member) => this.#stored(member)),
    ]);
    return { verb: "ADD", struct, tuples };
  }

  edit(struct, member) {
    const { random } = this;
    const arithmetic = isNumber(member) ? ["+=", "-=", "*="] : [];
    const operator = random.pick(
      member.many
        ? ["=", "APPEND", "APPEND", "REMOVE", "REMOVE", "REMOVEAT", "CLEAR", "POP"]
        : ["=", ...arithmetic],
    );
    if (operator === "=" || (member.target && operator !== "REMOVEAT")) {
      return { ...this.#stored(member), operator };
    }
    const one = () =>
      operator === "REMOVEAT"
        ? BigInt(random.int(0, 4))
        : !member.many && random.chance(0.7)
        ? randomValue(random, member.kind, "few")
        : this.likely(struct, member);
    return {
      member,
      operator,
      value: member.many && random.chance(0.5) ? random.list(0, 3, one) : one(),
    };
  }

  write(withIds: boolean) {
    const { random } = this;
    const base = this.#base();
    const { struct } = base;
    const members = struct.members.filter(({ reverses }) => !reverses);
    const roll = random.next();
    if (roll < 0.35 || members.length === 0) return this.add(withIds);
    const clauses = this.#choice(struct, 2);
    if (roll > 0.85) {
      const limit = random.int(1, random.pick([2, 2, Math.ceil(struct.rows.length / 8)]));
      return { verb: "DELETE", ...base, clauses: { ...clauses, limit } };
    }
    const edits = random.list(1, 3, () => this.edit(struct, random.pick(members)));
    return { verb: "UPDATE", ...base, clauses, edits };
  }

  /** `GRAB Struct {member = value}` on a unique member, which programs run most. */
  point() {
    const struct = this.random.pick(this.model.structs);
    const member = this.random.pick([ID, ...struct.members.filter((m) => m.unique && !m.target)]);
    const filter = {
      path: [member],
      operator: "=",
      negated: false,
      value: this.likely(struct, member),
    };
    return { verb: "GRAB", struct, path: [], steps: [], clauses: { filter } };
  }

  /** A statement. Only a lone ADD leaves its ids to ziq, since only its result shows them. */
  statement(mayOmitIds: boolean) {
    const { random } = this;
    const roll = random.next();
    if (roll < 0.5) return [{ query: this.grab() }];
    if (roll < 0.85) return [{ query: this.write(!mayOmitIds || random.chance(0.5)) }];
    const count = random.int(2, 4);
    const steps = random.list(count, count, (i) => {
      const isLast = i === count - 1;
      const query = random.chance(0.5) ? this.grab(isLast) : this.write(true);
      if (isLast || random.chance(0.2)) return { query };
      const variable = random.pick(["first", "second", "third"]);
      const others = this.#variables.filter((each) => each.variable !== variable);
      this.#variables = [...others, { variable, struct: targetOf(query) }];
      return { query, variable };
    });
    this.#variables = [];
    return steps;
  }
}

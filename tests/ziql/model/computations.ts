// Random statements that compute: named members, summaries, windows, variables and computed writes.
import type { Random } from "../../support/random.ts";
import { Expressions } from "./expressions.ts";
import { eagerParts, hasWindow, reads } from "./facts.ts";
import type { Generator } from "./generate.ts";
import { ID, keyOf } from "./reads.ts";
import { isOwnPath, linkTo, narrowed, plain, scopeOf } from "./scopes.ts";
import { randomUuid } from "./values.ts";

/** Whether the language gives the term a key, if it is not named. */
function hasKey(term) {
  if (!term.summary) return isOwnPath(term);
  return !term.over && !term.distinct && term.args.length < 2 && term.args.every(isOwnPath);
}

/** The clauses of one query, made a member at a time. */
class Shape {
  readonly terms = [];

  constructor(readonly expressions: Expressions, readonly scope, readonly grouped: boolean) {}

  /** For the filter, the keys of a summary, and its arguments. */
  get early() {
    const terms = this.terms.filter(({ name, isLate, hides }) => name && !isLate && !hides);
    return { ...this.scope, terms: terms.filter(({ isKey }) => isKey || !this.grouped) };
  }

  #after(terms, rows) {
    const scope = { ...rows, terms: terms.filter(({ isNested }) => !isNested) };
    return this.grouped ? { ...narrowed(scope, scope.terms), rows } : scope;
  }

  /** For the next member. */
  get late() {
    const isUsable = (term) => term.name ? !term.hides : this.grouped && term.path?.length === 1;
    return { ...this.#after(this.terms.filter(isUsable), this.early), windows: true };
  }

  /** For the order and HAVING, where a key of the result wins over a stored member. */
  last(mayBeLate: boolean) {
    const keys = this.terms.filter((term) => term.name || term.summary).map(keyOf);
    const members = this.scope.members.filter(({ name }) => !keys.includes(name));
    const terms = this.terms.filter((term) =>
      (mayBeLate || !term.isLate) && (term.name || term.summary || term.path?.length === 1)
    );
    return this.#after(terms, { ...this.early, members });
  }

  /** `name` is used if the term must have one, or if its own key is taken. */
  add(term, name: string, isNamed: boolean) {
    const { random } = this.expressions;
    const isTaken = (key) => this.terms.some((each) => keyOf(each) === key);
    const stored = random.chance(0.08) && random.pick(this.scope.members.slice(1))?.name;
    // In an order, COUNT means the key `count`.
    if (stored && stored !== "count" && !isTaken(stored)) {
      Object.assign(term, { name: stored, hides: true });
    } else if (isNamed || isTaken(keyOf(term))) term.name = name;
    this.terms.push(term);
  }
}

export class Computations {
  readonly random: Random;
  #expressions: Expressions;
  #names = 0;

  constructor(readonly generator: Generator) {
    this.random = generator.random;
  }

  /** A member that is a set or a link with members of its own. */
  #nested(scope, depth: number) {
    const x = this.#expressions;
    const link = this.random.chance(0.3) && x.path(({ target }) => target, scope);
    if (link) {
      const { target, many } = link.type;
      return { ...link, clauses: this.#clauses(target, scope, depth, 0.1, { isSingle: !many }) };
    }
    const [set, struct] = x.set(scope, depth, undefined, this.#clauses.bind(this));
    return { set, type: linkTo(struct, true) };
  }

  /** The next member of a shape. `role` is "key" or "summary" in a summary. */
  #term(shape, role, depth: number, { isHeld, isSingle }) {
    const { random } = this;
    const x = this.#expressions;
    const scope = role === "key" ? shape.early : shape.late;
    const type = x.type(scope, (type) => role !== "key" || !type.many || random.chance(0.3));
    const each = () => {
      const each = x.of(x.type(shape.early, ({ many }) => many), shape.early, depth);
      return { each, type: { ...each.type, many: false } };
    };
    const term = role === "summary" ? x.groupSummary(type, scope, depth - 1) : x.oneOf([
      [6, () => x.of(type, scope, depth)],
      [2, () => x.path(() => true, scope)],
      [isSingle || scope.rows ? 0 : 0.8, each],
      [scope.windows ? 1.2 : 0, () => x.window(type, scope, depth - 1)],
      [isHeld || shape.grouped || depth < 1 ? 0 : 1, () => ({
        ...this.#nested(shape.early, depth - 1),
        isNested: true,
      })],
    ]);
    term.isLate = hasWindow(term) || term.isNested;
    term.isKey = role === "key" && reads(term);
    const mayGoByText = !isHeld && /^[A-Z]/.test(term.call ?? "") && term.call !== "NEGATE" &&
      !shape.terms.some((other) => other.call && !other.name);
    const isNamed = !(hasKey(term) || mayGoByText) || random.chance(0.6);
    shape.add(term, `x${++this.#names}`, isNamed);
  }

  #clauses(struct, outer, depth: number, joinChance = 0, options = {}) {
    const { random } = this;
    const x = this.#expressions;
    const grouped = !options.isSingle && random.chance(0.35);
    const shape = new Shape(x, scopeOf(struct, outer), grouped);
    const roles = random.list(1, 3, () => grouped && random.chance(0.5) ? "key" : "any");
    if (grouped) roles.splice(random.int(0, roles.length), random.int(0, 1), "summary");
    for (const role of roles) {
      this.#term(shape, role, Math.min(depth, random.pick([0, 1, 1, 2, 3])), options);
    }
    const filter = x.filter(shape.early, random.int(0, Math.min(depth, 2)), joinChance);
    const last = shape.last(true);
    const keys = grouped ? last : narrowed(last, last.terms);
    const clauses = {
      ...x.limits(0.25),
      members: shape.terms,
      grouped,
      filter,
      order: random.chance(0.45) ? x.order(shape.last(false), Math.min(depth, 1)) : undefined,
      having: random.chance(0.2) ? x.condition(keys, 1) : undefined,
    };
    return Object.assign(clauses, { eager: eagerParts(clauses) });
  }

  #base(suits = (_struct) => true) {
    const variable = this.random.pick(this.#expressions.variables.filter((v) => suits(v.struct)));
    return variable && this.random.chance(0.7)
      ? variable
      : { struct: this.random.pick(this.generator.model.structs) };
  }

  #grab(isHeld: boolean) {
    const { random } = this;
    const base = this.#base();
    const path = this.generator.walk(base.struct, random.pick([0, 0, 0, 0, 0, 0, 1]));
    const query = { verb: "GRAB", ...base, path, steps: [] };
    if (base.variable && path.length === 0 && !isHeld && random.chance(0.15)) {
      return { ...query, clauses: this.#expressions.choice(base.struct, undefined, 1) };
    }
    const depth = random.pick([1, 1, 2, 2, 3]);
    const clauses = this.#clauses(path[0]?.target ?? base.struct, undefined, depth, 0, { isHeld });
    if (path.length === 0) return { ...query, clauses };
    // Brackets that repeat the path's link would be read as a step.
    for (const term of clauses.members) {
      if (!term.name && term.path?.[0].name === path[0].name) term.name = `x${++this.#names}`;
    }
    const filter = this.#expressions.filter(scopeOf(base.struct), 1);
    return { ...query, clauses: { ...clauses, filter } };
  }

  /** What `member = ...` stores. */
  #stored(member, scope) {
    const { random } = this;
    const x = this.#expressions;
    const { kind, many, target } = member;
    const depth = random.int(0, 2);
    if (target && !many && random.chance(0.4)) return x.of(linkTo(target, true), scope, 1);
    if (kind !== "date" || many || random.chance(0.8)) {
      return x.widened({ kind, many, target }, scope, depth);
    }
    const day = { constant: random.pick(["day", "hour"]), type: plain("str"), isFixed: true };
    const moment = x.of(plain("datetime"), scope, depth);
    return { call: "TRUNC", args: [moment, day], type: moment.type };
  }

  #add() {
    const { random } = this;
    const struct = random.pick(this.generator.model.structs);
    const members = struct.members.filter((m) => !m.reverses && (m.required || random.chance(0.6)));
    const cell = (member) =>
      random.chance(0.6) || member.target
        ? { member, computed: this.#stored(member, scopeOf()) }
        : { member, value: this.generator.fresh(member) };
    const tuple = () => [{ member: ID, value: randomUuid(random) }, ...members.map(cell)];
    return { verb: "ADD", struct, tuples: random.list(1, 3, tuple) };
  }

  #edit(member, scope) {
    const { random } = this;
    const isNumber = member.kind === "int" || member.kind === "float";
    const operator = random.pick(
      member.many
        ? ["=", "APPEND", member.target ? "=" : "REMOVE"]
        : ["=", "=", ...isNumber ? ["+=", "-=", "*="] : []],
    );
    const isOne = member.many && operator !== "=" && random.chance(0.5);
    return {
      member,
      operator,
      computed: this.#stored(isOne ? { ...member, many: false } : member, scope),
    };
  }

  #write() {
    const { random } = this;
    const base = this.#base(({ isSummary, repeats }) => !isSummary && !repeats);
    const members = base.struct.members.filter(({ reverses, term }) => !reverses && !term);
    const roll = random.next();
    if (roll < 0.3 || members.length === 0) return this.#add();
    const clauses = this.#expressions.choice(base.struct, undefined, 2);
    if (roll > 0.85) {
      return { verb: "DELETE", ...base, clauses: { ...clauses, limit: 2, redraw: undefined } };
    }
    const scope = scopeOf(base.struct);
    const edits = random.list(1, 3, () => this.#edit(random.pick(members), scope));
    return { verb: "UPDATE", ...base, clauses, edits };
  }

  /** What a variable holds after a query: a struct of its own if the query named members. */
  #held({ struct, path = [], clauses = {} }) {
    const { members = [] } = clauses;
    const grouped = clauses.grouped || (struct.isSummary && path.length === 0);
    const entity = path.at(-1)?.target ?? struct.entity ?? struct;
    const isHeld = ({ name, path }) => name || grouped || (path?.length === 1 && path[0].term);
    const named = members.filter(isHeld).map((term) => (
      { ...term.type, name: keyOf(term), slot: `held${++this.#names}`, spread: "few", term }
    ));
    if (grouped) return { named, struct: { members: named, rows: [], isSummary: true } };
    // A named member takes the place of a plain one of its name, and otherwise goes last.
    const inPlace = (member) => {
      const namesake = named.find(({ name }) => name === member.name);
      return namesake && member.target ? [] : namesake ?? member;
    };
    const all = [...new Set([...entity.members.flatMap(inPlace), ...named])];
    const repeats = struct.repeats || members.some(({ each }) => each);
    return { named, struct: { members: all, rows: entity.rows, entity, repeats } };
  }

  statement(mayWrite: boolean) {
    const { random } = this;
    const x = this.#expressions = new Expressions(this.generator);
    const count = random.pick([1, 1, 1, 1, 2, 2, 3]);
    return random.list(count, count, (i) => {
      const isLast = i === count - 1;
      const query = mayWrite && random.chance(0.2) ? this.#write() : this.#grab(!isLast);
      if (isLast) return { query };
      const variable = ["first", "second"][i];
      const { named, struct } = this.#held(query);
      x.variables.push({ variable, struct });
      return { query, variable, named };
    });
  }
}

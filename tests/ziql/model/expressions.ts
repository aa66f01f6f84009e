// Random expressions of a wanted type. reads.ts lists their forms.
import type { Random } from "../../support/random.ts";
import { CLOCK_UNITS, DAY_UNITS } from "./calendar.ts";
import { reads } from "./facts.ts";
import { FUNCTIONS } from "./functions.ts";
import { type Generator, isScalar, linksOf } from "./generate.ts";
import { membersOf } from "./reads.ts";
import {
  arrayOf,
  BOOL,
  isAlike,
  isOwnPath,
  linkTo,
  narrowed,
  plain,
  scopeOf,
  typeFrom,
} from "./scopes.ts";
import { SUMMARIES, WINDOWS } from "./summaries.ts";
import { KINDS, randomValue } from "./values.ts";

/** The constants that signatures ask for by a word. */
const SETTINGS = {
  unit: [...CLOCK_UNITS, ...DAY_UNITS],
  clock: CLOCK_UNITS,
  days: DAY_UNITS,
  format: ["%Y-%m", "%d/%m/%Y at %H:%M:%S", "é"],
  regex: ["^a", "(\\d+)$", "b|é", "a(b)?", "[1-3]{2}", "^.$", ""],
  like: ["%", "a%", "%1", "_", "%B%", "__%", "AB_", "é%", "%😀_", ""],
  part: ["a", "b", "", " ", "1", "ab", "😀", "É"],
  digits: [-2n, -1n, 0n, 1n, 2n, 3n],
  share: [0, 0.25, 0.5, 0.9, 1],
};

const TEXT_TESTS = {
  CONTAINS: "part",
  STARTSWITH: "part",
  ENDSWITH: "part",
  ICONTAINS: "part",
  LIKE: "like",
  ILIKE: "like",
  MATCHES: "regex",
};

function signaturesOf(table) {
  return Object.entries(table).flatMap(([name, [signatures]]) =>
    signatures.map((signature) => {
      const [takes, gives] = signature.split(": ");
      return { name, takes: takes.split(" ").filter(Boolean), gives };
    })
  );
}

const [CALLS, SUMMARY_CALLS, WINDOW_CALLS] = [FUNCTIONS, SUMMARIES, WINDOWS].map(signaturesOf);
const OPERATORS = CALLS.filter(({ name }) => /^\W$/.test(name));

function gives(signature, type) {
  if (signature.gives.startsWith("[]") !== type.many) return false;
  const word = signature.gives.replace("[]", "");
  return word === "T" || (word === "S" ? !type.target : word === type.kind);
}

export class Expressions {
  /** The variables of the chain being made, as `{ variable, struct }`. */
  variables = [];
  readonly random: Random;

  constructor(readonly generator: Generator) {
    this.random = generator.random;
  }

  /** The first of some makers, tried by weight, that makes something. */
  oneOf(options) {
    for (let left = options.filter(([weight]) => weight > 0); left.length > 0;) {
      let roll = this.random.next() * left.reduce((sum, [weight]) => sum + weight, 0);
      const chosen = left.find(([weight]) => (roll -= weight) < 0) ?? left[0];
      const made = chosen[1]();
      if (made) return made;
      left = left.filter((option) => option !== chosen);
    }
  }

  /** A type that suits, most often one that the scope has. */
  type(scope, suits = (_type) => true) {
    const { random } = this;
    const known = [...(scope.rows ?? scope).members, ...scope.terms.map(({ type }) => type)];
    const others = [...KINDS, "int", "int", "int", "float", "float", "str"].map(plain)
      .concat(this.generator.model.structs.map((struct) => linkTo(struct)));
    const all = [...others, arrayOf(random.pick(others)), arrayOf(random.pick(others))];
    const own = random.chance(0.7) && random.pick(known.filter(suits));
    return typeFrom(own || random.pick(all.filter(suits)));
  }

  of(type, scope, depth: number) {
    const deep = Number(depth > 0);
    return this.oneOf([
      [depth > 0 ? 3 : 6, () => this.path(type, scope)],
      [1, () => this.#outerPath(type, scope)],
      [3, () => this.reference(scope.terms.filter((term) => isAlike(term.type, type)))],
      [scope.rows ? 6 : 0, () => this.groupSummary(type, scope, depth - 1)],
      [scope.windows ? deep : 0, () => this.window(type, scope, depth - 1)],
      [depth > 0 || type.many ? 0.2 : 0.8, () => this.constant(type, scope)],
      [deep * 4, () => this.#call(type, scope, depth - 1)],
      [deep, () => this.#choice(type, scope, depth - 1)],
      [deep * 0.4, () => isAlike(type, plain("int")) && this.#guardedValue(scope)],
      [deep * 8, () => isAlike(type, BOOL) && this.condition(scope, depth - 1)],
      [deep * 1.5, () => this.#setSummary(type, scope, depth - 1)],
      [deep * 2, () => type.many && this.#setValue(type, scope, depth - 1)],
      [deep * 0.5, () => this.#pathOnward(type, scope, depth - 1)],
    ]) ?? (type.many ? this.#setValue(type, scope, -1) : this.#end(type.target, scope, -1));
  }

  /** It is `bare` where what stands beside it gives its type, so that any spelling will do. */
  constant(type, scope, bare = false, like?) {
    const { random } = this;
    if (type.target) {
      return bare && !type.many && this.random.chance(0.2) && { constant: null, type, bare };
    }
    const member = like ?? random.pick(scope.members.filter(({ kind }) => kind === type.kind));
    const one = () =>
      member && (like || random.chance(0.3))
        ? this.generator.likely(scope.struct, member)
        : randomValue(random, type.kind, random.chance(0.12) ? "nasty" : "few");
    if (type.many && !bare && !["int", "str", "bool"].includes(type.kind)) {
      const list = { summary: "LIST", args: [this.constant(plain(type.kind), scope)], type };
      const [struct] = this.generator.model.structs;
      return { ...list, over: { struct, clauses: { limit: 2 } } };
    }
    const redraw = () =>
      type.many ? random.list(bare ? 0 : 1, 4, one) : random.chance(0.06) ? null : one();
    return { constant: redraw(), type, bare, redraw };
  }

  #setting(word: string) {
    const constant = this.random.pick(SETTINGS[word]);
    const kind = { bigint: "int", number: "float", string: "str" }[typeof constant];
    // A unit decides the type of SHIFT's result, so it must be written out.
    const isFixed = word === "clock" || word === "days";
    const redraw = isFixed ? undefined : () => this.random.pick(SETTINGS[word]);
    return { constant, type: plain(kind), bare: true, isFixed, redraw };
  }

  /** Members that lead through single links to one that suits. */
  #route(members, suits, length = 2) {
    const links = members.filter(({ target, many }) => target && !many);
    const last = () => {
      const member = this.random.pick(members.filter(suits));
      return member && [member];
    };
    const onward = () => {
      const link = this.random.pick(links);
      const rest = link && this.#route(membersOf(link.target), suits, length - 1);
      return rest && [link, ...rest];
    };
    return this.oneOf([[4, last], [length > 0 ? 1 : 0, onward]]);
  }

  /** `wanted` is a type, or a test of one. */
  path(wanted, scope, up = 0) {
    const suits = typeof wanted === "function" ? wanted : (member) => isAlike(member, wanted);
    const isSelf = up > 0 && scope.entity && suits(linkTo(scope.entity)) && this.random.chance(0.7);
    const path = isSelf ? [] : this.#route(scope.members, suits);
    if (!path) return undefined;
    return { path, up, type: typeFrom(path.at(-1) ?? linkTo(scope.entity)) };
  }

  /** A member of an outer row, or a name that its query gave. */
  #outerPath(wanted, { outer }) {
    if (outer === undefined) return undefined;
    const [scope, up] = outer.outer && this.random.chance(0.3) ? [outer.outer, 2] : [outer, 1];
    const suits = typeof wanted === "function" ? wanted : (type) => isAlike(type, wanted);
    const named = scope.terms.filter(({ name, type }) => name && suits(type));
    return (this.random.chance(0.5) && this.reference(named, up)) || this.path(suits, scope, up);
  }

  reference(terms, up = 0) {
    const term = this.random.pick(terms);
    return term && { term, up, type: term.type };
  }

  /** A member of an entity that an earlier term names, or that a set starts or ends with. */
  #pathOnward(type, scope, depth: number) {
    const named = scope.terms.filter(({ name, type }) => name && type.target && !type.many);
    const term = this.random.pick(named);
    const target = term?.type.target ?? this.random.pick(this.generator.model.structs);
    const path = this.#route(membersOf(target), (member) => isAlike(member, type));
    const of = path && (term ? this.reference([term]) : this.#end(target, scope, depth));
    // FIRST() of a variable keeps its named members, which may hide the entity's.
    return of && !of.over?.variable && { of, path, type };
  }

  /** An int where a float is wanted, or a date for a datetime, with nothing written round it. */
  widened(type, scope, depth: number) {
    const kind = !type.many && { float: "int", datetime: "date" }[type.kind];
    if (!kind || this.random.chance(0.7)) return this.of(type, scope, depth);
    const args = [this.of(plain(kind), scope, depth)];
    return { call: type.kind.toUpperCase(), args, type, isImplied: true };
  }

  /** Several of one type. One has it for sure, so the others may leave it to be inferred. */
  #alike(count: number, type, scope, depth: number) {
    const anchor = this.random.int(0, count - 1);
    return this.random.list(count, count, (i) =>
      i === anchor ? this.of(type, scope, depth) : (
        !type.many && this.random.chance(0.3) && this.constant(type, scope, true)
      ) || this.widened(type, scope, depth));
  }

  /** Text that a cast to this type can mostly read. */
  #printed(type, scope, depth: number) {
    const text = { call: "STR", args: [this.of(type, scope, depth)], type: plain("str") };
    if (this.random.chance(0.6)) return text;
    const word = { constant: "abc", type: text.type, isFixed: true };
    return { call: "IF", args: [this.condition(scope, depth - 1), text, word], type: text.type };
  }

  /** The arguments for a signature that gives this type. */
  #arguments({ takes, gives }, type, scope, depth: number) {
    const { random } = this;
    const word = takes[0]?.replace("[]", "");
    const element = /[TS]$/.test(gives)
      ? { ...type, many: false }
      : this.type(scope, word === "S" ? isScalar : ({ many }) => !many);
    const typeNamed = (word) =>
      word.startsWith("[]")
        ? arrayOf(typeNamed(word.slice(2)))
        : /^[TS]$/.test(word)
        ? element
        : word === "plain"
        ? this.type(scope, isScalar)
        : plain(word === "number" ? random.pick(["int", "float"]) : word);
    const count = takes.filter((each) => each === word && /^(S|int|float|date|time)/.test(word));
    const first = count.length > 1 && count.length === takes.findLastIndex((w) => w === word) + 1
      ? this.#alike(count.length, typeNamed(word), scope, depth)
      : [];
    return takes.map((word, i) =>
      first[i] ??
        (word === "printed"
          ? this.#printed(type, scope, depth)
          : word in SETTINGS && (word !== "part" || random.chance(0.7))
          ? this.#setting(word)
          : this.of(typeNamed(word === "part" ? "str" : word), scope, i === 0 ? depth : depth - 1))
    );
  }

  #call(type, scope, depth: number) {
    const { random } = this;
    const among = (all) => random.pick(all.filter((each) => gives(each, type)));
    const signature = (random.chance(0.35) && among(OPERATORS)) || among(CALLS);
    const args = this.#arguments(signature, type, scope, depth);
    const call = { call: signature.name, args, type };
    const isCast = call.call === type.kind.toUpperCase();
    if (isCast && random.chance(0.5)) return { call: "TRY", args: [call], type };
    return call;
  }

  #choice(type, scope, depth: number) {
    const values = this.#alike(this.random.int(2, 3), type, scope, depth);
    if (!type.many && this.random.chance(0.4)) return { call: "COALESCE", args: values, type };
    const pairs = values.slice(1).flatMap((value) => [this.of(BOOL, scope, depth + 1), value]);
    return { call: "IF", args: [...pairs, values[0]], type };
  }

  /** A test of a member, and a product that overflows in almost every row that fails the test. */
  #hazard(scope) {
    const type = plain("int");
    const member = this.path(type, scope);
    if (!member) return [];
    const fixed = (constant) => ({ constant, type, isFixed: true });
    const bound = (operator, n) => ({
      ...this.#test(member, operator, fixed(n)),
      type: BOOL,
    });
    const product = { call: "*", args: [member, fixed(2n ** 61n)], type };
    return [{ and: [bound(">=", -3n), bound("<=", 3n)], type: BOOL }, product];
  }

  #guardedValue(scope) {
    const [guard, product] = this.#hazard(scope);
    if (!guard) return undefined;
    const { type } = product;
    const [zero, nothing] = [0n, null].map((constant) => ({ constant, type, isFixed: true }));
    return this.random.chance(0.5) ? { call: "IF", args: [guard, product, zero], type } : {
      call: "COALESCE",
      args: [{ call: "IF", args: [guard, nothing, zero], type }, product],
      type,
    };
  }

  #guardedTest(scope) {
    const [guard, left] = this.#hazard(scope);
    if (!guard) return undefined;
    const test = { left, operator: ">", negated: false, operand: left.args[0], type: BOOL };
    return this.random.chance(0.5) ? { and: [guard, test] } : { or: [{ not: guard }, test] };
  }

  condition(scope, depth: number) {
    const parts = () => this.random.list(2, 3, () => this.condition(scope, depth - 1));
    const deep = Number(depth > 0);
    return {
      type: BOOL,
      ...this.oneOf([
        [deep * 1.5, () => ({ and: parts() })],
        [deep, () => ({ or: parts() })],
        [deep * 0.5, () => ({ not: this.condition(scope, depth - 1) })],
        [0.4, () => this.of(BOOL, scope, depth)],
        [1.5, () => this.#valueTest(scope)],
        [0.4, () => this.#guardedTest(scope)],
        [0.7, () => this.#linkedTest(scope, depth)],
        [5, () => this.#comparison(scope, depth)],
      ]),
    };
  }

  /** A member beside a constant, which an index or a segment's bounds may decide. */
  #valueTest(scope) {
    const member = this.random.pick(scope.members.filter(({ target }) => !target));
    if (!member) return undefined;
    const test = this.generator.valueTest(scope.struct, member);
    const redraw = () => {
      const other = this.generator.valueTest(scope.struct, member);
      return other.operator === test.operator ? other.value : redraw();
    };
    return { ...test, redraw };
  }

  /** A dotted condition through any link, whose right side is read where it is written. */
  #linkedTest(scope, depth: number) {
    const link = this.random.pick(linksOf(scope));
    if (!link) return undefined;
    const path = [link, ...this.#route(membersOf(link.target), () => true)];
    return this.#compared({ path, type: typeFrom(path.at(-1)) }, scope, depth);
  }

  #comparison(scope, depth: number) {
    const left = this.of(this.type(scope), scope, depth);
    // A dotted left side has its own meaning, which #linkedTest covers.
    if (left.set?.of || left.set?.reach) return this.#comparison(scope, depth);
    return this.#compared(left, scope, depth);
  }

  /** An equality between this level's row and an outer one. */
  join(scope, depth: number) {
    const outside = narrowed(scope);
    for (let tries = 0; tries < 4; tries++) {
      const inner = this.path(() => true, scope);
      const element = { ...inner.type, many: false };
      const outer = this.#outerPath((type) => isAlike({ ...type, many: false }, element), scope);
      if (!outer) continue;
      if (isScalar(inner.type) && this.random.chance(0.25)) {
        const sides = [this.of(element, scope, depth), this.of(element, outside, depth)];
        return { ...this.#test(sides[0], "=", sides[1]), type: BOOL };
      }
      const [left, right] = inner.type.many === outer.type.many && this.random.chance(0.3) ||
          (inner.type.many && !outer.type.many)
        ? [outer, inner]
        : [inner, outer];
      return { ...this.#test(left, right.type.many ? "IN" : "=", right), type: BOOL };
    }
  }

  #test(left, operator, operand, negated = false) {
    const { path, up, of } = left;
    const isDotted = path && !left.operator && !up && (!of || of.term);
    return { ...isDotted ? { of, path } : { left }, operator, negated, operand };
  }

  #compared(left, scope, depth: number) {
    const { random } = this;
    const { kind, many, target } = left.type;
    const operator = random.pick(
      many ? ["IN", "IN", "ALLIN", ...target ? [] : ["="]] : target ? ["=", "=", "IN"] : [
        ...["=", "=", "=", "<", "<=", ">", ">=", "IN"],
        ...kind === "str" ? Object.keys(TEXT_TESTS) : [],
      ],
    );
    const type = /IN$/.test(operator) ? arrayOf(left.type) : left.type;
    const other = !type.many && { int: "float", float: "int" }[kind];
    const like = isOwnPath(left) && left.path.length === 1 ? left.path[0] : undefined;
    const operand = this.oneOf([
      [operator in TEXT_TESTS ? 20 : 0, () => this.#setting(TEXT_TESTS[operator])],
      [operator === "MATCHES" ? 0 : 3, () => this.constant(type, scope, true, like)],
      [operator === "MATCHES" ? 0 : 4, () => {
        const isMixed = other && random.chance(0.2);
        const operand = isMixed ? this.of(plain(other), scope, depth) : this.of(type, scope, depth);
        // An int that is written beside a float is read as the nearest float.
        return !(isMixed && !(reads(operand) && reads(left))) && operand;
      }],
    ]) ?? this.of(type, scope, depth);
    const negated = !/[<>]/.test(operator) && random.chance(0.25);
    const isThroughArray = many || left.path?.some((member) => member.many);
    const hasType = reads(left) || kind === "int";
    if (
      operand.bare && /^[<>=]/.test(operator) && !isThroughArray && hasType && random.chance(0.3)
    ) {
      return this.#test(operand, operator, left, negated);
    }
    return this.#test(left, operator, operand, negated);
  }

  /** A key for an order, a group or BY, which reads the row. */
  key(scope, depth: number, suits = isScalar) {
    const made = this.of(this.type(scope, suits), scope, depth);
    return reads(made) ? made : this.path(suits, scope);
  }

  order(scope, depth: number) {
    const keys = this.random.list(1, 2, () => this.key(scope, depth)).filter(Boolean)
      .map((key) => ({ ...key, descending: this.random.chance(0.5) }));
    return keys.length > 0 ? keys : undefined;
  }

  filter(scope, depth: number, joinChance = 0) {
    const { random } = this;
    const joins = random.chance(joinChance) ? random.pick([1, 1, 1, 2]) : 0;
    const others = random.chance(joins > 0 ? 0.3 : 0.5) ? 1 : 0;
    const parts = random.list(joins, joins, () => this.join(scope, depth)).filter(Boolean);
    if (others > 0) parts.splice(random.int(0, parts.length), 0, this.condition(scope, depth));
    return parts.length > 1 ? { and: parts, type: BOOL } : parts[0];
  }

  limits(chance: number) {
    const count = () => this.random.pick([0, 1, 1, 1, 2, 2, 3, 5, 10, 100]);
    const maybe = (probability) => this.random.chance(probability) ? count() : undefined;
    return { limit: maybe(chance), skip: maybe(chance / 4), redraw: count };
  }

  /** The limit, filter and order of a set or of one of its steps. */
  choice(struct, outer, depth: number, joinChance = 0.1) {
    if (depth < 0) return this.limits(0.5);
    const scope = scopeOf(struct, outer);
    return {
      ...this.limits(0.25),
      filter: this.filter(scope, depth, outer ? joinChance : 0),
      order: this.random.chance(0.3) ? this.order(scope, depth - 1) : undefined,
    };
  }

  #start(scope) {
    const { random } = this;
    const isLinks = ({ target, many }) => target && many;
    const from = (of) => of && { of, struct: of.type.target };
    const reach = () => {
      const link = random.pick(linksOf(scope).filter((m) => m.target === scope.entity && !m.term));
      return link && { reach: link, struct: link.target };
    };
    return this.oneOf([
      [3, () => ({ struct: random.pick(this.generator.model.structs) })],
      [5, () => random.pick(this.variables)],
      [4, () => from(this.path(isLinks, scope))],
      [0.5, () => from(this.#outerPath(isLinks, scope))],
      [1, () => from(this.reference(scope.terms.filter((t) => t.name && isLinks(t.type))))],
      [1, reach],
    ]);
  }

  /** A set whose rows suit, and their struct. `last` makes the clauses of its last step. */
  set(scope, depth: number, suits = (_struct) => true, last = this.choice.bind(this)) {
    const { random } = this;
    for (let tries = 0;; tries++) {
      const start = tries < 6
        ? this.#start(scope)
        : { struct: random.pick(this.generator.model.structs.filter(suits)) };
      if (!start.struct) return undefined;
      const path = this.generator.walk(start.struct, tries < 6 ? random.pick([0, 0, 0, 1, 2]) : 0);
      const structs = [start.struct, ...path.map(({ target }) => target)];
      if (!suits(structs.at(-1))) continue;
      const [clauses, ...steps] = structs.map((struct, i) => {
        const joinChance = i === 0 && !start.of && !start.reach ? 0.6 : 0.1;
        if (i === path.length) return last(struct, scope, depth, joinChance);
        return random.chance(0.6) ? this.choice(struct, scope, depth, joinChance) : {};
      });
      return [{ ...start, clauses, path, steps }, structs.at(-1)];
    }
  }

  #setValue(type, scope, depth: number) {
    if (type.target) {
      const [set] = this.set(scope, depth, (struct) => (struct.entity ?? struct) === type.target);
      return { set, type };
    }
    const fitting = (struct) => membersOf(struct).filter(({ kind }) => kind === type.kind);
    const [set, struct] = this.set(scope, depth, (struct) => fitting(struct).length > 0) ?? [];
    return set && { set, plucked: this.random.pick(fitting(struct)), type };
  }

  /** A set's first or last entity. */
  #end(target, scope, depth: number) {
    const { set: over } = this.#setValue(linkTo(target, true), scope, depth);
    return { summary: this.random.pick(["FIRST", "LAST"]), args: [], over, type: linkTo(target) };
  }

  #summary(type, scope, depth: number) {
    const signature = this.random.pick(SUMMARY_CALLS.filter((each) => gives(each, type)));
    const args = this.#arguments(signature, type, scope, depth);
    const mayBeDistinct = /COUNT|LIST/.test(signature.name) && args.length > 0;
    const distinct = mayBeDistinct && this.random.chance(0.5);
    return { summary: signature.name, args, distinct, type };
  }

  #setSummary(type, scope, depth: number) {
    const { random } = this;
    if (type.target && !type.many && random.chance(0.6)) {
      return this.#end(type.target, scope, depth);
    }
    const array = random.chance(0.2) && this.#arraySummary(type, scope);
    if (array) return array;
    const [over, struct] = this.set(scope, depth);
    return { ...this.#summary(type, scopeOf(struct, scope), depth), over };
  }

  #arraySummary(type, scope) {
    const fitting = SUMMARY_CALLS.filter((each) => each.takes.length === 1 && gives(each, type));
    const { name, takes: [word], gives: result } = this.random.pick(fitting);
    const kinds = word === "number"
      ? ["int", "float"]
      : result === "int" && word === "T"
      ? KINDS
      : [type.kind];
    const over = !type.target && this.path((m) => m.many && kinds.includes(m.kind), scope);
    return over && { summary: name, args: [], over, type };
  }

  groupSummary(type, scope, depth: number) {
    return this.#summary(type, scope.rows, depth);
  }

  window(type, scope, depth: number) {
    const signature = this.random.pick(WINDOW_CALLS.filter((each) => gives(each, type)));
    if (!signature) return undefined;
    const args = this.#arguments(signature, type, scope, depth);
    const by = this.random.list(0, 2, () => this.key(scope, depth - 1, ({ many }) => !many));
    return { window: signature.name, args, by: by.filter(Boolean), type };
  }
}

// The model's statements as ZiQL, in spellings picked at random.
import type { Random } from "../../support/random.ts";
import { ID, keyOf } from "./reads.ts";
import { exported, literal } from "./values.ts";

export function spellName(name: string) {
  return /^[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}

/** Names that an expression could read in two ways. A plain test or member reads them as names. */
const TWO_WAYS = /^(not|in|and|or|asc|desc|skip|null)$/;
const guarded = (name: string) => TWO_WAYS.test(name) ? `\`${name}\`` : spellName(name);
const dotted = (path, spell = spellName) => path.map(({ name }) => spell(name)).join(".");

/** How tightly each form binds. */
const [OR, AND, NOT, TEST, SUM, PRODUCT, SIGN, ATOM] = [1, 2, 3, 4, 5, 6, 7, 8];
const INFIX = { "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "%": PRODUCT };

function tightness(e) {
  if (e.isImplied) return tightness(e.args[0]);
  if (e.call) return e.call === "NEGATE" ? SIGN : INFIX[e.call] ?? ATOM;
  return e.or ? OR : e.and ? AND : e.not ? NOT : e.operator ? TEST : ATOM;
}

/** Some assignments as a program's object. */
function objectOf(cells) {
  return Object.fromEntries(cells.map(({ member: { name, kind, many }, value, set }) => [
    name,
    !set ? exported(kind, value) : many ? set.ids : set.ids[0] ?? null,
  ]));
}

export class Speller {
  readonly parameters = {};
  /** For some parameters, a function that gives the statement and `parameters` another value. */
  readonly #changes = [];
  #count = 0;

  constructor(readonly random: Random, readonly parameterChance = 0.3) {}

  /** Draws the parameters again, where the generator said how. Returns whether there were any. */
  vary() {
    for (const change of this.#changes) if (this.random.chance(0.7)) change();
    return this.#changes.length > 0;
  }

  #word(keyword: string) {
    return this.random.chance(0.8) ? keyword : keyword[0] + keyword.slice(1).toLowerCase();
  }

  #parameter(kind, value, redraw?) {
    const name = `p${++this.#count}`;
    this.parameters[name] = exported(kind, value);
    if (redraw) this.#changes.push(() => this.parameters[name] = exported(kind, redraw()));
    return `$${name}`;
  }

  #given(value) {
    this.parameters[`p${++this.#count}`] = value;
    return `$p${this.#count}`;
  }

  #value(kind, value, redraw?) {
    return this.random.chance(this.parameterChance)
      ? this.#parameter(kind, value, redraw)
      : literal(this.random, kind, value);
  }

  /** A constant that nothing beside it gives a type to must show its own, or be cast. */
  #constant(e) {
    const { constant, type: { kind, many }, bare, isFixed, redraw } = e;
    const cast = (text) => `${kind.toUpperCase()}(${text})`;
    const spelled = () => constant === null ? "NULL" : literal(this.random, kind, constant);
    if (isFixed || kind === "link") return spelled();
    if (this.random.chance(this.parameterChance)) {
      // A parameter has the type of its value, and 0 is an int whatever its sign.
      const isPlain = bare || many || (constant !== null && /int|str|bool/.test(kind));
      const change = () => {
        const next = redraw();
        const changesType = Object.is(next, -0) || (next === null && isPlain && !bare);
        return changesType ? e.constant : e.constant = next;
      };
      if (!Object.is(constant, -0)) {
        const name = this.#parameter(kind, constant, change);
        return isPlain ? name : cast(name);
      }
    }
    const text = spelled();
    const isText = text.startsWith("'") && kind !== "str";
    return !bare && (constant === null || isText) ? cast(text) : text;
  }

  /** `least` is the loosest form that needs no parentheses. In a filter a comma may mean AND. */
  #expression(e, least = OR, inFilter = false) {
    const text = this.#form(e, inFilter);
    const isOptional = (e.and || e.or || e.call in INFIX) && least > OR && this.random.chance(0.2);
    return tightness(e) < least || isOptional ? `(${text})` : text;
  }

  #list(expressions) {
    return expressions.map((e) => this.#expression(e)).join(", ");
  }

  #form(e, inFilter: boolean) {
    const { random } = this;
    if (e.operator) return this.#test(e);
    if (e.not) {
      const least = e.type && random.chance(0.5) ? NOT : Infinity;
      const operand = this.#expression(e.not, least, inFilter);
      if (operand.startsWith("[")) return `NOT (${operand})`;
      return `${operand.startsWith("(") ? random.pick(["!", "NOT "]) : "NOT "}${operand}`;
    }
    if (e.and || e.or) {
      const word = e.and && inFilter && random.chance(0.3)
        ? ","
        : ` ${this.#word(e.and ? "AND" : "OR")}`;
      return (e.and ?? e.or).map((part) => this.#expression(part, e.and ? NOT : AND, inFilter))
        .join(`${word} `);
    }
    if (e.path) {
      const path = dotted(e.path, e.type ? guarded : spellName);
      return e.of ? `${this.#expression(e.of)}.${path}` : "^".repeat(e.up ?? 0) + path;
    }
    if (e.call) return this.#call(e);
    if (e.term) return this.#reference(e);
    if (e.each) return `${this.#word("EACH")}(${this.#expression(e.each)})`;
    if (e.summary) return this.#summary(e);
    if (e.window) {
      const by = e.by.length > 0 ? ` ${this.#word("BY")} ${this.#list(e.by)}` : "";
      return `${this.#word(e.window)}(${(this.#list(e.args) + by).trim()})`;
    }
    if (!e.set) return this.#constant(e);
    return this.#set(e.set) + (e.plucked ? `.${guarded(e.plucked.name)}` : "");
  }

  #call({ call, args, isImplied }) {
    if (isImplied) return this.#form(args[0], false);
    if (call === "NEGATE") return `-${this.#expression(args[0], SIGN)}`.replace("--", "- -");
    if (!(call in INFIX)) return `${this.#word(call)}(${this.#list(args)})`;
    const [left, right] = args.map((arg, i) => this.#expression(arg, INFIX[call] + i));
    // Digits with only - or / between them could be a date.
    const mayTouch = !(/[-/]/.test(call) && /\d$/.test(left));
    const [before, after] = this.random.pick(mayTouch ? ["  ", "  ", " ", ""] : ["  ", " "]);
    return `${left}${before ?? ""}${call}${after ?? ""}${right}`;
  }

  #reference({ term, type, up = 0 }) {
    if (term.name) return "^".repeat(up) + guarded(term.name);
    const byKey = term.summary && (type || this.random.chance(0.5));
    return byKey ? spellName(keyOf(term)) : this.#expression(term);
  }

  #summary({ summary, args, distinct, over, type }) {
    const name = type ? this.#word(summary) : summary;
    const given = `(${distinct ? `${this.#word("DISTINCT")} ` : ""}${this.#list(args)})`;
    if (!over) return args.length === 0 ? summary : name + given;
    return `${over.type ? this.#expression(over) : this.#set(over)}.${name}${given}`;
  }

  #test(test) {
    const { left, of, path, operator, negated, value, set, operand, type, redraw } = test;
    const { random } = this;
    const isSelf = set && operator === "IN" && path[0] === ID && random.chance(0.5);
    const subject = left
      ? this.#expression(left, SUM)
      : isSelf
      ? ""
      : type
      ? this.#expression({ of, path, type })
      : (random.chance(0.1) ? " ." : "") + dotted(path);
    const right = operand
      ? this.#expression(operand, SUM)
      : set
      ? this.#set(set)
      : this.#value(path.at(-1).kind, value, redraw && (() => test.value = redraw()));
    const not = type && operator !== "=" && random.chance(0.5) ? "NOT " : "!";
    return `${subject} ${negated ? not : ""}${operator} ${right}`;
  }

  #set({ struct, ids, variable, of, reach, clauses, path = [], steps = [], implied }) {
    if (ids) {
      return this.#value("uuid", ids.length < 2 && this.random.chance(0.5) ? ids[0] ?? null : ids);
    }
    const unnamed = implied && clauses.filter && this.random.chance(0.7);
    const base = of
      ? this.#expression(of)
      : reach
      ? `${this.#word("REACH")}(${guarded(reach.name)})`
      : variable ?? (unnamed ? "" : spellName(struct.name));
    const step = ({ name }, i) => `.${spellName(name)}${this.#clauses(steps[i] ?? {})}`;
    return base + this.#clauses(clauses) + path.map(step).join("");
  }

  #term(term) {
    if (term === "*") return term;
    term.written = this.#expression(term);
    const name = term.name ? `${guarded(term.name)}: ` : "";
    return name + term.written + this.#clauses(term.clauses ?? {});
  }

  #orderKey(key) {
    const text = this.#expression(key, SUM);
    // A bar inside a key would end the order, and one after a set would start the set's own.
    const safe = key.type && /\|/.test(text) ? `(${text})` : text;
    const words = key.descending ? ["DESC", "DESCENDING", "DECENDING"] : ["ASC", "ASCENDING", ""];
    const word = this.random.pick(words);
    return this.random.chance(0.5) ? `${word} ${safe}` : `${safe} ${word}`;
  }

  #braces(filter) {
    return filter.not && this.random.chance(0.5)
      ? ` !{${this.#expression(filter.not, OR, true)}}`
      : ` {${this.#expression(filter, OR, true)}}`;
  }

  #clauses(clauses, members = clauses.members ?? []) {
    const { limit, skip, filter, having, order, redraw } = clauses;
    const change = redraw && (() => BigInt(clauses.limit = redraw()));
    const window = (limit === undefined ? "" : this.#value("int", BigInt(limit), change)) +
      (skip === undefined ? "" : ` SKIP ${skip}`);
    const terms = members.map((term) => this.#term(term)).join(", ");
    const brackets = [window, terms].filter(Boolean).join("; ");
    return [
      brackets && ` [${brackets}]`,
      filter && this.#braces(filter),
      having && ` ${this.#word("HAVING")} {${this.#expression(having, OR, true)}}`,
      order && ` |${order.map((key) => this.#orderKey(key)).join(", ")}|`,
    ].join("");
  }

  #stored({ member, value, set, computed, operator, isOffered }) {
    if (isOffered) return `^${guarded(member.name)}`;
    if (operator === "CLEAR" || operator === "POP") return "";
    if (computed) return this.#expression(computed, SUM);
    return set ? this.#set(set) : this.#value(operator === "REMOVEAT" ? "int" : member.kind, value);
  }

  #query({ verb, struct, variable, path, steps, clauses, tuples, edits, on, asObjects }) {
    const head = `${this.#word(verb)} ${variable ?? spellName(struct.name)}`;
    if (verb === "GRAB") {
      const members = steps.reduceRight(
        (inner, step, i) => [{ path: [path[i]], clauses: { ...step, members: inner } }],
        clauses.members,
      );
      return `${head}${path.length > 0 ? `.${dotted(path)}` : ""}${
        this.#clauses(clauses, members)
      }`;
    }
    const assignment = (cell) =>
      `${spellName(cell.member.name)} ${cell.operator ?? "="} ${this.#stored(cell)}`;
    if (verb === "ADD") {
      const follows = (tuple) =>
        tuple !== tuples[0] && tuple.length === tuples[0].length &&
        tuple.every(({ member }, i) => member === tuples[0][i].member);
      const cells = (tuple) =>
        tuple.map(follows(tuple) ? (cell) => this.#stored(cell) : assignment);
      const rows = asObjects
        ? this.#given(tuples.map(objectOf))
        : tuples.map((tuple) => `(${cells(tuple).join(", ")})`).join(" ");
      if (!on) return `${head} ${rows}`;
      const key = on.key.map(({ name }) => spellName(name)).join(", ");
      const action = Array.isArray(on.action)
        ? `TO (${on.action.map(assignment).join(", ")})`
        : this.#word(on.action);
      return `${head} ${rows} ${this.#word("ON")} ${
        on.key.length > 1 ? `(${key})` : key
      } ${action}`;
    }
    if (asObjects) return `${head}${this.#clauses(clauses)} TO ${this.#given(objectOf(edits))}`;
    const changes = edits &&
      ` ${this.random.pick(["TO", "=>"])} (${edits.map(assignment).join(", ")})`;
    return `${head}${this.#clauses(clauses)}${changes ?? ""}`;
  }

  chain(steps) {
    return steps.map(({ query, variable }) =>
      this.#query(query) + (variable ? ` => ${variable}` : "")
    )
      .join(" => ");
  }
}

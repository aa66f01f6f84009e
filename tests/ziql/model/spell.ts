// The model's statements as ZiQL, in spellings picked at random.
import type { Random } from "../../support/random.ts";
import { ID, keyOf } from "./reads.ts";
import { exported, literal } from "./values.ts";

export function spellName(name: string) {
  return /^[\p{L}_]+$/u.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}

const dotted = (path) => path.map(({ name }) => spellName(name)).join(".");

export class Speller {
  readonly parameters = {};
  #count = 0;

  constructor(readonly random: Random) {}

  #word(keyword: string) {
    return this.random.chance(0.8) ? keyword : keyword[0] + keyword.slice(1).toLowerCase();
  }

  #value(kind, value) {
    if (this.random.chance(0.7)) return literal(this.random, kind, value);
    this.parameters[`p${++this.#count}`] = exported(kind, value);
    return `$p${this.#count}`;
  }

  #filter(filter, parent?: string) {
    if (filter.not) return `${this.random.pick(["!", "NOT "])}(${this.#filter(filter.not)})`;
    if (filter.path) return this.#test(filter);
    const word = filter.and ? "AND" : "OR";
    const parts = (filter.and ?? filter.or).map((part) => this.#filter(part, word));
    const text = parts.join(filter.and && this.random.chance(0.3) ? ", " : ` ${this.#word(word)} `);
    return parent === "AND" || (parent && this.random.chance(0.5)) ? `(${text})` : text;
  }

  #test({ path, operator, negated, value, set, kind = path.at(-1).kind }) {
    const isSelf = set && operator === "IN" && path[0] === ID && this.random.chance(0.5);
    const subject = isSelf ? "" : (this.random.chance(0.1) ? " ." : "") + dotted(path);
    const operand = set ? this.#set(set) : this.#value(kind, value);
    return `${subject} ${negated ? "!" : ""}${operator} ${operand}`;
  }

  #set({ struct, ids, variable, clauses, path = [], implied }) {
    if (ids) {
      return this.#value("uuid", ids.length < 2 && this.random.chance(0.5) ? ids[0] ?? null : ids);
    }
    const unnamed = implied && clauses.filter && this.random.chance(0.7);
    const base = variable ?? (unnamed ? "" : spellName(struct.name));
    return `${base}${this.#clauses(clauses)}${path.length > 0 ? `.${dotted(path)}` : ""}`;
  }

  #term({ summary, path, clauses = {} }) {
    if (summary) return path.length === 0 ? summary : `${summary}(${dotted(path)})`;
    return dotted(path) + this.#clauses(clauses);
  }

  #orderKey({ path, term, descending }) {
    const key = !term
      ? dotted(path)
      : term.summary && this.random.chance(0.5)
      ? spellName(keyOf(term))
      : this.#term(term);
    const words = descending ? ["DESC", "DESCENDING", "DECENDING"] : ["ASC", "ASCENDING", ""];
    const word = this.random.pick(words);
    return this.random.chance(0.5) ? `${word} ${key}` : `${key} ${word}`;
  }

  #clauses({ limit, skip, members = [], filter, order }) {
    const window = (limit === undefined ? "" : this.#value("int", BigInt(limit))) +
      (skip === undefined ? "" : ` SKIP ${skip}`);
    const terms = members.map((term) => term === "*" ? "*" : this.#term(term)).join(", ");
    const brackets = [window, terms].filter(Boolean).join("; ");
    const braces = filter?.not && this.random.chance(0.5)
      ? ` !{${this.#filter(filter.not)}}`
      : filter && ` {${this.#filter(filter)}}`;
    const bars = order && ` |${order.map((key) => this.#orderKey(key)).join(", ")}|`;
    return `${brackets && ` [${brackets}]`}${braces ?? ""}${bars ?? ""}`;
  }

  #stored({ member, value, set, operator }) {
    if (operator === "CLEAR" || operator === "POP") return "";
    return set ? this.#set(set) : this.#value(operator === "REMOVEAT" ? "int" : member.kind, value);
  }

  #query({ verb, struct, variable, path, steps, clauses, tuples, edits }) {
    const head = `${this.#word(verb)} ${variable ?? spellName(struct.name)}`;
    if (verb === "GRAB") {
      const members = steps.reduceRight(
        (inner, step, i) => [{ path: [path[i]], clauses: { ...step, members: inner } }],
        clauses.members,
      );
      return `${head}${path.length > 0 ? `.${dotted(path)}` : ""}${
        this.#clauses({ ...clauses, members })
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
      return `${head} ${tuples.map((tuple) => `(${cells(tuple).join(", ")})`).join(" ")}`;
    }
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

// What a GRAB means, one row object at a time, with no regard for speed.
//
// A struct is `{ name, members, rows }`. A member is `{ name, kind, many, slot }` with `target` for
// a link and `reverses` for a back link. An entity is `{ serial, deleted, [slot]: value }`.
import { compare, exported } from "./values.ts";

export const ID = { name: "id", kind: "uuid", slot: "id", required: true, unique: true };

/** The model gives up on a statement that would take it too long. */
export class TooBig extends Error {}
const MOST_WORK = 400_000;

/** A sum of floats, which depends a little on how it is added up. */
export class Approximately {
  constructor(readonly value: number, readonly error: number) {}
}

export const live = (rows) => rows.filter((row) => !row.deleted);
export const inInsertionOrder = (rows) => rows.toSorted((a, b) => a.serial - b.serial);
export const windowOf = (rows, { skip = 0, limit = Infinity }) => rows.slice(skip, skip + limit);
export const plainMembers = ({ members }) => [ID, ...members.filter(({ target }) => !target)];

export function keyOf({ summary, path }) {
  return [summary?.toLowerCase(), path.map(({ name }) => name).join(".")].filter(Boolean).join("_");
}

const equal = (a, b) => compare(a, b) === 0;
const ORDERINGS = { "<": [-1], "<=": [-1, 0], ">": [1], ">=": [0, 1] };
const TEXT_TESTS = { CONTAINS: "includes", STARTSWITH: "startsWith", ENDSWITH: "endsWith" };

function valuePasses(held, operator, wanted) {
  const isAmong = (value) =>
    wanted.some((item) => item === null || value === null ? item === value : equal(item, value));
  if (operator === "ALLIN") return held.length > 0 && held.every(isAmong);
  if (operator === "IN") return Array.isArray(held) ? held.some(isAmong) : isAmong(held);
  if (Array.isArray(held)) {
    return held.length === (wanted?.length ?? 0) && held.every((v, i) => equal(v, wanted[i]));
  }
  if (held === null || wanted === null) return operator === "=" && held === wanted;
  if (operator === "=") return equal(held, wanted);
  if (operator in TEXT_TESTS) return held[TEXT_TESTS[operator]](wanted);
  return held === held && wanted === wanted && ORDERINGS[operator].includes(compare(held, wanted));
}

function sortedBy(items, order, valueOf) {
  if (!order?.length) return items;
  const keyed = items.map((item) => ({ item, keys: order.map((key) => valueOf(item, key)) }));
  return keyed.sort(({ keys: left }, { keys: right }) => {
    for (let i = 0; i < order.length; i++) {
      const [a, b] = [left[i], right[i]];
      const result = a === null || b === null
        ? Number(a === null) - Number(b === null)
        : compare(a, b) * (order[i].descending ? -1 : 1);
      if (result !== 0) return result;
    }
    return 0;
  }).map(({ item }) => item);
}

function summarize(summary, values) {
  if (summary === "COUNT") return BigInt(values.length);
  if (values.length === 0) return null;
  if (summary === "MIN") return values.reduce((a, b) => compare(b, a) < 0 ? b : a);
  if (summary === "MAX") return values.reduce((a, b) => compare(b, a) > 0 ? b : a);
  const sum = values.reduce((a, b) => a + b);
  if (typeof sum === "bigint") return summary === "SUM" ? sum : Number(sum) / values.length;
  const count = summary === "SUM" ? 1 : values.length;
  const error = values.reduce((total, value) => total + Math.abs(value) * 1e-11, 0);
  return new Approximately(sum / count, error / count);
}

/** Reads one unchanging state. `variables` maps a name to the entities that it holds. */
export class Reader {
  #memory = new Map();
  #work = 0;

  constructor(readonly variables = new Map()) {}

  #once(key, make) {
    if (!this.#memory.has(key)) this.#memory.set(key, make());
    return this.#memory.get(key);
  }

  spend(work: number) {
    if ((this.#work += work) > MOST_WORK) throw new TooBig();
  }

  /** A member's value, with links to deleted entities left out. */
  get(row, member) {
    if (member.reverses) return this.#once(member, () => this.#backLinks(member)).get(row) ?? [];
    const value = row[member.slot] ?? (member.many ? [] : null);
    if (!member.target) return value;
    return member.many ? live(value) : value?.deleted ? null : value;
  }

  #backLinks({ target, reverses }) {
    const holders = new Map();
    for (const holder of live(target.rows)) {
      for (const row of this.linked(holder, reverses)) {
        if (!holders.has(row)) holders.set(row, []);
        holders.get(row).push(holder);
      }
    }
    return holders;
  }

  linked(row, link) {
    const value = this.get(row, link);
    return link.many ? value : value === null ? [] : [value];
  }

  #through(row, path) {
    const value = path.reduce((at, member) => at === null ? null : this.get(at, member), row);
    return value ?? (path.at(-1).many ? [] : null);
  }

  passes(row, filter) {
    if (filter === undefined) return true;
    if (filter.and) return filter.and.every((part) => this.passes(row, part));
    if (filter.or) return filter.or.some((part) => this.passes(row, part));
    if (filter.not) return !this.passes(row, filter.not);
    return this.#test(row, filter, 0);
  }

  #test(row, test, depth) {
    const { path, operator, negated, value, set } = test;
    const member = path[depth];
    if (depth < path.length - 1) {
      const known = this.#once(test, () => path.map(() => new Map()))[depth];
      return this.linked(row, member).some((next) => {
        if (!known.has(next)) known.set(next, this.#test(next, test, depth + 1));
        return known.get(next);
      });
    }
    if (set === undefined) return negated !== valuePasses(this.get(row, member), operator, value);
    const held = member.target ? this.linked(row, member) : [row];
    if (operator === "=" && set.ids?.length === 0) return negated !== (held.length === 0);
    const wanted = this.#once(set, () => new Set(this.entities(set)));
    const isWanted = (entity) => wanted.has(entity);
    return negated !== (held.some(isWanted) && (operator !== "ALLIN" || held.every(isWanted)));
  }

  ordered(rows, order) {
    return sortedBy(rows, order, (row, { path }) => this.#through(row, path));
  }

  choose(rows, clauses) {
    const passing = rows.filter((row) => this.passes(row, clauses.filter));
    return windowOf(this.ordered(passing, clauses.order), clauses);
  }

  #reach(rows, link) {
    return inInsertionOrder([...new Set(rows.flatMap((row) => this.linked(row, link)))]);
  }

  withId(struct, id) {
    return this.#once(struct, () => new Map(live(struct.rows).map((row) => [row.id, row]))).get(id);
  }

  /** The entities of a set, in order. `steps` has the clauses, if any, for each link of `path`. */
  entities({ struct, ids, variable, clauses = {}, path = [], steps = [] }) {
    if (ids) return [...new Set(ids)].flatMap((id) => this.withId(struct, id) ?? []);
    const from = variable ? this.variables.get(variable) : struct.rows;
    const start = this.choose(variable && path.length > 0 ? from : live(from), clauses);
    return path.reduce(
      (rows, link, i) => this.choose(this.#reach(rows, link), steps[i] ?? {}),
      start,
    );
  }

  /** The entities that a GRAB returns, or summarizes. */
  grabbed(query) {
    const { members, filter, order, limit, skip } = query.clauses;
    const isSummary = members?.some(({ summary }) => summary);
    if (query.path.length === 0) {
      return this.entities({ ...query, clauses: isSummary ? { filter } : query.clauses });
    }
    const start = { ...query, clauses: { filter, limit, skip } };
    const last = query.steps[query.path.length - 1];
    if (isSummary || !last || last.order) {
      return this.ordered(this.entities(start), isSummary ? undefined : order);
    }
    return this.entities({ ...start, steps: query.steps.with(-1, { ...last, order }) });
  }

  grab(query) {
    const { members, order } = query.clauses;
    const struct = query.path.at(-1)?.target ?? query.struct;
    const clauses = query.path.length === 0 ? query.clauses : { members, order };
    return this.#shaped(struct, this.grabbed(query), clauses);
  }

  #shaped(struct, rows, clauses) {
    const terms = (clauses.members ?? ["*"]).flatMap((term) =>
      term === "*" ? plainMembers(struct).map((member) => ({ path: [member] })) : [term]
    );
    this.spend(rows.length);
    const objectOf = (valueOf) =>
      Object.fromEntries(terms.map((t, i) => [keyOf(t), valueOf(t, i)]));
    if (!terms.some(({ summary }) => summary)) {
      return rows.map((row) => objectOf((term) => this.#returned(row, term)));
    }
    const groups = this.#grouped(rows, terms.filter(({ summary }) => !summary)).map((group) => ({
      first: group[0],
      values: terms.map(({ summary, path }) => {
        if (!summary) return this.#through(group[0], path);
        const values = path.length === 0 ? group : group.map((row) => this.#through(row, path));
        return summarize(summary, values.filter((value) => value !== null));
      }),
    }));
    const ordered = sortedBy(
      groups,
      clauses.order,
      ({ values }, { term }) => values[terms.indexOf(term)],
    );
    return windowOf(ordered, clauses).map(({ first, values }) =>
      objectOf((term, i) =>
        term.summary ? exported(term.path.at(-1)?.kind, values[i]) : this.#returned(first, term)
      )
    );
  }

  #grouped(rows, keys) {
    if (keys.length === 0) return [rows];
    const name = (value) =>
      Array.isArray(value)
        ? value.map(name)
        : value === null
        ? null
        : String(value.serial ?? value);
    const nameOf = (row) => JSON.stringify(keys.map(({ path }) => name(this.#through(row, path))));
    return [...Map.groupBy(rows, nameOf).values()];
  }

  #returned(row, { path, clauses = {} }) {
    const { kind, target, many } = path.at(-1);
    const value = this.#through(row, path);
    if (!target) return exported(kind, value);
    const linked = many ? value : value === null ? [] : [value];
    this.spend(linked.length);
    const isSummary = clauses.members?.some(({ summary }) => summary);
    const chosen = this.choose(linked, isSummary ? { filter: clauses.filter } : clauses);
    const objects = this.#shaped(target, chosen, clauses);
    return many ? objects : objects[0] ?? null;
  }
}

// What a GRAB means, one row object at a time, with no regard for speed.
//
// A struct is `{ name, members, rows }`. A member is `{ name, kind, many, slot }` with `target` for
// a link and `reverses` for a back link. An entity is `{ serial, deleted, [slot]: value }`.
// A variable's row has its named members in slots too, and inherits from its `entity`, if any.
//
// An expression is one of these. Those that the oldest grammar lacks also have a `type`.
//   { constant }                        { call, args }
//   { path, up?, of? }                  { term }, a reference to one of the query's members
//   { and }, { or }, { not }            { left, operator, negated, operand }
//   { path, operator, negated, value | set | operand }, a condition that follows links
//   { set, plucked? }                   { summary, args, distinct?, over? }
//   { window, args, by }                { each }
// A query's member, a term, is an expression that may have a `name` and `clauses`.
//
// A frame is a row being looked at: `{ row, outer, depth }`, with the `elements` that EACH gave it,
// the frames of its `group`, and the `result` that its windows look along.
import { called, holds } from "./functions.ts";
import { exact, Failed, perhaps, Undecided } from "./outcomes.ts";
import { summarized, WINDOWS } from "./summaries.ts";
import { caseless, compare, exported, identity } from "./values.ts";

export const ID = { name: "id", kind: "uuid", slot: "id", required: true, unique: true };
/** The frame outside every query. */
export const TOP = { depth: 0 };

const MOST_WORK = 400_000;

export const live = (rows) => rows.filter((row) => !row.deleted);
export const entityOf = (row) => row.entity ?? row;
export const inInsertionOrder = (rows) => rows.toSorted((a, b) => a.serial - b.serial);
export const windowOf = (rows, { skip = 0, limit = Infinity }) => rows.slice(skip, skip + limit);
export const frameOf = (row, outer = TOP) => ({ row, outer, depth: outer.depth + 1 });
export const membersOf = (struct) => struct.isSummary ? struct.members : [ID, ...struct.members];
export const typeOf = (e) => e.type ?? e.path?.at(-1) ?? (e.args[0] ? typeOf(e.args[0]) : {});
export const isSummary = ({ members, grouped }) =>
  grouped ?? members?.some(({ summary }) => summary) ?? false;

/** `written` is the term's text, which the speller leaves in it. */
export function keyOf({ name, summary, args, path, written }) {
  if (summary && !name) return [summary.toLowerCase(), ...args.map(keyOf)].join("_");
  return name ?? path?.map((member) => member.name).join(".") ?? written;
}

/** The member whose values an expression gives as they are, if there is one. */
function memberOf(e) {
  if (e.term) return memberOf(e.term);
  return /^M(IN|AX)$/.test(e.summary) && e.args[0] ? memberOf(e.args[0]) : e.path?.at(-1);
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

const listed = (value) => Array.isArray(value) ? value : value === null ? [] : [value];
const isVoid = (value) => value === null || value !== value || value.length === 0;

/** Reads one unchanging state. `variables` maps a name to the rows that it holds. */
export class Reader {
  #memory = new Map();
  #work = 0;
  #framesMade = 0;
  /** The least depth of the frames that have been read. */
  #outermost = Infinity;

  constructor(readonly variables = new Map()) {}

  #once(key, make, memory = this.#memory) {
    if (!memory.has(key)) memory.set(key, make());
    return memory.get(key);
  }

  /** What was computed without a look at the frame is the same for every other. */
  #shared(key, frame, make) {
    if (this.#memory.has(key)) return this.#memory.get(key);
    const [outermost, framesMade] = [this.#outermost, this.#framesMade];
    this.#outermost = Infinity;
    try {
      const value = make();
      if (this.#outermost > frame.depth) this.#memory.set(key, value);
      else this.spend(this.#framesMade - framesMade);
      return value;
    } finally {
      this.#outermost = Math.min(outermost, this.#outermost);
    }
  }

  #read(frame, up = 0) {
    if (up > 0) return this.#read(frame.outer, up - 1);
    this.#outermost = Math.min(this.#outermost, frame.depth);
    return frame;
  }

  spend(work: number) {
    if ((this.#work += work) > MOST_WORK) throw new Undecided();
  }

  /** A member's value, with links to deleted entities left out. */
  get(row, member) {
    if (member.reverses) {
      return this.#once(member, () => this.#backLinks(member)).get(entityOf(row)) ?? [];
    }
    const value = row[member.slot] ?? (member.many && !member.term ? [] : null);
    if (!member.target || value === null) return value;
    return member.many ? live(value) : value.deleted ? null : value;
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
    return listed(this.get(row, link));
  }

  withId(struct, id) {
    return this.#once(struct, () => new Map(live(struct.rows).map((row) => [row.id, row]))).get(id);
  }

  /** An expression's value, to build on. */
  value(e, frame) {
    return exact(this.roughly(e, frame));
  }

  /** An expression's value, to return. */
  roughly(e, frame) {
    if (e.operator) return this.#condition(e, frame);
    if (e.path) return this.#path(e, frame);
    if (e.and) return perhaps(() => e.and.every((part) => this.passes(frame, part)));
    if (e.or) return perhaps(() => e.or.some((part) => this.passes(frame, part)));
    if (e.not) return !this.passes(frame, e.not);
    if (e.call) return this.#call(e, frame);
    if (e.term) return this.roughly(e.term, this.#read(frame, e.up));
    if (e.each) return frame.elements.get(e);
    if (e.summary) return this.#summary(e, frame);
    if (e.window) return this.#once(e, () => this.#window(e, frame), frame.result.known).get(frame);
    if (!e.set) return e.constant;
    return this.#shared(e, frame, () => {
      // A variable may have several rows for one entity.
      if (e.set.variable && !e.plucked) return this.entities(e.set, frame);
      if (!e.plucked) return this.rows(e.set, frame);
      const values = this.rows({ ...e.set, goesOn: true }, frame).flatMap((row) =>
        listed(this.get(row, e.plucked))
      );
      return values.map(exact);
    });
  }

  #compared(e, frame) {
    return caseless(memberOf(e), this.value(e, frame));
  }

  passes(frame, filter) {
    return filter === undefined || this.value(filter, frame) === true;
  }

  #path({ path, up, of }, frame) {
    let at = of ? this.value(of, frame) : this.#read(frame, up).row;
    if (path.length === 0) return entityOf(at);
    for (const member of path) {
      if (at === null) return path.at(-1).many ? [] : null;
      at = this.get(at, member);
    }
    return at;
  }

  /** Beside a null, an argument may decide nothing, and so need not be computed. */
  #arguments(args, frame) {
    let failure;
    const values = args.map((arg) => {
      try {
        return this.value(arg, frame);
      } catch (error) {
        if (!(error instanceof Failed)) throw error;
        return failure ??= error;
      }
    });
    if (!failure) return values;
    failure.certain &&= !values.some(isVoid);
    throw failure;
  }

  #call(e, frame) {
    const { call, args } = e;
    if (call === "IF") {
      const taken = args.findIndex((_, i) => i % 2 === 1 && this.passes(frame, args[i - 1]));
      return this.roughly(args.at(taken), frame);
    }
    if (call === "COALESCE") {
      return args.reduce((found, arg) => found ?? this.roughly(arg, frame), null);
    }
    return call === "TRY" ? this.#tried(args[0], frame) : called(e, this.#arguments(args, frame));
  }

  /** TRY covers a cast, and the casts directly inside it. */
  #tried(e, frame) {
    if (e.call === undefined || e.call !== e.type.kind.toUpperCase()) return this.value(e, frame);
    const value = this.#tried(e.args[0], frame);
    try {
      return called(e, [value]);
    } catch (error) {
      if (error instanceof Failed) return null;
      throw error;
    }
  }

  #condition(test, frame) {
    const { left, path, operator, negated, value, set, operand } = test;
    if (left) {
      const [a, b] = this.#arguments([left, operand], frame);
      return negated !== holds(a, operator, b);
    }
    const isEmptiness = operator === "=" && set?.ids?.length === 0;
    const wanted = operand
      ? perhaps(() => this.value(operand, frame))
      : isEmptiness
      ? []
      : set
      ? this.#shared(set, frame, () => new Set(this.entities(set, frame)))
      : value ?? (path.at(-1).many ? [] : null);
    const from = (row, depth) => {
      const member = path[depth];
      if (depth === path.length - 1) {
        const held = set && member === ID ? entityOf(row) : exact(this.get(row, member));
        const by = /CONTAINS|WITH/.test(operator) ? undefined : member;
        const subject = isEmptiness ? listed(held) : caseless(by, held);
        return negated !== holds(subject, operator, caseless(by, wanted));
      }
      const byWanted = this.#once(test, () => new Map());
      const known = this.#once(wanted, () => path.map(() => new Map()), byWanted)[depth];
      return this.linked(row, member).some((next) =>
        this.#once(next, () => from(next, depth + 1), known)
      );
    };
    const start = test.of ? this.value(test.of, frame) : this.#read(frame).row;
    return start !== null && from(start, 0);
  }

  #summary(e, frame) {
    const { summary, args, over } = e;
    const of = (frames) => {
      const argumentsOf = (each) =>
        args.length === 0 ? [entityOf(each.row)] : this.#arguments(args, each);
      const rows = perhaps(() => frames.map(argumentsOf), /FIRST|LAST|COUNT/.test(summary));
      const member = memberOf(e);
      if (!member?.nocase) return summarized(e, rows);
      const best = summarized(e, rows.map((row) => caseless(member, row)));
      return rows.find(([text]) => caseless(member, text) === best)?.[0] ?? null;
    };
    if (!over) return of(frame.group);
    return this.#shared(
      e,
      frame,
      () =>
        over.type?.many && !over.type.target
          ? summarized(e, listed(this.value(over, frame)).map((value) => [value]))
          : of(this.#frames(this.rows(over, frame), frame)),
    );
  }

  /** A window's value for each frame of a result. */
  #window({ window, args: [argument], by }, { result: { frames, order = [] } }) {
    const keyIn = (keys) => (frame) => identity(keys.map((key) => this.value(key, frame)));
    const values = new Map();
    for (const partition of Map.groupBy(frames, keyIn(by)).values()) {
      this.spend(window === "RUNNING_SUM" ? partition.length ** 2 / 20 : partition.length);
      const given = partition.map((frame) => argument && this.value(argument, frame));
      const results = WINDOWS[window][1](given, partition.map(keyIn(order)));
      partition.forEach((frame, i) => values.set(frame, results[i]));
    }
    return values;
  }

  #frames(rows, outer) {
    this.#framesMade += rows.length;
    return rows.map((row) => frameOf(row, outer));
  }

  #expanded(frames, terms) {
    return terms.reduce((before, term) =>
      before.flatMap((frame) => {
        const items = listed(perhaps(() => this.value(term.each, frame)));
        this.spend(items.length);
        return items.map((item) => ({
          ...frame,
          elements: new Map(frame.elements).set(term, item),
        }));
      }), frames);
  }

  #grouped(frames, terms, outer) {
    const keys = terms.filter((term) => term.type ? term.isKey : !term.summary);
    if (keys.length === 0) return [{ ...frameOf(undefined, outer), group: frames }];
    const nameOf = (frame) => identity(keys.map((key) => this.#compared(key, frame)));
    return [...Map.groupBy(frames, nameOf).values()].map((group) => ({ ...group[0], group }));
  }

  /** The frames of a query's result: filter, summary, order, windows, HAVING, SKIP and limit. */
  #select(rows, clauses, outer) {
    const { members = [], filter, order, having } = clauses;
    const mayStop = (clauses.limit ?? having) !== undefined || outer !== TOP;
    let frames = this.#expanded(this.#frames(rows, outer), members.filter(({ each }) => each));
    frames = perhaps(() => frames.filter((frame) => this.passes(frame, filter)), mayStop);
    return perhaps(() => {
      if (isSummary(clauses)) frames = this.#grouped(frames, members, outer);
      frames = sortedBy(frames, order, (frame, key) => this.#compared(key, frame));
      const result = { frames, order, known: new Map() };
      for (const frame of frames) frame.result = result;
      // Summaries and windows may fail in a row that is not returned, or in a branch not taken.
      for (const part of clauses.eager ?? []) {
        for (const frame of frames) this.roughly(part, frame);
      }
      return windowOf(frames.filter((frame) => this.passes(frame, having)), clauses);
    });
  }

  #reach(rows, link) {
    return inInsertionOrder([...new Set(rows.flatMap((row) => this.linked(row, link)))]);
  }

  #closure(row, link) {
    const found = new Set(this.linked(row, link));
    for (const next of found) for (const further of this.linked(next, link)) found.add(further);
    this.spend(found.size);
    return inInsertionOrder([...found]);
  }

  #start({ struct, variable, of, reach, path = [], goesOn = path.length > 0 }, frame) {
    if (of) return listed(this.value(of, frame));
    if (reach) return this.#closure(this.#read(frame).row, reach);
    // A path may start from entities that have been deleted.
    if (variable && goesOn) return this.variables.get(variable);
    return live(variable ? this.variables.get(variable) : struct.rows);
  }

  /** A set's frames. It has `clauses` for its start, and `steps` may for each link of its `path`. */
  #framesOf(set, outer) {
    const { clauses = {}, path = [], steps = [] } = set;
    return path.reduce((frames, link, i) => {
      const reached = this.#reach(frames.map(({ row }) => row), link);
      return this.#select(reached, steps[i] ?? {}, outer);
    }, this.#select(this.#start(set, outer), clauses, outer));
  }

  /** A set's rows, in order. */
  rows(set, frame = TOP) {
    if (set.ids) return [...new Set(set.ids)].flatMap((id) => this.withId(set.struct, id) ?? []);
    return perhaps(() => this.#framesOf(set, frame), frame !== TOP).map(({ row }) => row);
  }

  entities(set, frame = TOP) {
    return [...new Set(this.rows(set, frame).map(entityOf))];
  }

  /** The frames that a GRAB returns. */
  grabbed(query) {
    if (query.path.length === 0) return this.#framesOf(query, TOP);
    const { filter, limit, skip, ...rest } = query.clauses;
    const last = query.steps[query.path.length - 1];
    const steps = isSummary(rest) || !last || last.order
      ? query.steps
      : query.steps.with(-1, { ...last, order: rest.order });
    return this.#select(
      this.rows({ ...query, steps, clauses: { filter, limit, skip } }),
      rest,
      TOP,
    );
  }

  grab(query) {
    const struct = query.path.at(-1)?.target ?? query.struct;
    return this.#objects(struct, this.grabbed(query), query.clauses);
  }

  #objects(struct, frames, { members = ["*"] }) {
    const plain = () => membersOf(struct).filter(({ target, term }) => term || !target);
    const terms = members.flatMap((term) =>
      term === "*" ? plain().map((member) => ({ path: [member] })) : [term]
    );
    this.spend(frames.length);
    return frames.map((frame) =>
      Object.fromEntries(terms.map((term) => [keyOf(term), this.#returned(term, frame)]))
    );
  }

  #returned(term, frame) {
    const { kind, target, many } = typeOf(term);
    if (!target) {
      const value = this.roughly(term, frame);
      if (many) this.spend(listed(value).length / 10);
      return exported(kind, value);
    }
    const last = term.set?.steps.at(-1) ?? term.set?.clauses;
    if (last?.members) {
      return this.#objects(target, perhaps(() => this.#framesOf(term.set, frame)), last);
    }
    const { clauses = {} } = term;
    const value = this.value(term, frame);
    this.spend(listed(value).length);
    const objects = this.#objects(target, this.#select(listed(value), clauses, frame), clauses);
    return many ? objects : objects[0] ?? null;
  }
}

// What writes, chains and transactions mean.
import { equal, fitted } from "./functions.ts";
import { Failed, perhaps, Refused } from "./outcomes.ts";
import {
  entityOf,
  frameOf,
  ID,
  inInsertionOrder,
  isSummary,
  live,
  Reader,
  windowOf,
} from "./reads.ts";
import { fitsInt } from "./values.ts";

function calculate(value, operator, by) {
  if (value === null || by === null) return null;
  const result = operator === "+=" ? value + by : operator === "-=" ? value - by : value * by;
  const overflows = typeof result === "bigint"
    ? !fitsInt(result)
    : Number.isFinite(value) && Number.isFinite(by) && !Number.isFinite(result);
  if (overflows) throw new Refused("overflow");
  return result;
}

function linkTargets(reader, set) {
  if (set.ids?.some((id) => !reader.withId(set.struct, id))) throw new Refused("unknown id");
  return reader.entities(set);
}

/** A computed value as its member holds it. A link takes the first of several. */
function converted({ kind, many, target }, value) {
  if (Array.isArray(value)) {
    if (target) return many ? [...new Set(value)] : value[0] ?? null;
    return value.map((item) => converted({ kind }, item));
  }
  if (kind !== "date" || value === null) return fitted(value);
  if (/T.*[1-9]/.test(value)) throw new Failed("not midnight");
  return value.slice(0, 10);
}

/** An assignment or an edit, with its expression computed for one row. */
function settled(reader, edit, frame) {
  if (!edit.computed) return edit;
  const given = reader.value(edit.computed, frame);
  const isStored = !/^([-+*]=|REMOVE)$/.test(edit.operator) || edit.member.kind !== "int";
  const value = isStored ? converted(edit.member, given) : given;
  return { ...edit, value: value ?? (edit.member.many ? [] : null) };
}

/** What a variable holds of a GRAB: its rows, with the `named` members. */
function heldRows(reader, query, named) {
  return reader.grabbed(query).map((frame) => {
    const entity = isSummary(query.clauses) ? undefined : entityOf(frame.row);
    const cells = named.map(({ slot, term }) => [slot, reader.roughly(term, frame)]);
    return Object.assign(Object.create(entity ?? null), { entity }, Object.fromEntries(cells));
  });
}

function stored(reader, { member, value, set }) {
  if (!set) return value ?? (member.many ? [] : null);
  return member.many ? linkTargets(reader, set) : linkTargets(reader, set)[0] ?? null;
}

/** One edit of an UPDATE, as a function from a cell to its new value. */
function editor(reader, edit) {
  const { member, operator, value, set } = edit;
  switch (operator) {
    case "=": {
      const next = stored(reader, edit);
      return () => next;
    }
    case "CLEAR":
      return () => [];
    case "POP":
      return (items) => items.slice(0, -1);
    case "REMOVEAT":
      return (items) => items.filter((_, i) => ![value].flat().includes(BigInt(i)));
    case "APPEND": {
      const more = set ? linkTargets(reader, set) : [value].flat();
      return (items) => member.target ? [...new Set([...items, ...more])] : [...items, ...more];
    }
    case "REMOVE": {
      if (!set) return (items) => items.filter((a) => ![value].flat().some((b) => equal(a, b)));
      const { clauses = {}, path = [] } = set;
      const all = path.length > 0
        ? set
        : { ...set, clauses: { ...clauses, skip: 0, limit: Infinity } };
      const ranks = new Map(linkTargets(reader, all).map((row, rank) => [row, rank]));
      return (items) => {
        const held = items.filter((item) => ranks.has(item));
        if (clauses.order) held.sort((a, b) => ranks.get(a) - ranks.get(b));
        const removed = path.length > 0 ? held : windowOf(held, clauses);
        return items.filter((item) => !removed.includes(item));
      };
    }
    default:
      return (number) => calculate(number, operator, value);
  }
}

export class Model {
  #undo = [];
  #serial = 0;

  constructor(public structs) {}

  /** Changes one property of anything, in a way that can be undone. */
  set(object, key, value) {
    this.#undo.push([object, key, object[key]]);
    object[key] = value;
  }

  /** Returns a function that undoes every change made after this call. */
  savepoint() {
    const { length } = this.#undo;
    return () => {
      for (const [object, key, value] of this.#undo.splice(length).reverse()) object[key] = value;
    };
  }

  commit() {
    this.#undo = [];
  }

  /** Runs work whole or not at all. */
  atomically(work) {
    const undo = this.savepoint();
    try {
      return work();
    } catch (error) {
      undo();
      throw error;
    }
  }

  checkConstraints(struct, members = [ID, ...struct.members]) {
    const reader = new Reader();
    for (const member of members.filter(({ required, unique }) => required || unique)) {
      // An id that ziq has yet to make is neither null nor a repeat.
      const values = live(struct.rows).map((row) =>
        member === ID ? row.id ?? row : reader.get(row, member)
      );
      const present = values.filter((value) => value !== null);
      if (member.required && present.length < values.length) throw new Refused("required");
      if (member.unique && new Set(present).size < present.length) throw new Refused("unique");
    }
  }

  /** Adds entities, each given as its values by slot. */
  insert(struct, cells) {
    const defaults = struct.members.map(({ slot, initial }) => [slot, initial]);
    const empty = { deleted: false, serial: 0, ...Object.fromEntries(defaults) };
    const rows = cells.map((own) => Object.assign({}, empty, own, { serial: ++this.#serial }));
    this.set(struct, "rows", [...struct.rows, ...rows]);
    this.checkConstraints(struct);
    return rows;
  }

  #add(reader, { struct, tuples }) {
    const cellsOf = (tuple) =>
      tuple.map((cell) => [cell.member.slot, stored(reader, settled(reader, cell, frameOf()))]);
    return this.insert(struct, tuples.map((tuple) => Object.fromEntries(cellsOf(tuple))));
  }

  #update(reader, query) {
    const chosen = reader.rows(query);
    const rows = inInsertionOrder([...new Set(chosen.map(entityOf))]);
    const { edits } = query;
    const fixed = edits.map((edit) => edit.computed ? undefined : editor(reader, edit));
    const editorsOf = (row) =>
      edits.map((edit, i) => fixed[i] ?? editor(reader, settled(reader, edit, frameOf(row))));
    // Every right side is computed before any row changes.
    const editors = new Map(chosen.map((row) => [entityOf(row), editorsOf(row)]));
    for (const row of rows) {
      for (const [i, { member }] of edits.entries()) {
        this.set(row, member.slot, editors.get(row)[i](reader.get(row, member)));
        if (member.many) reader.spend(row[member.slot].length);
      }
    }
    this.checkConstraints(query.struct.entity ?? query.struct, edits.map(({ member }) => member));
    return rows;
  }

  #delete(reader, query) {
    const rows = inInsertionOrder(reader.entities(query));
    const deleted = query.struct.entity ?? query.struct;
    for (const row of rows) this.set(row, "deleted", true);
    for (const struct of this.structs) {
      this.checkConstraints(struct, struct.members.filter(({ target }) => target === deleted));
    }
    return rows;
  }

  /** Runs a chain. A GRAB gives `objects`, and a write the entities that it `touched`. */
  run(steps) {
    const variables = new Map();
    return this.atomically(() =>
      steps.map(({ query, variable, named = [] }, i) => {
        const reader = new Reader(variables);
        if (query.verb === "GRAB" && i === steps.length - 1) return { objects: reader.grab(query) };
        const touched = query.verb === "GRAB"
          ? perhaps(() => heldRows(reader, query, named))
          : query.verb === "ADD"
          ? this.#add(reader, query)
          : query.verb === "UPDATE"
          ? this.#update(reader, query)
          : this.#delete(reader, query);
        if (variable) variables.set(variable, touched);
        return { touched };
      }).at(-1)
    );
  }
}

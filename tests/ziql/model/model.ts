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
import { cascade, checkListed, checkRules, checkUnique, keyIn, NOW } from "./rules.ts";
import { caseless, fitsInt } from "./values.ts";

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
  checkListed(member, value);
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
      checkListed(member, value);
      const more = set ? linkTargets(reader, set) : [value].flat();
      return (items) => member.target ? [...new Set([...items, ...more])] : [...items, ...more];
    }
    case "REMOVE": {
      if (!set) {
        return (items) =>
          items.filter((a) =>
            ![value].flat().some((b) => equal(caseless(member, a), caseless(member, b)))
          );
      }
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
      const distinct = new Set(caseless(member, present));
      if (member.unique && distinct.size < present.length) throw new Refused("unique");
    }
    checkRules(struct);
  }

  /** Entities that are in no struct yet, each given as its values by slot. */
  #newRows(struct, cells) {
    const defaults = struct.members.map(({ slot, initial }) => [slot, initial]);
    const empty = { deleted: false, serial: 0, ...Object.fromEntries(defaults) };
    return cells.map((own) => Object.assign({}, empty, own, { serial: ++this.#serial }));
  }

  insert(struct, cells) {
    const rows = this.#newRows(struct, cells);
    this.set(struct, "rows", [...struct.rows, ...rows]);
    this.checkConstraints(struct);
    return rows;
  }

  #add(reader, { struct, tuples, on }) {
    const cellsOf = (tuple) =>
      tuple.map((cell) => [cell.member.slot, stored(reader, settled(reader, cell, frameOf()))]);
    const cells = tuples.map((tuple) => Object.fromEntries(cellsOf(tuple)));
    if (!on) return this.insert(struct, cells);
    const rows = this.#newRows(struct, cells).map((row, i) =>
      this.#offer(struct, row, tuples[i], on)
    );
    this.checkConstraints(struct);
    return rows;
  }

  /** Adds a row, or lets it meet the entity that has its key. */
  #offer(struct, offered, tuple, { key, action }) {
    const reader = new Reader();
    if (struct.members.some((member) => member.required && reader.get(offered, member) === null)) {
      throw new Refused("required");
    }
    const wanted = keyIn(offered, key);
    const met = wanted && live(struct.rows).find((row) => keyIn(row, key) === wanted);
    if (!met) {
      this.set(struct, "rows", [...struct.rows, offered]);
      return offered;
    }
    if (action === "KEEP") return met;
    const edits = action !== "REPLACE" ? action : tuple.filter(({ member }) => member !== ID)
      .map(({ member }) => ({ member, operator: "=", isOffered: true }));
    for (const edit of edits) {
      const own = edit.isOffered ? { ...edit, value: reader.get(offered, edit.member) } : edit;
      this.set(met, edit.member.slot, editor(reader, own)(reader.get(met, edit.member)));
    }
    this.#stamp(struct, [met], edits);
    checkUnique(struct, key);
    return met;
  }

  #stamp(struct, rows, edits) {
    for (const member of struct.members.filter(({ updated }) => updated)) {
      if (edits.some((edit) => edit.member === member)) continue;
      for (const row of rows) this.set(row, member.slot, NOW);
    }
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
    this.#stamp(query.struct.entity ?? query.struct, rows, edits);
    this.checkConstraints(query.struct.entity ?? query.struct, edits.map(({ member }) => member));
    return rows;
  }

  #delete(reader, query) {
    const rows = inInsertionOrder(reader.entities(query));
    for (const row of rows) this.set(row, "deleted", true);
    cascade(this, rows);
    for (const struct of this.structs) {
      this.checkConstraints(struct, struct.members.filter(({ target }) => target));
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
        if (variable) {
          variables.set(variable, query.on ? inInsertionOrder([...new Set(touched)]) : touched);
        }
        return { touched };
      }).at(-1)
    );
  }
}

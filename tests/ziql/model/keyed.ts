// Random statements that go by a schema's keys, and those that take objects.
import { ID, live, Reader } from "./reads.ts";
import { randomUuid } from "./values.ts";

/** A value, or an entity by its id, as a tuple or a test has it. */
function given(member, value) {
  if (!member.target) return { member, value };
  return { member, set: { struct: member.target, ids: [value ?? []].flat().map(({ id }) => id) } };
}

export class KeyedStatements {
  constructor(readonly generator) {
    this.random = generator.random;
  }

  /** Equalities on the first members of a key, and perhaps a range or an order on the next. */
  #grab(struct, { members }) {
    const { random, generator } = this;
    const count = random.int(0, members.length);
    const rows = random.list(1, random.pick([1, 1, 3]), () => random.pick(live(struct.rows)));
    const and = members.slice(0, count).map((member) => {
      const values = rows.map((row) => new Reader().get(row, member));
      const isOne = values.length === 1;
      const { value, set } = given(
        member,
        isOne ? values[0] : values.filter((own) => own !== null),
      );
      return { path: [member], operator: isOne ? "=" : "IN", negated: false, value, set };
    });
    const next = members[count]?.target ? undefined : members[count];
    for (
      const operator of next ? random.list(0, 2, () => random.pick(["<", "<=", ">", ">="])) : []
    ) {
      const value = generator.likely(struct, next);
      const between = next.kind === "int" && random.chance(0.2) ? Number(value) + 0.5 : value;
      and.push({ path: [next], operator, negated: false, value: between });
    }
    const other = random.pick(struct.members.filter(({ target }) => !target));
    if (other && random.chance(0.3)) and.push(generator.valueTest(struct, other));
    const clauses = {
      filter: and.length > 1 ? { and } : and[0],
      ...next && random.chance(0.7) && {
        order: [{ path: [next], descending: random.chance(0.5) }],
        limit: random.int(0, 6),
        skip: random.pick([undefined, 2]),
      },
    };
    return { verb: "GRAB", struct, path: [], steps: [], clauses };
  }

  #cells(struct, isWhole: boolean) {
    return struct.members.filter(({ reverses, required, initial }) =>
      !reverses && (this.random.chance(0.6) || (isWhole && required && initial === undefined))
    ).map((member) => given(member, this.generator.fresh(member)));
  }

  #upsert(struct) {
    const { random, generator } = this;
    const key = random.pick([
      [ID],
      ...struct.members.filter(({ unique }) => unique).map((member) => [member]),
      ...(struct.keys ?? []).filter(({ unique }) => unique).flatMap((
        { members },
      ) => [members, members.toReversed()]),
    ]);
    const isKey = ({ member }) => key.includes(member);
    const tuples = [];
    for (let count = random.int(1, 6); count > 0; count--) {
      const own = [{ member: ID, value: randomUuid(random) }, ...this.#cells(struct, true)];
      const row = random.pick(live(struct.rows));
      const keyCells = random.pick([
        own.filter(isKey),
        key.map((member) => given(member, new Reader().get(row, member))),
        (random.pick(tuples) ?? own).filter(isKey),
      ]);
      tuples.push([...keyCells, ...own.filter((cell) => !isKey(cell))]);
    }
    const edit = () => {
      const member = random.pick(struct.members.filter(({ reverses }) => !reverses));
      if (!member.target && !member.values && random.chance(0.4)) {
        return generator.edit(struct, member);
      }
      const adds = !member.many && /int|float/.test(member.kind) && random.chance(0.5);
      return { member, operator: adds ? "+=" : "=", isOffered: true };
    };
    const action = random.pick([
      "KEEP",
      "REPLACE",
      random.list(1, 2, edit),
      random.list(1, 2, edit),
    ]);
    return { verb: "ADD", struct, tuples, on: { key, action }, asObjects: random.chance(0.4) };
  }

  /** Undefined if the struct that was picked has nothing to go by. */
  statement() {
    const { random, generator } = this;
    const struct = random.pick(generator.model.structs);
    if (live(struct.rows).length === 0 || struct.members.every(({ reverses }) => reverses)) return;
    const key = random.pick(struct.keys ?? []);
    if (key && random.chance(0.5)) return [{ query: this.#grab(struct, key) }];
    if (random.chance(0.75)) return [{ query: this.#upsert(struct) }];
    const edits = this.#cells(struct, false).map((cell) => ({ ...cell, operator: "=" }));
    const clauses = { limit: random.int(1, 2), skip: random.int(0, 9) };
    return [{ query: { verb: "UPDATE", struct, clauses, edits, asObjects: true } }];
  }
}

// A random history meets few of the fast paths, since each needs one type, encoding and question
// together. A sweep asks every such question of a member of every type and spread.
import type { Random } from "../../support/random.ts";
import type { Generator } from "./generate.ts";
import { KINDS, SPREADS } from "./values.ts";

export function everySort(random: Random, indexed: boolean) {
  const struct = { name: "T", members: [], rows: [] };
  const add = (kind, spread, more = {}) => {
    const name = `${kind} ${spread} ${struct.members.length}`;
    const nulls = struct.members.length === 0 ? 0 : random.pick([0, 0.1]);
    struct.members.push({ name, slot: name, kind, spread, nulls, many: false, ...more });
  };
  add("int", "rising", { unique: indexed });
  for (const kind of KINDS) {
    // The other kinds are stored as ints are, or in one way only.
    const isVaried = ["int", "float", "str"].includes(kind);
    for (const spread of isVaried ? SPREADS : [random.pick(["nasty", "mostly plain", "huge"])]) {
      add(kind, spread, { indexed });
    }
    if (isVaried) add(kind, random.pick(["nasty", "hundreds"]), { many: true });
  }
  add("str", "huge", { unique: indexed });
  add("link", "", { target: struct, indexed });
  add("link", "", { target: struct, many: true });
  for (const reverses of struct.members.slice(-2)) {
    add("link", "", { target: struct, many: true, reverses });
  }
  return [struct];
}

function* questions(generator: Generator, struct, member) {
  const { random } = generator;
  const [serial] = struct.members;
  const scalars = struct.members.filter(({ many, target }) => !many && !target);
  const grab = (clauses) => ({ verb: "GRAB", struct, path: [], steps: [], clauses });
  const list = (clauses) => grab({ members: [{ path: [serial] }], ...clauses });
  const test = (on = random.pick(scalars)) => generator.valueTest(struct, on);
  const key = (on, descending = random.chance(0.5)) => ({ path: [on], descending });
  const count = { summary: "COUNT", args: [] };
  // Cheap enough to go first, so that what follows it meets a selection with gaps.
  const most = {
    path: [serial],
    operator: ">",
    negated: false,
    value: struct.rows[99][serial.slot],
  };

  if (member.target) {
    for (const operator of ["IN", "IN", "ALLIN"]) {
      const set = { struct, clauses: { filter: test(), limit: random.pick([undefined, 1, 20]) } };
      yield list({ filter: { path: [member], operator, negated: random.chance(0.2), set } });
    }
    const members = [{ path: [serial] }];
    const clauses = { members, filter: test(), order: [key(random.pick(scalars))], limit: 2 };
    yield grab({ members: [{ path: [member], clauses }] });
    yield { ...list({ filter: test() }), path: [member] };
    yield grab({ members: [{ path: [member], clauses: { members } }, count], limit: 50 });
    return;
  }
  for (let i = member.kind === "str" ? 8 : 5; i > 0; i--) yield list({ filter: test(member) });
  yield list({ filter: { and: [most, test(member)] } });
  yield list({ filter: { or: [{ and: [test(member), test()] }, { not: test(member) }, test()] } });
  yield grab({ members: [{ path: [member] }, count], filter: random.pick([undefined, most]) });
  if (member.many) return;
  if (member.kind === "str") {
    const value = [...random.pick(struct.rows)[member.slot] ?? "a"].slice(-2).join("");
    const contains = (value) => ({ path: [member], operator: "CONTAINS", negated: false, value });
    // The second could also be found across the end of one text and the start of the next.
    for (const filter of [contains(value), contains(random.pick(["1a", "2b", "3c"]))]) {
      yield list({ filter });
      yield list({ filter: { and: [most, filter] } });
    }
  }
  for (const descending of [false, true]) {
    const first = key(member, descending);
    yield list({ order: [first], limit: random.pick([1, 10, 300]), skip: random.pick([0, 7]) });
    yield list({ order: [first, key(random.pick(scalars))], limit: 40, filter: most });
  }
  yield list({ order: [key(member)] });
  const adds = member.kind === "int" || member.kind === "float" ? ["SUM", "AVG"] : [];
  const summaries = ["COUNT", "MIN", "MAX", ...adds].map((summary) => ({
    summary,
    args: [{ path: [member] }],
  }));
  yield grab({ members: summaries });
  const keys = new Set(random.list(1, 2, () => random.pick(scalars)));
  yield grab({ members: [...[...keys].map((on) => ({ path: [on] })), ...summaries], limit: 200 });
}

/** Some members are patched before their turn, and half of them meet deleted rows. */
export function* sweep(generator: Generator) {
  const { random, model: { structs: [struct] } } = generator;
  const members = struct.members.map((member) => [random.next(), member]).sort(([a], [b]) => a - b)
    .map(([, member]) => member);
  const some = (limit) => ({ limit, order: [{ path: [struct.members[5]], descending: false }] });
  for (const [i, member] of members.entries()) {
    if (i === members.length >> 1) yield { verb: "DELETE", struct, clauses: some(150) };
    if (!member.target && !member.unique && i % 3 === 0 && member !== struct.members[0]) {
      const edits = [{
        member,
        operator: "=",
        value: generator.fresh({ ...member, spread: "nasty" }),
      }];
      yield { verb: "UPDATE", struct, clauses: some(20), edits };
    }
    yield* questions(generator, struct, member);
  }
}

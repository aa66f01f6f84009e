// What can be told of an expression without running it.

const same = (parts) => parts.filter(Boolean).map((part) => [part, 0]);
const inside = (parts) => parts.filter(Boolean).map((part) => [part, 1]);

function clauseParts({ members = [], filter, having, order = [] } = {}) {
  return [...members, filter, having, ...order].filter(Boolean);
}

/** The set that an expression is, or sums up. */
const setIn = (e) => e.set ?? (e.over?.type ? undefined : e.over);
const clausesIn = (e) => [e.clauses, setIn(e)?.clauses, ...setIn(e)?.steps ?? []].filter(Boolean);

/** An expression's parts, each with how many sets further in it stands. */
function partsOf(e) {
  const { args = [], and = [], or = [], by = [], not, left, operand, of, term, each, over } = e;
  return [
    ...same([...and, ...or, ...by, not, left, operand, of, each, over?.type && over, setIn(e)?.of]),
    ...term ? [[term, -(e.up ?? 0)]] : [],
    ...(over ? inside : same)(args),
    ...inside(clausesIn(e).flatMap(clauseParts)),
  ];
}

/** Whether some part passes a test, which is also given how many sets deep the part is. */
function some(e, test, depth = 0) {
  return test(e, depth) || partsOf(e).some(([part, more]) => some(part, test, depth + more));
}

const isOfGroup = (e) => e.window || (e.summary && !e.over);

/** Whether an expression reads the row that is `up` levels outside its own. */
export function reads(e, up = 0) {
  if (e.path && !e.of && (e.up ?? 0) === up) return true;
  if (up === 0 && (isOfGroup(e) || e.each || setIn(e)?.reach)) return true;
  return partsOf(e).some(([part, more]) => up + more >= 0 && reads(part, up + more));
}

export const hasWindow = (e) => some(e, ({ window }, depth) => depth === 0 && window !== undefined);

/** The summaries and windows that a query computes for every row, wherever they stand in it. */
export function eagerParts(clauses) {
  const found = new Set();
  for (const part of clauseParts(clauses)) {
    some(part, (e, depth) => void (depth === 0 && isOfGroup(e) && found.add(e)));
  }
  return [...found];
}

export function canFail(e) {
  return some(e, ({ call, window, args, type }) => {
    if (call === "SHIFT" || call === "FROM_UNIX" || window === "RUNNING_SUM") return true;
    if (call === undefined) return false;
    if (call === type.kind.toUpperCase()) return /^(str|float|datetime)$/.test(args[0].type.kind);
    return type.kind === "int" && /^([-+*]|NEGATE|DIV|ABS|ROUND)$/.test(call);
  });
}

const conjuncts = (e) => e.and?.flatMap(conjuncts) ?? [e];
const readsOutside = (e) => [1, 2].some((up) => reads(e, up));

/** What a set asks before it first looks outside may be asked of every row, once. */
function failsBeforeJoin({ filter, order = [] }) {
  const parts = [...filter ? conjuncts(filter) : [], ...order];
  const first = parts.findIndex(readsOutside);
  return parts.slice(0, first < 0 ? undefined : first).some(canFail);
}

/** The model filters only the rows that EACH leaves, and ziq may filter first. */
function failsBeforeEach({ members = [], filter }) {
  return members.some(({ each }) => each) && filter !== undefined && canFail(filter);
}

function failsEarly(e, depth: number) {
  const mayBeJoinKey = depth > 0 && /^(=|IN)$/.test(e.operator) && readsOutside(e);
  return ((mayBeJoinKey || !reads(e)) && canFail(e)) ||
    clausesIn(e).some((clauses) => failsBeforeJoin(clauses) || failsBeforeEach(clauses));
}

/** A datetime that is stored in a date is cast, which can fail. */
function storedBy(cell) {
  const { member, computed = cell } = cell;
  const isCast = member.kind === "date" && computed.type?.kind === "datetime";
  return isCast ? { call: "DATE", args: [computed], type: member } : computed;
}

function expressionsOf({ query: { clauses, steps = [], edits = [], tuples = [] } }) {
  const stored = [...edits, ...tuples.flat()].map(storedBy);
  return [...[clauses, ...steps].flatMap(clauseParts), ...stored];
}

/** Whether a part of a statement can fail that ziq is free to compute before any row asks for it. */
export function mayFailEarly(steps) {
  return steps.some(({ query }) => failsBeforeEach(query.clauses ?? {})) ||
    steps.flatMap(expressionsOf).some((e) => some(e, failsEarly));
}

/** Whether a statement has sets inside each other this many deep. */
export function nests(steps, levels: number) {
  const isDeep = (e, depth) => clausesIn(e).length > 0 && depth + 1 >= levels;
  return steps.flatMap(expressionsOf).some((e) => some(e, isDeep));
}

// @ts-check
// Writes ZiQL. Names and values are always quoted as needed, so they cannot become syntax.
import { WORD_ROLES } from "./words.js";
/** @import { Member, Struct } from "./model.js" */

/** @typedef {{path: string, test: string, value: string}} Condition `path` is ZiQL already. */

/** @param {string} text */
export function name(text) {
  const isBare = /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u.test(text) &&
    WORD_ROLES.get(text.toUpperCase()) !== "keyword";
  return isBare ? text : `\`${text.replaceAll("`", "``")}\``;
}

/** @param {string} text */
export function quote(text) {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

/**
 * A member wins over a keyword of the same spelling, so this finds another spelling.
 * @param {Struct} struct
 */
export function countKeyword({ members }) {
  return ["COUNT", "Count", "cOUNT"].find((word) => members.every(({ name }) => name !== word)) ??
    "count";
}

/**
 * What a condition can test: each member, and those one link away.
 * @param {Struct} struct
 * @param {Struct[]} structs
 */
export function pathsOf(struct, structs) {
  /** @type {Map<string, Member>} */
  const paths = new Map(struct.members.map((member) => [name(member.name), member]));
  for (const link of struct.members) {
    for (const member of structs.find(({ name }) => name === link.target)?.members ?? []) {
      if (member.target === null) paths.set(`${name(link.name)}.${name(member.name)}`, member);
    }
  }
  return paths;
}

export const EMPTINESS = ["is empty", "is not empty"];

/** @param {Member} member */
export function testsFor({ kind, array }) {
  if (kind === "link") return EMPTINESS.toReversed();
  if (array) return ["has", ...EMPTINESS];
  const words = kind === "str" ? ["contains", "starts with", "ends with"] : [];
  const order = kind === "bool" || kind === "uuid" ? [] : ["<", "<=", ">", ">="];
  return [...words, "=", "!=", ...order, ...EMPTINESS];
}

/**
 * @param {Member} member
 * @param {string} text
 */
function literal({ kind }, text) {
  if (kind === "str") return quote(text);
  const isBare = /^(?:-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|true|false)$/i.test(text.trim());
  return isBare ? text.trim() : quote(text.trim());
}

/**
 * The conditions that are complete, as ZiQL.
 * @param {Condition[]} conditions
 * @param {Map<string, Member>} paths
 */
export function spellConditions(conditions, paths) {
  return conditions.flatMap(({ path, test, value }) => {
    const member = paths.get(path);
    if (member === undefined || !testsFor(member).includes(test)) return [];
    if (EMPTINESS.includes(test)) return [`${path} ${test === EMPTINESS[0] ? "=" : "!="} null`];
    if (value === "" && !(member.kind === "str" && test.endsWith("="))) return [];
    const operand = literal(member, String(value));
    if (test === "has") return [`${path} IN [${operand}]`];
    return [`${path} ${test.replace(" ", "").toUpperCase()} ${operand}`];
  });
}

/**
 * @param {Struct} struct
 * @param {{window?: string, members?: string[], tests?: string[], order?: string}} parts
 */
export function grab(struct, { window = "", members = [], tests = [], order = "" }) {
  const inside = [window, members.join(", ")].filter(Boolean).join("; ");
  const filter = tests.join(" AND ");
  return [
    "GRAB",
    name(struct.name),
    inside && `[${inside}]`,
    filter && `{${filter}}`,
    order && `|${order}|`,
  ]
    .filter(Boolean).join(" ");
}

// Types and scopes, for the makers of random expressions.
//
// A type is `{ kind, many, target }`, as a member is. A scope says what an expression may read:
// the `members` of a `struct`, its `entity`, earlier `terms`, and the `outer` scope. After grouping
// it has the `rows` that summaries read instead, and among the members it allows `windows`.
import { membersOf } from "./reads.ts";

export const plain = (kind: string) => ({ kind, many: false });
export const linkTo = (target, many = false) => ({ kind: "link", many, target });
export const BOOL = plain("bool");

export const isOwnPath = (e) => e.path !== undefined && !e.operator && !e.up && !e.of;
export const arrayOf = (type) => ({ ...type, many: true });
export const typeFrom = ({ kind, many = false, target }) => ({ kind, many, target });
export const isAlike = (a, b) => a.kind === b.kind && !a.many === !b.many && a.target === b.target;

export function scopeOf(struct, outer?) {
  const entity = struct && !struct.isSummary ? struct.entity ?? struct : undefined;
  const members = struct ? membersOf(struct) : [];
  return { struct, members, entity, terms: [], outer };
}

/** The same level, with only these terms to read. */
export const narrowed = (scope, terms = []) => ({
  ...scope,
  members: [],
  entity: undefined,
  rows: undefined,
  windows: false,
  terms,
});

// What a schema's rules mean, and random ones.
//
// A struct may have `keys`, each `{ members, unique }`, and `implications`, each two members of
// which the second must hold something if the first does. A member may have `cascade`, `nocase`,
// `updated`, an enum's `values`, and a `forbidden` value.
import type { Random } from "../../support/random.ts";
import { Refused } from "./outcomes.ts";
import { live, Reader } from "./reads.ts";
import { caseless, identity, randomValue } from "./values.ts";

/** The clock stands still in a history with rules. */
export const NOW = "2030-01-02T03:04:05.000000";

const stored = (struct) => struct.members.filter(({ reverses }) => !reverses);
const isEmpty = (value) => value === null || (Array.isArray(value) && value.length === 0);

/** A text for a row's values in some members, or undefined if one is null. */
export function keyIn(row, members, reader = new Reader()) {
  const values = members.map((member) => caseless(member, reader.get(row, member)));
  return values.includes(null) ? undefined : identity(values);
}

export function checkUnique(struct, members) {
  const reader = new Reader();
  const keys = live(struct.rows).flatMap((row) => keyIn(row, members, reader) ?? []);
  if (new Set(keys).size < keys.length) throw new Refused("unique");
}

export function checkListed({ values }, value) {
  if (values && [value ?? []].flat().some((text) => !values.includes(text))) {
    throw new Refused("enum");
  }
}

export function checkRules(struct) {
  const reader = new Reader();
  for (const { members, unique } of struct.keys ?? []) if (unique) checkUnique(struct, members);
  const ruled = struct.members.filter((member) => member.values ?? member.forbidden !== undefined);
  for (const row of struct.implications?.length || ruled.length ? live(struct.rows) : []) {
    for (const [first, second] of struct.implications ?? []) {
      if (!isEmpty(reader.get(row, first)) && isEmpty(reader.get(row, second))) {
        throw new Refused("check");
      }
    }
    for (const member of ruled) {
      checkListed(member, reader.get(row, member));
      const isForbidden = member.forbidden !== undefined &&
        keyIn(row, [member], reader) === identity([caseless(member, member.forbidden)]);
      if (isForbidden) throw new Refused("check");
    }
  }
}

/** Deletes all that cascades from some rows that were just deleted. */
export function cascade(model, deleted) {
  const gone = new Set(deleted);
  for (let count = 0; count < (count = gone.size);) {
    for (const { members, rows } of model.structs) {
      const links = members.filter(({ cascade }) => cascade);
      for (const row of live(rows)) {
        if (!links.some(({ slot }) => gone.has(row[slot]))) continue;
        model.set(row, "deleted", true);
        gone.add(row);
      }
    }
  }
}

/** Adds one rule to a struct, or takes one away. Its rows may then break it. */
export function changeRule(random: Random, model, struct) {
  const member = random.pick(stored(struct));
  const single = stored(struct).filter(({ many }) => !many);
  const roll = random.next();
  if (member === undefined) return;
  if (roll < 0.3) {
    const members = [...new Set(random.list(2, 3, () => random.pick(single)))];
    const others = (struct.keys ?? []).filter((key) => key.members[0] !== members[0]).slice(-2);
    const added = members.length > 1 ? [{ members, unique: random.chance(0.5) }] : [];
    model.set(struct, "keys", [...others, ...added]);
  } else if (roll < 0.36) {
    model.set(
      struct,
      "implications",
      random.chance(0.7) ? [[member, random.pick(stored(struct))]] : [],
    );
  } else if (member.target) model.set(member, "cascade", !member.many && !member.cascade);
  else if (member.kind === "str" && roll < 0.75) {
    model.set(member, "nocase", !member.nocase);
    model.set(member, "spread", "cased");
  } else if (member.kind === "str" && member.initial === undefined && !member.unique) {
    model.set(member, "values", member.values ? undefined : ["ann", "ANN", "bo", "it's", ""]);
    model.set(member, "forbidden", undefined);
  } else if (member.kind === "datetime" && !member.many && !member.unique) {
    model.set(member, "updated", !member.updated);
    model.set(member, "initial", member.updated ? NOW : undefined);
  } else if (!member.many && !member.values && member.kind !== "bool") {
    model.set(member, "forbidden", randomValue(random, member.kind, "few"));
  }
}

/** Takes away the rules about a member that is dropped, or whose type changes. */
export function dropRules(model, struct, member) {
  model.set(struct, "keys", struct.keys?.filter(({ members }) => !members.includes(member)));
  model.set(struct, "implications", struct.implications?.filter((pair) => !pair.includes(member)));
  for (const flag of ["cascade", "nocase", "values", "updated", "forbidden"]) {
    model.set(member, flag, undefined);
  }
  if (member.spread === "cased") model.set(member, "spread", "few");
}

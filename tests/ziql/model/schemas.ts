// Random schemas, and random migrations of the model.
import { Random } from "../../support/random.ts";
import { live, Reader } from "./reads.ts";
import { changeRule, dropRules } from "./rules.ts";
import { spellName } from "./spell.ts";
import { exported, fitsInt, KINDS, literal, randomValue, SPREADS } from "./values.ts";

const STRUCT_NAMES = ["User", "Post", "T", "Été", "constructor", "two words", "Order", "Set"];
const MEMBER_NAMES = [..."abcdefghijklm", "from", "at", "to", "count", "not", "in", "desc", "asc"]
  .concat(["skip", "and", "or", "pop", "null", "__proto__", "toString", "größe", "a b", "x`y"]);

let slots = 0;

function freeName(random: Random, names: string[], taken) {
  return random.pick(names.filter((name) => !taken.some((each) => each.name === name)));
}

function randomMember(random: Random, structs, struct, indexed: boolean) {
  const name = freeName(random, MEMBER_NAMES, struct.members);
  const many = random.chance(0.25);
  const member = { name, many, slot: `slot${slots++}`, nulls: random.pick([0, 0, 0.1, 0.6]) };
  if (random.chance(0.3)) {
    Object.assign(member, { kind: "link", target: random.pick(structs), many: random.chance(0.5) });
  } else {
    member.kind = random.pick([...KINDS, "int", "int", "float", "str", "str"]);
    member.spread = random.pick(SPREADS);
    const value = () => randomValue(random, member.kind, "nasty");
    if (random.chance(0.2)) member.initial = many ? random.list(1, 2, value) : value();
  }
  if (member.many) return member;
  member.required = !member.target && random.chance(0.1);
  member.indexed = indexed && random.chance(0.6);
  const varied = member.kind !== "bool" && member.initial === undefined;
  member.unique = indexed && varied && random.chance(member.target ? 0.1 : 0.25);
  return member;
}

function randomBackLink(random: Random, structs, struct) {
  const links = structs.flatMap((owner) =>
    owner.members.filter((link) => link.target === struct && !link.reverses)
      .map((reverses) => ({ target: owner, reverses }))
  );
  const name = freeName(random, MEMBER_NAMES, struct.members);
  return links.length === 0 ? [] : [{ name, kind: "link", many: true, ...random.pick(links) }];
}

export function randomStructs(random: Random, indexed: boolean) {
  const structs = [];
  for (let count = random.int(1, 3); count > 0; count--) {
    structs.push({ name: freeName(random, STRUCT_NAMES, structs), members: [], rows: [] });
  }
  for (const [index, struct] of structs.entries()) {
    for (let count = random.int(4, 9); count > 0; count--) {
      const member = randomMember(random, structs, struct, indexed);
      // Only a link to an earlier struct can be required, or no first entity could be added.
      if (member.target && !member.many && structs.indexOf(member.target) < index) {
        member.required = !member.unique && random.chance(0.3);
      }
      struct.members.push(member);
    }
  }
  for (const struct of [...structs, ...structs]) {
    if (random.chance(0.6)) struct.members.push(...randomBackLink(random, structs, struct));
  }
  return structs;
}

/** `earlier` has the names that some structs and members had before. */
export function schemaText(random: Random, structs, earlier = new Map()) {
  // The same check must always be spelled the same.
  const fixed = (kind, value) => literal(new Random(0), kind, value);
  const quoted = ({ name }) => `\`${name.replaceAll("`", "``")}\``;
  const was = (thing) => earlier.has(thing) ? ` @was(${spellName(earlier.get(thing))})` : "";
  const typeOf = ({ kind, target, values }) =>
    values
      ? `enum(${values.map((text) => fixed(kind, text)).join(" ")})`
      : target
      ? spellName(target.name)
      : kind;
  const declaration = (member) => {
    const { name, kind, many, reverses, initial, updated, forbidden, indexed } = member;
    return `${spellName(name)}: ${many ? "[]" : ""}${typeOf(member)}` +
      (reverses ? `.${spellName(reverses.name)}` : "") +
      (initial === undefined || updated ? "" : ` = ${literal(random, kind, initial)}`) +
      ["required", "unique", "cascade", "nocase", "updated"].map((flag) =>
        member[flag] ? ` @${flag}` : ""
      ).join("") +
      (indexed ? " @index" : "") +
      (forbidden === undefined ? "" : ` @check {${quoted(member)} != ${fixed(kind, forbidden)}}`) +
      was(member);
  };
  const parts = ({ members, keys = [], implications = [] }) => [
    ...members.map(declaration),
    ...keys.map(({ members, unique }) =>
      `@${unique ? "unique" : "index"}(${members.map(quoted).join(", ")})`
    ),
    ...implications.map(([a, b]) => `@check {${quoted(a)} = null OR ${quoted(b)} != null}`),
  ];
  return structs.map((struct) =>
    `${spellName(struct.name)}${was(struct)} (${parts(struct).join(", ")})`
  ).join("\n");
}

/** For some pairs of types: the new value, and whether it means the same. */
const CONVERSIONS = {
  int: { float: (v) => [Number(v), BigInt(Number(v)) === v], str: (v) => [String(v), true] },
  float: {
    int: (v) =>
      Number.isFinite(v) && fitsInt(BigInt(Math.trunc(v)))
        ? [BigInt(Math.trunc(v)), Number.isInteger(v)]
        : [null, false],
  },
  bool: { int: (v) => [BigInt(v), true], str: (v) => [String(v), true] },
  str: {},
  uuid: { str: (v) => [v, true] },
  date: { datetime: (v) => [`${v}T00:00:00.000000`, true], str: (v) => [v, true] },
  time: { str: (v) => [exported("time", v), true], int: () => [null, false] },
  datetime: { date: (v) => [v.slice(0, 10), v.endsWith("T00:00:00.000000")] },
};

const holdsData = (value) => value !== null && value.length !== 0 || value === "";

function retype(model, struct, member, kind, many) {
  const reader = new Reader();
  const convert = kind === member.kind ? (v) => [v, true] : CONVERSIONS[member.kind][kind];
  let losses = 0;
  for (const row of live(struct.rows)) {
    const items = [reader.get(row, member) ?? []].flat().map(convert);
    const kept = items.flatMap(([value]) => value ?? []);
    if (items.some(([, exact]) => !exact) || (!many && kept.length > 1)) losses++;
    model.set(row, member.slot, many ? kept : kept[0] ?? null);
  }
  dropRules(model, struct, member);
  const cleared = many ? { required: false, unique: false, indexed: false } : {};
  for (const [key, value] of Object.entries({ kind, many, initial: undefined, ...cleared })) {
    model.set(member, key, value);
  }
  return losses;
}

/** Drops members, and the back links that reverse them. Returns how many held data, row by row. */
function dropMembers(model, isDropped) {
  const reader = new Reader();
  let losses = 0;
  for (const struct of model.structs) {
    for (const member of struct.members.filter((each) => isDropped(each) && !each.reverses)) {
      losses += live(struct.rows).filter((row) => holdsData(reader.get(row, member))).length;
      dropRules(model, struct, member);
    }
    const isKept = (member) =>
      !isDropped(member) && !(member.reverses && isDropped(member.reverses));
    model.set(struct, "members", struct.members.filter(isKept));
  }
  return losses;
}

/** Makes one change to the model's schema and data. Returns its renames, and the rows losing data. */
export function migrateAtRandom(random: Random, model, indexed: boolean, ruled = false) {
  const { structs } = model;
  const struct = random.pick(structs);
  if (ruled && random.chance(0.5)) {
    changeRule(random, model, struct);
    return {};
  }
  const member = random.pick(struct.members);
  const change = random.pick(["add", "drop", "rename", "retype", "constrain", "struct", "reorder"]);
  if (member === undefined || (change === "add" && struct.members.length < 14)) {
    const added = random.chance(0.2)
      ? randomBackLink(random, structs, struct)
      : [randomMember(random, structs, struct, indexed)];
    const at = random.int(0, struct.members.length);
    model.set(struct, "members", struct.members.toSpliced(at, 0, ...added));
    for (const { slot, initial } of added.filter(({ initial }) => initial !== undefined)) {
      for (const row of struct.rows) model.set(row, slot, initial);
    }
  } else if (change === "drop") return { losses: dropMembers(model, (each) => each === member) };
  else if (change === "rename") {
    const [oldStruct, oldMember] = [struct.name, member.name];
    model.set(struct, "name", freeName(random, STRUCT_NAMES, structs));
    model.set(member, "name", freeName(random, MEMBER_NAMES, struct.members));
    if (ruled) return { earlier: new Map([[struct, oldStruct], [member, oldMember]]) };
    const pairs = [[oldStruct, struct.name], [
      `${oldStruct}.${oldMember}`,
      `${struct.name}.${member.name}`,
    ]];
    return { rename: Object.fromEntries(pairs) };
  } else if (change === "retype" && !member.reverses) {
    const kind = random.pick([member.kind, ...Object.keys(CONVERSIONS[member.kind] ?? {})]);
    const many = kind === member.kind ? !member.many : member.many;
    return { losses: retype(model, struct, member, kind, many) };
  } else if (change === "constrain" && !member.many) {
    const flag = indexed ? random.pick(["required", "unique", "indexed", "indexed"]) : "required";
    model.set(member, flag, !member[flag]);
    if (flag === "required" && member.required && member.initial !== undefined) {
      for (const row of struct.rows) {
        model.set(row, member.slot, row[member.slot] ?? member.initial);
      }
    }
  } else if (change === "struct" && structs.length > 2) {
    model.set(model, "structs", structs.filter((each) => each !== struct));
    return { losses: live(struct.rows).length + dropMembers(model, (m) => m.target === struct) };
  } else if (change === "struct") {
    const added = { name: freeName(random, STRUCT_NAMES, structs), members: [], rows: [] };
    model.set(model, "structs", [added, ...structs]);
    for (let i = 0; i < 3; i++) {
      added.members.push(randomMember(random, model.structs, added, indexed));
    }
  } else {
    model.set(struct, "members", struct.members.toReversed());
    model.set(model, "structs", structs.toReversed());
  }
  return {};
}

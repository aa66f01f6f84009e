// The rules that are about more than one member: keys, checks and earlier names.
import { declaredAt } from "../../columns/embedded.ts";
import type { Key } from "../../columns/keys/key_columns.ts";
import { findColumn, type Struct } from "../../columns/schema.ts";
import { isPlain } from "../../columns/types.ts";
import { memberLabel, spellName } from "../../plan/spelling.ts";
import type { Scope } from "../bind/scope/scope.ts";
import { bindCheck } from "../bind/write/checks.ts";
import { destinationOf } from "../bind/write/paths.ts";
import type { Name } from "../syntax/tree.ts";
import { type Mark, marksOf } from "./marks.ts";
import type { WrittenMembers, WrittenStruct } from "./syntax.ts";

interface Marked {
  readonly name: Name;
  readonly marks: readonly Mark[];
}

function keyMember(scope: Scope, struct: Struct, word: Name, path: readonly Name[]): number {
  const { column } = destinationOf(scope, struct, scope.column(struct, path[0]!), path.slice(1));
  const { type } = declaredAt(struct, column);
  if (isPlain(type) || type.kind === "link") return column;
  const what = type.kind === "array"
    ? "an array"
    : type.kind === "struct"
    ? "an embedded struct"
    : "any";
  const reason = `@${word.text} does not apply to ${memberLabel(struct, column)}, which is ${what}`;
  return scope.fail(reason, path.at(-1)!, type.kind === "struct" ? "name its fields" : undefined);
}

/** The keys of a struct that has no key columns yet. Some may be of one member. */
export function bindKeys(scope: Scope, struct: Struct, { marks }: WrittenStruct): Key[] {
  const keys = new Map<string, Key>();
  for (const { kind, word, paths } of marks) {
    if (kind !== "unique" && kind !== "index") continue;
    const columns = new Set<number>();
    for (const path of paths) {
      const column = keyMember(scope, struct, word, path);
      if (columns.has(column)) {
        scope.fail(`${memberLabel(struct, column)} is named twice`, path[0]!);
      }
      columns.add(column);
    }
    const name = [...columns].join();
    keys.set(name, {
      columns: [...columns],
      unique: kind === "unique" || !!keys.get(name)?.unique,
    });
  }
  return [...keys.values()];
}

/** The parts of a member or a struct that its `@check` and `@was` give. */
export function checksAndNames(written: Marked): Pick<Struct, "checks" | "was"> {
  const checks = [...new Set(marksOf(written, "check").map(({ check }) => check!.text))];
  const was = earlierNames(written).map(({ text }) => text);
  return { ...checks.length > 0 && { checks }, ...was.length > 0 && { was } };
}

function earlierNames(written: Marked): Name[] {
  return marksOf(written, "was").flatMap(({ paths }) => paths.flat());
}

/** Refuses earlier names that would not tell a migration what to do. */
export function checkEarlierNames(scope: Scope, siblings: ReadonlyMap<string, Marked>): void {
  const heirs = new Map<string, string>();
  for (const [heir, written] of siblings) {
    for (const name of earlierNames(written)) {
      const old = spellName(name.text);
      if (heirs.has(name.text)) scope.fail(`${old} is named by another @was too`, name);
      if (name.text === "id" && "type" in written) scope.fail("id cannot be renamed", name);
      for (let next: string | undefined = heir; next !== undefined; next = heirs.get(next)) {
        if (next !== name.text) continue;
        const hint = "names are swapped once, with --rename";
        scope.fail(`@was(${old}) leads back to ${spellName(heir)}`, name, hint);
      }
      heirs.set(name.text, heir);
    }
  }
}

/** Reports what is wrong with any check of a struct. `scope` has the whole schema, and `text` its text. */
export function tryChecks(
  scope: Scope,
  text: string,
  struct: Struct,
  written: WrittenStruct,
): void {
  const tryOwn = (marked: Marked, column?: number): void => {
    for (const { check } of marksOf(marked, "check")) {
      bindCheck(scope, text, struct, check!.filter, column);
    }
  };
  const tryMembers = (members: WrittenMembers, parent?: number): void => {
    for (const [name, member] of members) {
      const column = findColumn(struct, name, parent);
      tryOwn(member, column);
      if (member.arrays === 0 && !("text" in member.type)) tryMembers(member.type, column);
    }
  };
  tryMembers(written.members);
  tryOwn(written);
}

// Foreign keys as links. SQLite itself finds each row's parent, by its own rules of comparison.
import { foldSql, type ForeignKey, type Index, type Table } from "./catalog.ts";

export interface Link {
  readonly child: Table;
  readonly parent: Table;
  readonly columns: readonly number[];
  /** The link takes the place of its one column, unless another link has. */
  readonly replaces: number | undefined;
  readonly member: string;
  readonly backLink: string;
  readonly onDelete: string;
  /** SQL for a value of the parent `p` of the row `t`. */
  lookUp(value: string): string;
  /** SQL for whether the row `t` names a parent that is not there. */
  dangles(): string;
}

const COLLATIONS = ["BINARY", "NOCASE", "RTRIM"];

/** The first of some names that is free, or else the last with a number. It is then taken. */
export function claimName(taken: Set<string>, ...wanted: string[]): string {
  let name = wanted.find((name) => !taken.has(foldSql(name)));
  for (let n = 2; name === undefined || taken.has(foldSql(name)); n++) {
    name = `${wanted.at(-1)}_${n}`;
  }
  taken.add(foldSql(name));
  return name;
}

/** The parent's unique index that a key names, and the child's column for each part of it. */
function matchKey(child: Table, parent: Table, key: ForeignKey): [Index, number[]] | undefined {
  const own = key.columns.map((name) => child.columnNamed(name));
  const named = key.parentColumns.map((name) => parent.columnNamed(name));
  const index = parent.indexes.find(({ isUnique, isPrimary, parts }) =>
    isUnique && parts?.length === own.length &&
    parts.every(({ collation }) => COLLATIONS.includes(collation)) &&
    (named.length === 0
      ? isPrimary
      : named.every((at) => parts.some(({ column }) => column === at)))
  );
  if (index === undefined || own.includes(-1)) return undefined;
  return [
    index,
    named.length === 0 ? own : index.parts!.map(({ column }) => own[named.indexOf(column)]!),
  ];
}

/** `names` has, by table, the names that are taken. `refused` hears why a key is no link. */
export function findLinks(
  tables: readonly Table[],
  names: ReadonlyMap<Table, Set<string>>,
  refused: (child: Table, message: string) => void,
): Link[] {
  const byName = new Map(tables.map((table) => [foldSql(table.name), table]));
  const found = tables.flatMap((child) => {
    const replaced = new Set<number>();
    const seen = new Set<string>();
    return child.foreignKeys.flatMap((key): Omit<Link, "backLink">[] => {
      const parent = byName.get(foldSql(key.parent));
      const [index, columns] = (parent && matchKey(child, parent, key)) ?? [];
      if (parent === undefined || index === undefined || columns === undefined) {
        const why = parent === undefined ? "is not among the tables" : "has no such unique key";
        const label = `${child.name}.${key.columns.join(" and ")}`;
        refused(child, `the foreign key ${label} is not a link, because ${key.parent} ${why}`);
        return [];
      }
      if (seen.size === seen.add(`${columns} ${index.name} ${parent.name}`).size) return [];
      const replaces = columns.length === 1 && !replaced.has(columns[0]!) ? columns[0] : undefined;
      if (replaces !== undefined) replaced.add(replaces);
      const member = child.columns[replaces!]?.name ?? claimName(names.get(child)!, parent.name);
      const lookUp = (value: string): string => {
        parent.prepareLookup(index);
        // The plus leaves the conversion of values to the parent's column, as a foreign key does.
        const tests = index.parts!.map(({ column, collation }, i) =>
          `${parent.column("p", column)} COLLATE ${collation} = +${child.column("t", columns[i]!)}`
        );
        return `(SELECT ${value} FROM ${parent.from("p")} WHERE ${tests.join(" AND ")})`;
      };
      const given = columns.map((column) => `${child.column("t", column)} IS NOT NULL`);
      const dangles = (): string => `${given.join(" AND ")} AND ${lookUp("1")} IS NULL`;
      return [{
        child,
        parent,
        columns,
        replaces,
        member,
        onDelete: key.onDelete,
        lookUp,
        dangles,
      }];
    });
  });
  const byChild = Map.groupBy(found, ({ child }) => child);
  return found.map((link) => {
    const { child, parent, member } = link;
    const isOnly = byChild.get(child)!.filter((other) => other.parent === parent).length === 1;
    const wanted = [...isOnly ? [child.name] : [], `${child.name}_${member}`];
    return { ...link, backLink: claimName(names.get(parent)!, ...wanted) };
  });
}

// Columns of keys as links.
import { looseLookup } from "../../../codecs/read/typing/mapping.ts";
import { builderFor, ListBuilder } from "../../../columns/builder.ts";
import { convertVector } from "../../../columns/cast/exact.ts";
import { plainTexts } from "../../../columns/any/convert.ts";
import { toText } from "../../../columns/cast/print.ts";
import { columnsUnder, findStruct, type Member, type Struct } from "../../../columns/schema.ts";
import { SEVERAL_ROWS, type Table } from "../../../columns/source.ts";
import { elementOf, isScalar, type ScalarKind, type ValueType } from "../../../columns/types.ts";
import { isNull, valueAt, type Vector } from "../../../columns/vector.ts";
import type { KeyLink } from "../../../sources/plain/column_file.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { ZiqError } from "../../../text/error.ts";
import { counted, quoted } from "../../../text/printable.ts";
import { nameHint } from "../../../ziql/bind/scope/scope.ts";

export interface NamedLink extends KeyLink {
  readonly struct: string;
}

/** A link between the columns of two structs. */
export interface Link {
  readonly struct: string;
  readonly column: number;
  /** What the file's column holds. */
  readonly keyType: ValueType;
  readonly target: string;
  readonly keyColumn: number;
}

/** `Struct.name` as its parts, if it starts with one of `structs`. */
function splitQualified(text: string, structs: readonly string[]): [string | undefined, string] {
  const struct = structs.findLast((name) => text.startsWith(`${name}.`));
  return [struct, struct === undefined ? text : text.slice(struct.length + 1)];
}

/** Reads `A.member=B.key`. Where there is only one struct that it could be, that may be left out. */
export function parseLink(from: string, to: string, files: string[], stored: string[]): NamedLink {
  const [struct = files.length === 1 ? files[0] : undefined, member] = splitQualified(from, files);
  const all = [...new Set([...files, ...stored])];
  const others = all.length === 1 ? all : all.filter((name) => name !== struct);
  const [target = others.length === 1 ? others[0] : undefined, key] = splitQualified(to, all);
  if (struct !== undefined && target !== undefined) return { struct, member, target, key };
  const reason = `cannot tell which struct ${quoted(struct === undefined ? from : to)} is in`;
  const hint = `write --link STRUCT.MEMBER=STRUCT.KEY; the structs are ${all.join(", ")}`;
  throw new ZiqError("invalid", reason, { hint });
}

function columnNamed(struct: Struct, name: string): number {
  const columns = [...columnsUnder(struct)].filter(([name]) => name !== "");
  const column = looseLookup(columns)(name);
  if (column !== undefined) return column;
  const reason = `${struct.name} has no member ${quoted(name)} to link by`;
  const hint = nameHint(name, columns.map(([name]) => name), "members");
  throw new ZiqError("invalid", reason, { hint });
}

function checkPlain({ name, members }: Struct, column: number, type: ValueType): void {
  if (members[column]!.embeds === undefined && (isScalar(type) || type.kind === "json")) return;
  const reason = `cannot link by ${name}.${members[column]!.name}: it is not a plain value`;
  throw new ZiqError("invalid", reason);
}

/** The files' structs with their links and back links. A target may be among `stored`. */
export function withLinks(
  structs: readonly Struct[],
  stored: readonly Struct[],
  named: readonly NamedLink[],
): [Struct[], Link[]] {
  const schema = { structs: [...structs, ...stored] };
  const members = new Map(structs.map(({ name, members }) => [name, [...members]]));
  const links = named.map(({ struct, member, target, key, hidesKey, backLink }): Link => {
    const [from, to] = [findStruct(schema, struct)!, findStruct(schema, target)!];
    const [column, keyColumn] = [columnNamed(from, member), columnNamed(to, key)];
    const { name, type: keyType } = from.members[column]!;
    checkPlain(from, column, elementOf(keyType));
    checkPlain(to, keyColumn, to.members[keyColumn]!.type);
    const link = { kind: "link", target } as const;
    const type = keyType.kind === "array" ? { kind: "array", element: link } as const : link;
    members.get(struct)![column] = { name, type };
    if (hidesKey) members.get(target)![keyColumn] = { ...to.members[keyColumn]!, isHidden: true };
    if (backLink !== undefined) {
      const element = { kind: "link", target: struct } as const;
      const added: Member = { name: backLink, type: { kind: "array", element }, backLink: name };
      members.get(target)!.push(added);
    }
    return { struct, column, keyType, target, keyColumn };
  });
  return [structs.map((struct) => ({ ...struct, members: members.get(struct.name)! })), links];
}

/** A value that the other kind cannot hold is null, and so matches nothing. */
function asKind(keys: Vector, from: ValueType, to: ValueType): Vector {
  if (from.kind === to.kind) return keys;
  const [own, kind] = from.kind === "json"
    ? [plainTexts(keys), "str" as const]
    : [keys, from.kind as ScalarKind];
  const lost: number[] = [];
  const converted = convertVector(own, kind, to.kind as ScalarKind, (row) => lost.push(row));
  if (lost.length === 0) return converted;
  const [builder, isLost] = [builderFor(to, keys.length), new Set(lost)];
  for (let row = 0; row < keys.length; row++) {
    if (isLost.has(row)) builder.pushNull();
    else builder.pushRow(converted, row);
  }
  return builder.finish();
}

/** Each segment's keys as row numbers. One that names no row is left out, with a warning. */
export function resolveLink(
  link: Link,
  label: string,
  segments: Iterable<Vector>,
  target: Table,
  report: (diagnostic: Diagnostic) => void,
): Vector[] {
  const own = elementOf(link.keyType);
  const key = target.struct.members[link.keyColumn]!;
  const spelled = (keys: Vector, row: number): string =>
    quoted(
      String(valueAt(keys.kind === "text" ? keys : toText(keys, own), row)),
    );
  let [unmatched, example] = [0, ""];
  const resolved = Array.from(segments, (cells) => {
    const keys = cells.kind === "list" ? cells.child : cells;
    const rows = target.findAll(link.keyColumn, asKind(keys, own, key.type));
    const links = builderFor({ kind: "int" }, keys.length);
    const add = (at: number): boolean => {
      if (rows[at] === SEVERAL_ROWS) {
        const reason =
          `${label} cannot be a link: several rows of ${link.target} have the ${key.name} ${
            spelled(keys, at)
          }`;
        const hint = `a set finds them all, as in ${link.target} {${key.name} = ^MEMBER}`;
        throw new ZiqError("constraint", reason, { hint });
      }
      if (rows[at]! >= 0) links.push(rows[at]!);
      else if (!isNull(keys, at) && unmatched++ === 0) example = spelled(keys, at);
      return rows[at]! >= 0;
    };
    if (cells.kind !== "list") {
      for (let row = 0; row < keys.length; row++) if (!add(row)) links.pushNull();
      return links.finish();
    }
    const lists = new ListBuilder(links, cells.length);
    for (let row = 0; row < cells.length; row++, lists.endRow()) {
      for (let at = cells.offsets[row]!; at < cells.offsets[row + 1]!; at++) add(at);
    }
    return lists.finish();
  });
  if (unmatched > 0) {
    const message = `${label} links to nothing for ${counted(unmatched, "value")} that no ` +
      `${link.target} has as its ${key.name}, such as ${example}`;
    report({ severity: "warning", message });
  }
  return resolved;
}

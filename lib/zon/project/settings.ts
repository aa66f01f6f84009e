// The keys of ziq.zon that describe a project's files.
import { dirname, resolve } from "node:path";
import { encodeUtf8 } from "../../text/utf8.ts";
import { Declarations } from "../../zig/types/reader.ts";
import type { StructType } from "../../zig/types/model.ts";
import { throwErrors } from "../syntax/findings.ts";
import { parseTree } from "../syntax/parser.ts";
import { type Node, ROOT, type Tree } from "../syntax/tree.ts";
import { TypedReader } from "../typed/reader.ts";
import { settingsText } from "./settings_file.ts";

/** The fields that are read here, as Zig declares fields. */
export const PROJECT_FIELDS = `
/// The types of ZON files that the source does not name, such as those loaded at run time.
zon: []const struct {
    /// A glob, from the folder of ziq.zon.
    files: []const u8,
    /// The Zig file or directory that declares the type. By default, the whole project.
    types: ?[]const u8 = null,
    /// A type's name, or an expression such as \`[]const Level\`.
    type: []const u8,
    /// Allow fields that the type does not have.
    ignore_unknown_fields: bool = false,
} = &.{},
/// The root files of modules that cannot be told from build.zig.
modules: []const struct {
    /// As in \`@import("engine")\`.
    name: []const u8,
    /// From the folder of ziq.zon.
    file: []const u8,
} = &.{},
/// The schema that an editor checks .ziql files against.
schema: ?[]const u8 = null,
`;

export interface TypeRule {
  readonly files: string;
  readonly types: string | null;
  readonly type: string;
  readonly ignore_unknown_fields: boolean;
  /** Where the rule is written. */
  readonly node: Node;
}

export interface ProjectSettings {
  readonly tree: Tree;
  readonly folder: string;
  readonly rules: readonly TypeRule[];
  /** With absolute paths, as is `schema`. */
  readonly modules: ReadonlyMap<string, string>;
  readonly schema: string | undefined;
}

interface Written {
  readonly zon: Omit<TypeRule, "node">[];
  readonly modules: { name: string; file: string }[];
  readonly schema: string | null;
}

/** The struct that some fields make. */
export function structWith(fields: string): StructType {
  const bytes = encodeUtf8(`const Settings = struct {${fields}};`);
  return new Declarations([{ path: "", bytes }]).find("Settings") as StructType;
}

/** Reads those keys, and throws one error for all that is wrong with them. */
export function readProjectSettings(path: string, text: string): ProjectSettings {
  const tree = parseTree(settingsText(text), { path });
  const folder = resolve(dirname(path));
  const type = structWith(PROJECT_FIELDS);
  const given = tree.hasFields(ROOT) ? tree.fields(ROOT) : new Map<string, Node>();
  const reader = new TypedReader(tree, {});
  const { zon = [], modules = [], schema }: Partial<Written> = Object.fromEntries(
    type.fields.filter(({ name }) => given.has(name)).map(({ name, type }) => [
      name,
      reader.readField(name, given.get(name)!, type),
    ]),
  );
  throwErrors("invalid", reader.diagnostics());
  const nodes = zon.length === 0 ? [] : tree.children(given.get("zon")!);
  return {
    tree,
    folder,
    rules: zon.map((rule, index) => ({ ...rule, node: nodes[index]! })),
    modules: new Map(modules.map(({ name, file }) => [name, resolve(folder, file)])),
    schema: schema ? resolve(folder, schema) : undefined,
  };
}

import { ZiqError } from "../../text/error.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import {
  deleteEach,
  deleteValue,
  insertInEach,
  insertItem,
  keepFormatted,
  moveValue,
  setEach,
  setValue,
} from "./edits.ts";
import { differences, sameNode } from "./equality.ts";
import { evaluate, isInteger } from "../evaluate.ts";
import { formatTree } from "../format/format.ts";
import { wholeFragment } from "./fragment.ts";
import { inlineImports, linkImports } from "../syntax/imports.ts";
import { mergeTrees } from "./merge.ts";
import { takenOptions, type ZonParseOptions } from "../options.ts";
import { parseTree } from "../syntax/parser.ts";
import {
  follow,
  followEach,
  matches,
  parsePath,
  parsePattern,
  showPath,
  spellPath,
  type ZonPath,
} from "../path.ts";
import { findText, replaceText, type ZonSearchOptions } from "./search.ts";
import { stringifyZon } from "../stringify.ts";
import { Kind, type Node, ROOT, type Tree } from "../syntax/tree.ts";
import type { ZonEnum, ZonStruct, ZonValue } from "../value.ts";

/** One place where two documents differ. */
export interface ZonDifference {
  /** Where, as a path. */
  readonly path: string;
  /** The value in the first document; missing if it was added. */
  readonly before?: ZonValue;
  /** The value in the second document; missing if it was removed. */
  readonly after?: ZonValue;
}

/** How to save a document. */
export interface ZonSaveOptions {
  /** The file to write. By default, the one that the document came from. */
  readonly path?: string;
  /** Keep the old content: in this file, or with `true` in the path plus `.bak`. */
  readonly backup?: boolean | string;
  /** Write even over a file that has changed since it was read, or that was never read. */
  readonly overwrite?: boolean;
}

/**
 * ZON text that is read and edited by path. An edit changes only the bytes that it must, and a
 * formatted text stays formatted. One that fails changes nothing.
 *
 * A getter returns undefined for a missing path, and throws if the value is of another type. An
 * edit takes what `stringifyZon` does, or a `ZonDocument`, which keeps its spelling and comments.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ZonDocument } from "../mod.ts";
 *
 * const document = ZonDocument.parse(".{ .port = 80, .mask = 0xff } // server\n");
 * document.set("port", document.getNumber("port")! + 1).append("hosts", "a");
 * assert.equal(`${document}`, '.{ .port = 81, .mask = 0xff, .hosts = .{"a"} } // server\n');
 * ```
 */
export class ZonDocument {
  #tree: Tree;
  #options: ZonParseOptions;
  /** The tree with its imports filled in, once something has read a value. */
  #whole: Tree | undefined;
  /** The file that was last read or written, and what it held. */
  #stored: { path: string; bytes: Uint8Array } | undefined;

  private constructor(source: string | Uint8Array, options: ZonParseOptions) {
    this.#options = takenOptions(options);
    this.#tree = this.#parse(source);
  }

  /** Makes a document from ZON text. */
  static parse(source: string | Uint8Array, options: ZonParseOptions = {}): ZonDocument {
    return new ZonDocument(source instanceof Uint8Array ? new Uint8Array(source) : source, options);
  }

  /** Makes a formatted document from a plain value. */
  static from(value: unknown, options: ZonParseOptions = {}): ZonDocument {
    return new ZonDocument(`${stringifyZon(value, { extensions: options.extensions })}\n`, options);
  }

  /** Reads a file. */
  static async load(path: string, options: ZonParseOptions = {}): Promise<ZonDocument> {
    options = takenOptions(options);
    const { importReader, readBytes } = await import("./disk.ts");
    const bytes = readBytes(path);
    const document = new ZonDocument(bytes, { readImport: importReader(path), ...options, path });
    document.#stored = { path, bytes };
    return document;
  }

  /** Whether there is a value at a path. */
  has(path: ZonPath): boolean {
    return follow(this.#resolved(), parsePath(path)).exists;
  }

  /** The value at a path, of any type. */
  get(path: ZonPath): ZonValue | undefined {
    return this.#typed(path, "", () => true);
  }

  /** The UTF-8 string at a path. */
  getString(path: ZonPath): string | undefined {
    return this.#typed(path, "a UTF-8 string", (value) => typeof value === "string");
  }

  /** The float at a path, or the integer if a number holds it exactly. */
  getNumber(path: ZonPath): number | undefined {
    return this.#typed(path, "a number that fits an f64", (value) => typeof value === "number");
  }

  /** The integer at a path: a number when that is exact, otherwise a bigint. */
  getInteger(path: ZonPath): number | bigint | undefined {
    return this.#typed(path, "an integer", (_, tree, node) => isInteger(tree, node));
  }

  /** The boolean at a path. */
  getBoolean(path: ZonPath): boolean | undefined {
    return this.#typed(path, "true or false", (value) => typeof value === "boolean");
  }

  /** The name of the enum literal at a path. */
  getEnum(path: ZonPath): string | undefined {
    const isEnum = (_: ZonValue, tree: Tree, node: Node): boolean => tree.kind(node) === Kind.Enum;
    return this.#typed<ZonEnum>(path, "an enum literal", isEnum)?.name;
  }

  /** The items of the tuple at a path. `.{}` has none. */
  getArray(path: ZonPath): ZonValue[] | undefined {
    const items = this.#typed(path, "a tuple", (_, tree, node) => tree.hasItems(node));
    return items === undefined || Array.isArray(items) ? items : [];
  }

  /** The fields of the struct at a path. `.{}` has none. */
  getStruct(path: ZonPath): ZonStruct | undefined {
    return this.#typed(path, "a struct", (_, tree, node) => tree.hasFields(node));
  }

  /** Sets the value at a path, creating any parents that are missing. */
  set(path: ZonPath, value: unknown): this {
    const steps = parsePath(path);
    const given = this.#treeOf(value);
    const { exists, nodes } = follow(this.#tree, steps);
    const isSame = exists && sameNode(this.#tree, nodes.at(-1)!, given, ROOT);
    if (isSame && !(value instanceof ZonDocument)) return this;
    return this.#edited(setValue(this.#tree, steps, wholeFragment(given)));
  }

  /** Removes a field or an item, and tells whether there was one. Comments above it stay. */
  delete(path: ZonPath): boolean {
    const steps = parsePath(path);
    if (!this.has(steps)) return false;
    this.#edited(deleteValue(this.#tree, steps));
    return true;
  }

  /** Moves a value with its comments, to a name that is free or to an index of a tuple. */
  move(from: ZonPath, to: ZonPath): this {
    return this.#edited(moveValue(this.#tree, parsePath(from), parsePath(to)));
  }

  /** Gives a field another name, in place. */
  rename(path: ZonPath, name: string): this {
    const steps = parsePath(path);
    return this.move(steps, [...steps.slice(0, -1), name]);
  }

  /** Adds an item to the end of a tuple, creating the tuple if it is missing. */
  append(path: ZonPath, value: unknown): this {
    const fragment = wholeFragment(this.#treeOf(value));
    return this.#edited(insertItem(this.#tree, parsePath(path), fragment));
  }

  /** Puts an item into a tuple, before the one at `index`. */
  insert(path: ZonPath, index: number, value: unknown): this {
    const steps = parsePath([...parsePath(path), index]).slice(0, -1);
    return this.#edited(insertItem(this.#tree, steps, wholeFragment(this.#treeOf(value)), index));
  }

  /** Removes the item at `index` from a tuple. Unlike `delete`, it throws if there is none. */
  remove(path: ZonPath, index: number): this {
    return this.#edited(deleteValue(this.#tree, parsePath([...parsePath(path), index])));
  }

  /** The paths of the values that a pattern matches: a path with the wildcards `[*]` and `.*`. */
  paths(pattern: string): string[] {
    return matches(this.#resolved(), parsePattern(pattern)).map(({ steps }) => spellPath(steps));
  }

  /** Sets each place of a pattern, and returns how many. Only its steps after the last wildcard are created. */
  setAll(pattern: string, value: unknown): number {
    const places = followEach(this.#tree, parsePattern(pattern));
    this.#edited(setEach(this.#tree, places, wholeFragment(this.#treeOf(value))));
    return places.length;
  }

  /** Adds an item to each tuple of a pattern, and returns how many. */
  appendAll(pattern: string, value: unknown): number {
    const places = followEach(this.#tree, parsePattern(pattern));
    this.#edited(insertInEach(this.#tree, places, wholeFragment(this.#treeOf(value))));
    return places.length;
  }

  /** Removes each value that a pattern matches, and returns how many. */
  deleteAll(pattern: string): number {
    const places = matches(this.#tree, parsePattern(pattern));
    this.#edited(deleteEach(this.#tree, places));
    return places.length;
  }

  /** The paths of the strings that contain `text`, and with `names` of such fields and enum literals. */
  find(text: string, options: ZonSearchOptions = {}): string[] {
    return findText(this.#resolved(), text, options).map(({ steps }) => spellPath(steps));
  }

  /** Replaces `text` wherever `find` finds it in this document, and returns how often. */
  replace(text: string, replacement: string, options: ZonSearchOptions = {}): number {
    const { tree, count } = replaceText(this.#tree, text, replacement, options);
    this.#edited(tree);
    return count;
  }

  /** Merges a value in: structs field by field, while anything else replaces what was there. */
  merge(other: unknown): this {
    return this.#edited(mergeTrees(this.#tree, this.#treeOf(other, true)));
  }

  /** How another document or a plain value differs from this one. */
  diff(other: unknown): ZonDifference[] {
    const [mine, theirs] = [this.#resolved(), this.#treeOf(other, true)];
    const { functions } = other instanceof ZonDocument ? other.#options : this.#options;
    return differences(mine, theirs).map(({ steps, before, after }) => ({
      path: spellPath(steps),
      ...before !== undefined && { before: evaluate(mine, before, this.#options.functions) },
      ...after !== undefined && { after: evaluate(theirs, after, functions) },
    }));
  }

  /** Whether the values are equal, whatever their spelling, comments and order of fields. */
  equals(other: unknown): boolean {
    return sameNode(this.#resolved(), ROOT, this.#treeOf(other, true), ROOT);
  }

  /** Lays the text out as `zig fmt` does. */
  format(): this {
    this.#tree = this.#parse(formatTree(this.#tree));
    this.#whole = undefined;
    return this;
  }

  /** The whole document as a plain value. */
  toValue(): ZonValue {
    return this.get([])!;
  }

  /** The text. Use `toBytes` for a file that may not be UTF-8. */
  toString(): string {
    return decodeUtf8(this.#tree.source);
  }

  /** The exact bytes. */
  toBytes(): Uint8Array {
    return this.#tree.source.slice();
  }

  /** Replaces the file atomically. It refuses if the file has changed since it was read. */
  async save(options: ZonSaveOptions = {}): Promise<void> {
    const [{ path: given, backup, overwrite }, bytes] = [options, this.#tree.source];
    const { isSameFile, saveFile } = await import("./disk.ts");
    const path = given ?? this.#stored?.path ?? this.#options.path;
    if (path === undefined) throw new ZiqError("invalid", "cannot save: the document has no path");
    const stored = this.#stored;
    const known = stored !== undefined && isSameFile(stored.path, path) ? stored.bytes : null;
    saveFile(path, bytes, {
      expected: overwrite ? undefined : known,
      backup: backup === true ? `${path}.bak` : backup || undefined,
    });
    this.#stored = { path, bytes };
  }

  /** Reads the file again, dropping any edits that were not saved. */
  async reload(): Promise<void> {
    const path = this.#stored?.path;
    if (path === undefined) {
      throw new ZiqError("invalid", "cannot reload: the document has no file");
    }
    const fresh = await ZonDocument.load(path, this.#options);
    [this.#tree, this.#options, this.#stored] = [fresh.#tree, fresh.#options, fresh.#stored];
    this.#whole = undefined;
  }

  #parse(source: string | Uint8Array): Tree {
    return parseTree(source, { path: this.#options.path, extensions: this.#options.extensions });
  }

  #resolved(): Tree {
    return this.#whole ??= inlineImports(linkImports(this.#tree, this.#options.readImport));
  }

  /** A value for an edit or a comparison, in this document's dialect. */
  #treeOf(value: unknown, fillsImports = false): Tree {
    const { extensions } = this.#options;
    if (!(value instanceof ZonDocument)) {
      return parseTree(stringifyZon(value, { extensions }), { extensions });
    }
    const tree = fillsImports ? value.#resolved() : value.#tree;
    return extensions || tree.extensions.length === 0
      ? tree
      : parseTree(tree.source, { path: tree.path });
  }

  #edited(tree: Tree): this {
    this.#tree = keepFormatted(this.#tree, tree);
    this.#whole = undefined;
    return this;
  }

  #typed<T extends ZonValue>(
    path: ZonPath,
    expected: string,
    accepts: (value: ZonValue, tree: Tree, node: Node) => boolean,
  ): T | undefined {
    const tree = this.#resolved();
    const { exists, nodes, steps } = follow(tree, parsePath(path));
    if (!exists) return undefined;
    const node = nodes.at(-1)!;
    const value = evaluate(tree, node, this.#options.functions);
    if (accepts(value, tree, node)) return value as T;
    const reason = `${showPath(steps)} is ${tree.describe(node)}, but must be ${expected}`;
    throw new ZiqError("invalid", reason, tree.place(node));
  }
}

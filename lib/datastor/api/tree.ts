import { TextMap } from "../../text/text_map.ts";
import { arrangeForest, forestProblems } from "../inspect/forest.ts";
import { type KeyId, keyText } from "../format/keys.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import type { KeyOf, RowStoreOptions } from "./options.ts";
import type { RowStore, StoreRow } from "./rows_api.ts";
import { type AnyOptions, Rows } from "./rows.ts";
import { Storage } from "./storage.ts";
import type { StoredType } from "./stored_type.ts";

/** One node of a tree. */
export interface TreeNode<V, K> extends StoreRow<V, K> {
  /** The key of its parent, or {@linkcode Tree.root}. */
  readonly parent_id: K;
}

/** Values `V` by keys `K`, each under a parent. Siblings are in the order of the file. */
export interface Tree<V, K = number | bigint> extends RowStore<TreeNode<V, K>, K> {
  /** The parent that top-level nodes have: 0, the nil UUID or "". */
  readonly root: K;
  /** Adds a value under a new key as its parent's last child, and returns the key. */
  append(parent: K, value: V): K;
  /** Adds a node, or replaces one where it stands. Its parent may be added later. */
  put(id: K, parent: K, value: V): void;
  /** Deletes a node with everything under it, and returns how many nodes that was. */
  delete(id: K): number;
  /** The children of a node, or the top-level nodes for {@linkcode Tree.root}. */
  children(parent: K): TreeNode<V, K>[];
  /** Makes a node the last child of another. It cannot go under itself. */
  reparent(id: K, parent: K): void;
  /** Swaps a node with the sibling before it, and tells whether there was one. */
  moveUp(id: K): boolean;
  /** Swaps a node with the sibling after it, and tells whether there was one. */
  moveDown(id: K): boolean;
  /** A warning for each orphan and each cycle. */
  problems(): Diagnostic[];
  /** Saves every value as another type, and returns the tree to use from then on. */
  migrate<W>(type: StoredType<W>, convert: (value: V, id: K) => W): Promise<Tree<W, K>>;
}

/** A node's place: in the file by `rank`, and among its siblings by links, so no edit shifts others. */
interface Link {
  readonly id: KeyId;
  rank: number;
  parent: KeyId;
  before?: Link;
  after?: Link;
}

class TreeRows<V, K> extends Rows<V, K, TreeNode<V, K>> implements Tree<V, K> {
  #links = new TextMap<KeyId, Link>();
  #lastChildren = new TextMap<KeyId, Link | undefined>();
  #nextRank = 0;
  #isReordered = false;

  constructor(location: string | URL, type: StoredType<V>, options: AnyOptions) {
    super("tree", new Storage(location, options), type, options);
  }

  get root(): K {
    return this.codec.key.root as K;
  }

  override items(): TreeNode<V, K>[] {
    if (!this.#isReordered) return super.items();
    return [...this.#links.values()].sort((a, b) => a.rank - b.rank).map(({ id }) =>
      this.byKey.get(id)!
    );
  }

  append(parent: K, value: V): K {
    if (this.codec.idOf(parent) !== this.root) this.#linkOf(parent);
    return this.#put({ id: this.newKey(value), parent_id: parent, value }).id;
  }

  put(id: K, parent: K, value: V): void {
    this.#put({ id, parent_id: parent, value });
  }

  delete(id: K): number {
    const [rows, top] = [this.editable, this.#links.get(this.codec.idOf(id))];
    const doomed = new Set(top === undefined ? [] : [top]);
    for (const link of doomed) {
      if (link.id !== this.root) {
        for (const child of this.#childLinks(link.id)) doomed.add(child);
      }
    }
    const gone = [...doomed].map((link) => {
      const row = rows.get(link.id)!;
      this.#detach(link);
      this.#links.delete(link.id);
      rows.delete(link.id);
      return row;
    });
    for (const row of gone) this.hooks.emit({ kind: "delete", row });
    return gone.length;
  }

  children(parent: K): TreeNode<V, K>[] {
    return this.#childLinks(this.codec.idOf(parent)).map(({ id }) => this.byKey.get(id)!);
  }

  reparent(id: K, parent: K): void {
    if (this.codec.idOf(parent) !== this.root) this.#linkOf(parent);
    this.#put({ ...this.byKey.get(this.#linkOf(id).id)!, parent_id: parent });
  }

  moveUp(id: K): boolean {
    const link = this.#linkOf(id);
    return this.#swap(link.before, link, link);
  }

  moveDown(id: K): boolean {
    const link = this.#linkOf(id);
    return this.#swap(link, link.after, link);
  }

  problems(): Diagnostic[] {
    const [ids, parents] = [
      [...this.#links.keys()],
      Array.from(this.#links.values(), (link) => link.parent),
    ];
    return forestProblems(arrangeForest(ids, parents, this.codec.key.root), ids, parents);
  }

  async migrate<W>(type: StoredType<W>, convert: (value: V, id: K) => W): Promise<Tree<W, K>> {
    const next = new TreeRows<W, K>(this.storage.location, type, this.options);
    await this.migrateInto(next, convert);
    return next;
  }

  protected override replaceAll(rows: TreeNode<V, K>[]): void {
    super.replaceAll(rows);
    [this.#links, this.#lastChildren, this.#isReordered] = [new TextMap(), new TextMap(), false];
    for (const [id, row] of this.byKey) this.#attach(id, this.codec.key.idOf(row.parent_id));
  }

  #linkOf(key: K): Link {
    const id = this.codec.idOf(key);
    const link = this.#links.get(id);
    if (link !== undefined) return link;
    throw new ZiqError("not-found", `there is no node ${keyText(id)}`, { path: this.storage.name });
  }

  #childLinks(parent: KeyId): Link[] {
    const links: Link[] = [];
    for (let link = this.#lastChildren.get(parent); link !== undefined; link = link.before) {
      links.push(link);
    }
    return links.reverse();
  }

  #put(given: TreeNode<V, K>): TreeNode<V, K> {
    const row = this.codec.checked(given);
    const [id, parent] = [this.codec.key.idOf(row.id), this.codec.key.idOf(row.parent_id)];
    const link = this.#links.get(id);
    if (link === undefined && id === this.root) {
      throw new ZiqError(
        "constraint",
        `the key ${keyText(id)} marks the top level, so no node can have it`,
      );
    }
    if (link?.parent !== parent) this.#refuseCycle(id, parent);
    const previous = this.place(row);
    if (link !== undefined && link.parent !== parent) {
      this.#detach(link);
      this.#isReordered = true;
    }
    if (link?.parent !== parent) this.#attach(id, parent);
    this.hooks.emit({ kind: "put", row, previous });
    return row;
  }

  #refuseCycle(id: KeyId, parent: KeyId): void {
    // A loaded tree may hold a cycle already, so the climb is bounded.
    let steps = this.#lastChildren.get(id) === undefined ? 1 : this.size + 1;
    for (let at: KeyId | undefined = parent; at !== undefined && at !== this.root && steps-- > 0;) {
      if (at === id) {
        throw new ZiqError("constraint", `node ${keyText(id)} cannot go under itself`, {
          path: this.storage.name,
        });
      }
      at = this.#links.get(at)?.parent;
    }
  }

  #attach(id: KeyId, parent: KeyId): void {
    const link: Link = {
      id,
      parent,
      rank: this.#nextRank++,
      before: this.#lastChildren.get(parent),
      after: undefined,
    };
    if (link.before !== undefined) link.before.after = link;
    this.#lastChildren.set(parent, link);
    this.#links.set(id, link);
  }

  #detach({ before, after, parent }: Link): void {
    if (before !== undefined) before.after = after;
    if (after !== undefined) after.before = before;
    else this.#lastChildren.set(parent, before);
  }

  #swap(first: Link | undefined, second: Link | undefined, moved: Link): boolean {
    if (first === undefined || second === undefined) return false;
    const row = this.editable.get(moved.id)!;
    this.#detach(second);
    [second.before, second.after] = [first.before, first];
    if (first.before !== undefined) first.before.after = second;
    first.before = second;
    [first.rank, second.rank] = [second.rank, first.rank];
    this.#isReordered = true;
    this.hooks.emit({ kind: "move", row });
    return true;
  }
}

/**
 * A datastor tree.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Tree, type TreeNode, zig } from "../mod.ts";
 *
 * const places = await Tree.open("unsaved.db", zig.text);
 * const farm = places.append(places.root, "farm");
 * places.append(farm, "orchard");
 * places.moveUp(places.append(farm, "meadow"));
 * const fields: TreeNode<string, number | bigint>[] = places.children(farm);
 * assert.deepEqual(fields.map((node) => node.value), ["meadow", "orchard"]);
 * ```
 */
export const Tree: {
  /** Loads the tree in a file or at an http(s) URL. One that does not exist yet is empty. */
  open<V, Kind extends "serial" | "uuid" | "string" = "serial">(
    location: string | URL,
    type: StoredType<V>,
    options?: RowStoreOptions<V, Kind>,
  ): Promise<Tree<V, KeyOf<Kind>>>;
} = {
  async open<V, K>(
    location: string | URL,
    type: StoredType<V>,
    options: AnyOptions = {},
  ): Promise<Tree<V, K>> {
    const tree = new TreeRows<V, K>(location, type, options);
    await tree.load();
    return tree;
  },
};

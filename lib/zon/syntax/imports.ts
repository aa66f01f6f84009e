import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted, quoted } from "../../text/printable.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { ZonParseOptions } from "../options.ts";
import { parseTree } from "./parser.ts";
import { Kind, type Node, ROOT, type Tree } from "./tree.ts";

/** A file with its size and depth once every import is filled in. */
interface Linked {
  readonly tree: Tree;
  readonly bytes: number;
  readonly depth: number;
}

function importsOf(tree: Tree): Node[] {
  return tree.extensions.filter((node) => tree.kind(node) === Kind.Import);
}

/** `target` as seen from the file `from`, or undefined if it leaves the first file's folder. */
function resolveInside(from: string, target: string): string | undefined {
  if (/^(?:[/\\]|[A-Za-z]:)/.test(target)) return undefined;
  const parts = from.split("/").slice(0, -1);
  for (const part of target.split(/[/\\]/)) {
    if (part === "..") {
      if (parts.pop() === undefined) return undefined;
    } else if (part !== "." && part !== "") parts.push(part);
  }
  return parts.join("/");
}

/** Reads each imported file once, and refuses a result too large before anything expands it. */
class Linker {
  readonly #read: ZonParseOptions["readImport"];
  readonly #folder: string;
  readonly #done = new Map<string, Linked>();
  readonly #chain: string[] = [];
  #distinctBytes = 0;

  constructor(folder: string, read: ZonParseOptions["readImport"]) {
    this.#folder = folder;
    this.#read = read;
  }

  link(tree: Tree, name: string): Linked {
    this.#chain.push(name);
    this.#distinctBytes += tree.source.length;
    let bytes = tree.source.length;
    let depth = tree.depth;
    for (const node of importsOf(tree)) {
      const inner = this.#imported(tree, node, name);
      tree.imports.set(node, inner.tree);
      bytes += inner.bytes;
      depth = Math.max(depth, tree.depth + inner.depth);
      if (depth > LIMITS.nesting) throw tooDeep(tree, node);
      const allowed = Math.max(LIMITS.freeExpansionBytes, this.#distinctBytes * 2);
      if (bytes > Math.min(allowed, LIMITS.sourceBytes)) {
        const reason = `the imports expand to more than ${Math.floor(bytes / 2 ** 20)} MiB`;
        throw new ZiqError("limit", `${reason}, which is past the limit`, tree.place(node));
      }
    }
    this.#chain.pop();
    return { tree, bytes, depth };
  }

  #imported(tree: Tree, node: Node, from: string): Linked {
    const target = decodeUtf8(tree.stringBytes(node + 2));
    const refuse = (why: string, code: ZiqError["code"] = "invalid", hint?: string): ZiqError =>
      new ZiqError(code, `cannot import ${quoted(target)}: ${why}`, { ...tree.place(node), hint });
    const name = resolveInside(from, target);
    if (name === undefined) throw refuse("it is outside the folder of the first file");
    if (!name.endsWith(".zon") || name.includes("\0")) throw refuse("it is not a .zon file");
    if (this.#chain.includes(name)) {
      const cycle = [...this.#chain.slice(this.#chain.indexOf(name)), name].join(" -> ");
      throw refuse(`the imports form a cycle: ${cycle}`);
    }
    if (this.#chain.length > LIMITS.nesting) throw tooDeep(tree, node);
    if (this.#read === undefined) {
      throw refuse("this text has no folder", "invalid", "use loadZon, or pass readImport");
    }
    let linked = this.#done.get(name);
    if (linked === undefined) {
      let source: string | Uint8Array;
      try {
        source = this.#read(name);
      } catch (error) {
        if (error instanceof ZiqError) throw refuse(error.reason, error.code);
        throw refuse(error instanceof Error ? error.message : String(error), "io");
      }
      linked = this.link(parseTree(source, { path: this.#folder + name, extensions: true }), name);
      this.#done.set(name, linked);
    }
    return linked;
  }
}

function tooDeep(tree: Tree, node: Node): ZiqError {
  const reason = `the imports nest deeper than the limit of ${counted(LIMITS.nesting, "level")}`;
  return new ZiqError("limit", reason, tree.place(node));
}

/** Reads the files that a tree imports, into `tree.imports`. */
export function linkImports(tree: Tree, read: ZonParseOptions["readImport"]): Tree {
  if (importsOf(tree).length === tree.imports.size) return tree;
  const path = tree.path ?? "";
  const nameStart = Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1;
  try {
    return new Linker(path.slice(0, nameStart), read).link(tree, path.slice(nameStart)).tree;
  } catch (error) {
    tree.imports.clear();
    throw error;
  }
}

function writeInlined(tree: Tree, start: number, end: number, out: ByteBuffer): void {
  for (const [node, inner] of tree.imports) {
    out.append(tree.source, start, tree.start(node));
    writeInlined(inner, inner.start(ROOT), inner.end(ROOT), out);
    if (inner.kind(ROOT) === Kind.Multiline) out.byte(10);
    start = tree.end(node);
  }
  out.append(tree.source, start, Math.max(start, end));
}

/** A linked tree as one file, with the text of each import in its place. */
export function inlineImports(tree: Tree): Tree {
  if (tree.imports.size === 0) return tree;
  const out = new ByteBuffer(tree.source.length);
  writeInlined(tree, 0, tree.source.length, out);
  const path = tree.path === undefined ? undefined : `${tree.path} (with its imports)`;
  return parseTree(out.view(), { path, extensions: true });
}

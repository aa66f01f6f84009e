// The rules of build.zig.zon, as Zig 0.17 has them.
import { quoted } from "../../text/printable.ts";
import { nearest } from "../../text/suggest.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { quoteName } from "../../zig/quote.ts";
import { evaluate, isInteger } from "../evaluate.ts";
import type { Findings, Fix } from "../syntax/findings.ts";
import {
  fitsName,
  isVersion,
  LONGEST_NAME,
  LONGEST_VERSION,
  nearestName,
  nearestVersion,
  newFingerprint,
  packageId,
} from "./name.ts";
import { showPath, type Step } from "../path.ts";
import { Kind, type Node, ROOT, type Tree } from "../syntax/tree.ts";

export const MANIFEST_NAME = "build.zig.zon";

/** What a package's hash needs from its manifest. */
export interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly id: number;
  readonly paths: readonly string[];
}

const LARGEST_BYTES = 10 * 2 ** 20;
const LONGEST_HASH = 110;
const HASH_TAIL = 44;
const FIELDS = ["name", "version", "fingerprint", "minimum_zig_version", "dependencies", "paths"];
const DEPENDENCY_FIELDS = ["url", "hash", "path", "lazy"];
const LIST_PATHS = 'list a path, as in .paths = .{ "build.zig", "build.zig.zon", "src" }, ' +
  'or "" for every file';
const FETCH_HASH = '"zig fetch URL" prints the hash, and "zig fetch --save URL" writes it';

/** Reads a manifest, and reports each rule that it breaks. */
export class ManifestRules {
  readonly #tree: Tree;
  readonly #findings: Findings;
  readonly #dependencies: [name: string, fields: Map<string, Node>][] = [];

  constructor(tree: Tree, findings: Findings) {
    this.#tree = tree;
    this.#findings = findings;
  }

  /** The rules that Zig applies on reading the file. The result means nothing if one is broken. */
  read(): Manifest {
    const manifest = { name: "", version: "", id: 0, paths: [] as string[] };
    if (this.#tree.source.length >= LARGEST_BYTES) {
      this.#findings.atToken(ROOT, "a manifest must be smaller than 10 MiB");
    }
    const fields = this.#struct(ROOT, [], FIELDS);
    if (fields === undefined) return manifest;
    const required = (
      name: string,
      hint: string,
      zon: string,
      isGuess = false,
    ): Node | undefined => {
      if (fields.has(name)) return fields.get(name);
      const fix = { title: `add .${name} = ${zon}`, change: { set: [name], zon }, isGuess };
      this.#findings.atToken(ROOT + 1, `the manifest has no .${name}`, hint, fix);
    };
    const fingerprint = fields.get("fingerprint");
    const name = required("name", "add one such as .name = .my_package", ".my_package", true);
    if (name !== undefined) manifest.name = this.#name(name, fingerprint !== undefined);
    if (fingerprint !== undefined) manifest.id = this.#fingerprint(fingerprint, manifest.name);
    else if (name !== undefined && this.#tree.kind(name) === Kind.Enum) {
      const fresh = newFingerprint(manifest.name);
      required("fingerprint", `add .fingerprint = ${fresh}; Zig needs one since 0.14`, fresh);
    }
    const version = required("version", 'add .version = "0.0.0"', '"0.0.0"');
    if (version !== undefined) {
      manifest.version = this.#version(version, "version", LONGEST_VERSION);
    }
    const minimum = fields.get("minimum_zig_version");
    if (minimum !== undefined) this.#version(minimum, "minimum_zig_version", Infinity);
    const paths = required("paths", LIST_PATHS, '.{""}');
    if (paths !== undefined) manifest.paths = this.#paths(paths);
    const dependencies = fields.get("dependencies");
    const listed = dependencies === undefined ? [] : this.#struct(dependencies, ["dependencies"]);
    for (const [name, node] of listed ?? []) this.#dependency(name, node);
    return manifest;
  }

  /** The rules that Zig applies only on fetching the dependencies. It follows `read`. */
  checkFetchable(): void {
    for (const [name, fields] of this.#dependencies) {
      const [url, path, hash] = ["url", "path", "hash"].map((field) => fields.get(field));
      const subject = showPath(["dependencies", name]);
      if (url !== undefined && hash === undefined) {
        this.#findings.atToken(url - 2, `${subject} has a .url but no .hash`, FETCH_HASH);
      } else if (path !== undefined && hash !== undefined) {
        const hint = "remove .hash: a .path dependency needs no hash";
        this.#findings.atToken(hash - 2, `${subject} has both .path and .hash`, hint, {
          title: `remove ${subject}.hash`,
          change: { remove: ["dependencies", name, "hash"] },
        });
      }
      if (path !== undefined && /^\//.test(this.#textAt(path) ?? "")) {
        const hint = "write it relative to the folder of build.zig.zon";
        this.#findings.atNode(path, `${subject}.path is absolute`, hint);
      }
      if (url !== undefined && !/^(?:(?:git\+)?https?|file):/i.test(this.#textAt(url) ?? "file:")) {
        const hint =
          "it fetches https:, http:, git+https:, git+http: and file:; a folder takes .path";
        this.#findings.warnAtToken(url, "Zig cannot fetch this URL", hint);
      }
    }
  }

  /** Returns the name, or the one that it should be changed to. */
  #name(node: Node, hasFingerprint: boolean): string {
    const tree = this.#tree;
    const isEnum = tree.kind(node) === Kind.Enum;
    const spelled = isEnum ? tree.tokens.text(node + 1) : "";
    const name = nearestName(isEnum ? tree.name(node + 1) : this.#textAt(node) ?? "");
    if (isEnum && spelled[0] !== "@" && spelled.length <= LONGEST_NAME) return spelled;
    const message = tree.isString(node)
      ? "this is a pre-0.14 manifest: since Zig 0.14 .name is an enum literal, not a string"
      : !isEnum
      ? `.name is ${tree.describe(node)}, but must be an enum literal`
      : spelled[0] === "@"
      ? "a package's name must be a bare identifier, with no quotes, dashes or dots"
      : `a package's name has at most ${LONGEST_NAME} characters`;
    const more = hasFingerprint || isEnum ? "" : ` and add .fingerprint = ${newFingerprint(name)}`;
    this.#findings.atNode(
      node,
      message,
      `write .name = .${name}${more}`,
      this.#rewrite(node, `.${name}`),
    );
    return name;
  }

  #fingerprint(node: Node, name: string): number {
    const tree = this.#tree;
    const value = isInteger(tree, node) ? BigInt(evaluate(tree, node) as number | bigint) : -1n;
    const fresh = name === "" ? undefined : newFingerprint(name);
    const hint = fresh && `for a new or forked package, write .fingerprint = ${fresh}`;
    // Whether this is a new package, or its name was changed by mistake, is for its author to say.
    const fix = fresh === undefined ? undefined : { ...this.#rewrite(node, fresh), isGuess: true };
    if (BigInt.asUintN(64, value) !== value) {
      this.#findings.atNode(node, ".fingerprint must be an integer that fits a u64", hint, fix);
    } else if (name !== "" && !fitsName(value, name)) {
      this.#findings.atNode(node, `this is not a fingerprint of the name .${name}`, hint, fix);
    }
    return packageId(value);
  }

  #version(node: Node, field: string, longest: number): string {
    const written = this.#textAt(node) ?? decodeUtf8(this.#tree.spelling(node));
    const meant = `"${nearestVersion(written)}"`;
    const fix = { ...this.#rewrite(node, meant), isGuess: !/^v?\d+(?:\.\d+){0,2}$/.test(written) };
    const text = this.#string(node, [field], `write .${field} = ${meant}`, fix);
    if (text === undefined) return "";
    if (!isVersion(text)) {
      const hint = `write three numbers, as in ${meant}`;
      this.#findings.atNode(node, `${quoted(text)} is not a semantic version`, hint, fix);
    } else if (text.length > longest) {
      this.#findings.atNode(
        node,
        `a version has at most ${longest} characters`,
        "shorten its suffix",
      );
    }
    return text;
  }

  #paths(node: Node): string[] {
    const tree = this.#tree;
    if (tree.kind(node) !== Kind.Tuple) {
      const is = tree.kind(node) === Kind.Empty ? "empty" : `${tree.describe(node)}, not a list`;
      this.#findings.atNode(node, `.paths is ${is}`, LIST_PATHS);
      return [];
    }
    return tree.children(node).map((item, index) => {
      const path = this.#string(item, ["paths", index]) ?? "";
      if (path.includes("*")) {
        this.#findings.warnAtToken(item, "Zig does not expand patterns", "name a file or a folder");
      }
      return path;
    });
  }

  #dependency(name: string, node: Node): void {
    const steps = ["dependencies", name];
    const fields = this.#struct(node, steps, DEPENDENCY_FIELDS);
    if (fields === undefined) return;
    const [url, hash, path, lazy] = DEPENDENCY_FIELDS.map((field) => fields.get(field));
    if (url !== undefined) this.#string(url, [...steps, "url"]);
    if (path !== undefined) this.#string(path, [...steps, "path"]);
    if (hash !== undefined && path === undefined) this.#hash(hash, [...steps, "hash"]);
    if (lazy !== undefined && !["true", "false"].includes(this.#tree.describe(lazy))) {
      this.#wrongType(lazy, [...steps, "lazy"], "true or false");
    }
    if (url === undefined && path === undefined) {
      const hint = "add .url and .hash for a download, or .path for a folder";
      this.#findings.atToken(node - 2, `${showPath(steps)} has neither .url nor .path`, hint);
    } else if (url !== undefined && path !== undefined) {
      const message = `${showPath(steps)} has both .url and .path`;
      this.#findings.atToken(Math.max(url, path) - 2, message, "keep one of them");
    } else this.#dependencies.push([name, fields]);
  }

  #hash(node: Node, steps: readonly Step[]): void {
    const hash = this.#string(node, steps, FETCH_HASH);
    if (hash === undefined) return;
    const head = hash.slice(0, Math.max(0, hash.length - HASH_TAIL));
    if (hash === "") this.#findings.atNode(node, `${showPath(steps)} is empty`, FETCH_HASH);
    else if (/^1220[0-9a-f]{64}$/i.test(hash)) {
      this.#findings.atNode(node, "this is a pre-0.14 hash, which Zig no longer takes", FETCH_HASH);
    } else if (hash.length > LONGEST_HASH || head.split("-").length < 3) {
      const message = `a hash is a name, a version and ${HASH_TAIL} characters, joined by dashes`;
      this.#findings.atNode(node, message, FETCH_HASH);
    } else if (!/-[\w-]{44}$/.test(hash)) {
      this.#findings.warnAtToken(node, "no package can have this hash", FETCH_HASH);
    }
  }

  /** A struct's fields. Zig ignores unknown ones, so only those that look like slips are shown. */
  #struct(node: Node, steps: readonly Step[], known?: string[]): Map<string, Node> | undefined {
    if (!this.#tree.hasFields(node)) return this.#wrongType(node, steps, "a struct");
    const fields = this.#tree.fields(node);
    for (const [name, value] of fields) {
      const meant = known === undefined || known.includes(name) ? undefined : nearest(name, known);
      if (meant === undefined) continue;
      const message = `Zig ignores the unknown field .${quoteName(name)}`;
      const fix = fields.has(meant)
        ? undefined
        : this.#findings.rewrite(`.${meant}`, value - 3, value - 2);
      this.#findings.warnAtToken(value - 2, message, `did you mean .${meant}?`, fix);
    }
    return fields;
  }

  #rewrite(node: Node, text: string): Fix {
    return this.#findings.rewrite(text, node, this.#tree.last(node));
  }

  #string(node: Node, steps: readonly Step[], hint?: string, fix?: Fix): string | undefined {
    if (this.#tree.kind(node) === Kind.String) return this.#textAt(node);
    return this.#wrongType(node, steps, "a string in double quotes", hint, fix);
  }

  #textAt(node: Node): string | undefined {
    return this.#tree.isString(node) ? decodeUtf8(this.#tree.stringBytes(node)) : undefined;
  }

  #wrongType(
    node: Node,
    steps: readonly Step[],
    expected: string,
    hint?: string,
    fix?: Fix,
  ): undefined {
    const message = `${showPath(steps)} is ${this.#tree.describe(node)}, but must be ${expected}`;
    this.#findings.atNode(node, message, hint, fix);
  }
}

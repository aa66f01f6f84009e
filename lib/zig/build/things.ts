// What the expressions of a build.zig stand for, as far as modules depend on them.
import type { ZigFile } from "../types/file.ts";
import type { FunctionSyntax } from "../types/members.ts";
import type { Scope } from "../types/scope.ts";

export interface Module {
  readonly is: "module";
  /** Its root source file, or else why that is not known. */
  readonly root: string | undefined;
  readonly why?: string;
}

/** A package, which stands for its `b` and for the result of `b.dependency` alike. */
export interface Package {
  readonly is: "package";
  readonly folder: string;
  /** What it offers through `b.addModule`. */
  readonly modules: Map<string, Module>;
  /** Its compile steps, by name. */
  readonly artifacts: Map<string, Aggregate>;
}

/** A dependency that is not on disk. */
export interface Absent {
  readonly is: "absent";
  readonly why: string;
}

/** A file or container, with the values of those constants that have been used. */
export interface Namespace {
  readonly is: "namespace";
  readonly scope: Scope;
  readonly outer: Namespace | undefined;
  readonly values: Map<string, Thing>;
}

/** `.{ … }`, or a compile step, whose `root_module` is a field. */
export interface Aggregate {
  readonly is: "aggregate";
  readonly fields: Map<string, Thing>;
  readonly items: readonly Thing[];
  /** Where its methods are. */
  type?: Namespace;
}

export type Thing =
  | undefined
  | string
  | Module
  | Package
  | Absent
  | Namespace
  | Aggregate
  | { readonly is: "path"; readonly path: string }
  | { readonly is: "function"; readonly syntax: FunctionSyntax; readonly home: Namespace };

export function as<Tag extends string>(
  tag: Tag,
  thing: Thing,
): Extract<Thing, { is: Tag }> | undefined {
  return typeof thing === "object" && thing.is === tag
    ? thing as Extract<Thing, { is: Tag }>
    : undefined;
}

/** One name that `@import` may use. */
export interface Import {
  readonly name: string;
  /** The module whose files may use it, if that is known. */
  readonly owner: Module | undefined;
  readonly target: Module;
  /** The build file that says so. */
  readonly statedIn: string;
}

/** What reading a build.zig needs from the disk, and where it leaves what it finds. */
export interface BuildHost {
  readonly imports: Import[];
  /** The file that `@import(specifier)` means in a build file. */
  buildFile(specifier: string, from: string): ZigFile | undefined;
  /** A dependency, with its own build.zig read. */
  dependency(of: Package, name: string): Package | Absent;
}

// The functions of `std.Build` that make and connect modules, from Zig 0.11 on.
import { join, resolve } from "node:path";
import { as, type BuildHost, type Module, type Thing } from "./things.ts";

export interface ApiCall {
  readonly receiver: Thing;
  readonly inputs: readonly Thing[];
  readonly host: BuildHost;
  /** The build file that makes the call. */
  readonly from: string;
}

const GENERATED: Module = { is: "module", root: undefined, why: "the build generates it" };
const UNKNOWN: Module = {
  is: "module",
  root: undefined,
  why: "its file cannot be told from build.zig; name it with --module",
};

const field = (thing: Thing, name: string): Thing => as("aggregate", thing)?.fields.get(name);
const itemsOf = (thing: Thing): readonly Thing[] => as("aggregate", thing)?.items ?? [];

/** A module, or that of a compile step. */
function moduleOf(thing: Thing): Module | undefined {
  return as("module", thing) ?? as("module", field(thing, "root_module"));
}

function connect({ host, from }: ApiCall, owner: Thing, name: Thing, target: Thing): undefined {
  if (typeof name !== "string") return;
  const module = moduleOf(target) ?? UNKNOWN;
  host.imports.push({ name, owner: moduleOf(owner), target: module, statedIn: from });
}

function rootOf(given: Thing, folder: string): string | undefined {
  const text = field(given, "path") ?? field(given, "cwd_relative");
  return typeof text === "string" ? resolve(folder, text) : as("path", given)?.path;
}

function create(call: ApiCall, options: Thing): Module {
  if (options === undefined) return GENERATED;
  const given = field(options, "root_source_file") ?? field(options, "source_file");
  const root = rootOf(given, as("package", call.receiver)?.folder ?? join(call.from, ".."));
  const why = as("absent", given)?.why ?? UNKNOWN.why;
  const module: Module = root === undefined ? { ...UNKNOWN, why } : { is: "module", root };
  for (const item of itemsOf(field(options, "imports") ?? field(options, "dependencies"))) {
    connect(call, module, field(item, "name"), field(item, "module"));
  }
  return module;
}

function compileStep(call: ApiCall): Thing {
  const module = moduleOf(call.inputs[0]) ?? create(call, call.inputs[0]);
  return { is: "aggregate", fields: new Map([["root_module", module]]), items: [] };
}

function dependency({ receiver, inputs: [name], host }: ApiCall): Thing {
  const owner = as("package", receiver);
  return owner && typeof name === "string" ? host.dependency(owner, name) : as("absent", receiver);
}

function path({ receiver, inputs }: ApiCall): Thing {
  const [base, rest] = [
    as("package", receiver)?.folder ?? as("path", receiver)?.path,
    inputs.at(-1),
  ];
  if (base === undefined || typeof rest !== "string") return as("absent", receiver);
  return { is: "path", path: resolve(base, rest) };
}

const API: ReadonlyMap<string, (call: ApiCall) => Thing> = new Map(
  Object.entries<(call: ApiCall) => Thing>({
    path,
    pathFromRoot: (call) => as("path", path(call))?.path,
    pathJoin: ({ inputs }) => {
      const parts = itemsOf(inputs[0]);
      return parts.every((part) => typeof part === "string") ? join(...parts) : undefined;
    },
    fmt: ({ inputs: [format, values] }) => {
      const parts = [...itemsOf(values)];
      if (typeof format !== "string" || parts.some((part) => typeof part !== "string")) return;
      return format.replace(/\{s\}/g, () => parts.shift() as string);
    },
    dependency,
    lazyDependency: dependency,
    dependencyLazy: dependency,
    module: ({ receiver, inputs: [name] }) => {
      const absent = as("absent", receiver);
      if (absent !== undefined) return { ...UNKNOWN, why: absent.why };
      return typeof name === "string" ? as("package", receiver)?.modules.get(name) : undefined;
    },
    createModule: (call) => create(call, call.inputs[0]),
    addModule: (call) => {
      const { receiver, inputs: [name, given] } = call;
      if (moduleOf(receiver) !== undefined) return connect(call, receiver, name, given);
      const module = create(call, given);
      if (typeof name === "string") as("package", receiver)?.modules.set(name, module);
      return module;
    },
    addImport: (call) => connect(call, call.receiver, call.inputs[0], call.inputs[1]),
    addAnonymousImport: (call) =>
      connect(call, call.receiver, call.inputs[0], create(call, call.inputs[1])),
    addOptions: (call) => connect(call, call.receiver, call.inputs[0], GENERATED),
    addExecutable: compileStep,
    addLibrary: compileStep,
    addStaticLibrary: compileStep,
    addSharedLibrary: compileStep,
    addObject: compileStep,
    addTest: compileStep,
  }),
);

/** Does what a method of that name does. Any other has no effect and no known result. */
export function callApi(name: string, call: ApiCall): Thing {
  return API.get(name)?.(call);
}

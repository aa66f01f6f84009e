// The functions of `std.Build` that make and connect modules, from Zig 0.11 on.
import { join, resolve } from "node:path";
import { type Aggregate, as, type BuildHost, type Module, type Thing } from "./things.ts";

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
  const owned = field(given, "src_path");
  if (owned !== undefined) {
    return as("path", pathFrom(field(owned, "owner"), field(owned, "sub_path")))?.path;
  }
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

function compileStep(call: ApiCall): Aggregate {
  const module = moduleOf(call.inputs[0]) ?? create(call, call.inputs[0]);
  const step: Aggregate = {
    is: "aggregate",
    fields: new Map([["root_module", module]]),
    items: [],
  };
  const name = field(call.inputs[0], "name");
  if (typeof name === "string") as("package", call.receiver)?.artifacts.set(name, step);
  return step;
}

function executable(call: ApiCall): Thing {
  const step = compileStep(call);
  connect(call, step, "root", step);
  return step;
}

function dependency({ receiver, inputs: [name], host }: ApiCall): Thing {
  const owner = as("package", receiver);
  return owner && typeof name === "string" ? host.dependency(owner, name) : as("absent", receiver);
}

function pathFrom(owner: Thing, rest: Thing): Thing {
  const base = as("package", owner)?.folder ?? as("path", owner)?.path;
  if (base === undefined || typeof rest !== "string") return as("absent", owner);
  return { is: "path", path: resolve(base, rest) };
}

function joined({ inputs }: ApiCall): Thing {
  const parts = itemsOf(inputs.at(-1));
  return parts.length > 0 && parts.every((part) => typeof part === "string")
    ? join(...parts)
    : undefined;
}

function formatted({ inputs }: ApiCall): Thing {
  const [format, parts] = [inputs.at(-2), [...itemsOf(inputs.at(-1))]];
  if (typeof format !== "string" || parts.some((part) => typeof part !== "string")) return;
  return format.replace(/\{s\}/g, () => parts.shift() as string);
}

function offeredModule({ receiver, inputs: [name] }: ApiCall): Thing {
  const absent = as("absent", receiver);
  if (absent !== undefined) return { ...UNKNOWN, why: absent.why };
  return typeof name === "string" ? as("package", receiver)?.modules.get(name) : undefined;
}

const API: ReadonlyMap<string, (call: ApiCall) => Thing> = new Map(
  Object.entries<(call: ApiCall) => Thing>({
    path: ({ receiver, inputs }) => pathFrom(receiver, inputs.at(-1)),
    pathFromRoot: ({ receiver, inputs }) => as("path", pathFrom(receiver, inputs[0]))?.path,
    pathJoin: joined,
    pathResolve: joined,
    fmt: formatted,
    comptimePrint: formatted,
    allocPrint: formatted,
    dependency,
    lazyDependency: dependency,
    dependencyLazy: dependency,
    module: offeredModule,
    // That of `b.modules`, which stands for its package.
    get: offeredModule,
    artifact: ({ receiver, inputs: [name] }) =>
      typeof name === "string" ? as("package", receiver)?.artifacts.get(name) : undefined,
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
    addExecutable: executable,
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

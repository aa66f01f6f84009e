// What a program can name: exports, commands, flags and routes. Each has a list of facts, and a
// later ziq may have more of both.
import type { Subject } from "./subject.ts";

export const ENTRY_POINTS = ["mod.ts", "lib/zon/mod.ts"];
const BUILT_IN = ["length", "name", "prototype", "constructor"];

function membersOf(value, prefix = ""): string[] {
  if (Object(value) !== value || [Object, Function, Error].some((it) => it.prototype === value)) {
    return [];
  }
  const own = value === Error ? [] : Reflect.ownKeys(value).map(String);
  return [
    ...own.filter((name) => !BUILT_IN.includes(name)).map((name) => prefix + name),
    ...value.prototype ? membersOf(value.prototype, "#") : [],
    ...prefix ? membersOf(Object.getPrototypeOf(value), prefix) : [],
  ];
}

/** How many operands a command takes, up to four. */
function operandCounts(operands: string[]) {
  const least = operands.filter((operand) => !operand.startsWith("[")).length;
  const most = operands.some((operand) => operand.includes("...")) ? 4 : operands.length;
  return Array.from({ length: most - least + 1 }, (_, more) => `${least + more}`);
}

function flagFacts(flag, flags) {
  const clashes = (a, b) => a.conflictsWith?.includes(b.long);
  const others = flags.filter((other) => clashes(flag, other) || clashes(other, flag));
  return [
    flag.value === undefined ? "switch" : "value",
    ...flag.short ? [`-${flag.short}`] : [],
    ...flag.repeats ? ["repeats"] : [],
    ...flag.choices?.map((choice) => `=${choice}`) ?? [],
    ...others.map(({ long }) => `!--${long}`),
  ];
}

export async function surfaceOf(subject: Subject): Promise<Map<string, string[]>> {
  const surface = new Map();
  for (const entry of ENTRY_POINTS) {
    for (const [name, value] of Object.entries(await subject.load(entry))) {
      surface.set(`${entry} ${name}`, [typeof value, ...membersOf(value)]);
    }
  }
  for (const command of (await subject.load("cli/table/mod.ts")).COMMANDS) {
    for (const name of [command.name, ...command.aliases ?? []]) {
      const words = `ziq ${name}`.trim();
      surface.set(words, operandCounts(command.operands));
      for (const flag of command.flags) {
        surface.set(`${words} --${flag.long}`, flagFacts(flag, command.flags));
      }
    }
  }
  await using server = await subject.serve(["--db", ":memory:"], subject.checkout);
  const { paths } = await (await server.send("GET", "/openapi.json")).json();
  for (const [path, { parameters: shared = [], ...methods }] of Object.entries(paths)) {
    for (const [method, { parameters = [], responses }] of Object.entries(methods)) {
      const facts = [...shared, ...parameters].map(({ name }) => name).concat(
        Object.keys(responses),
      );
      surface.set(`${method.toUpperCase()} ${path}`, facts);
    }
  }
  const metrics = await (await server.send("GET", "/metrics")).text();
  for (const [, name, kind] of metrics.matchAll(/^# TYPE (\w+) (\w+)/gm)) surface.set(name, [kind]);
  return surface;
}

export const spellSurface = (surface: Map<string, string[]>) =>
  [...surface].map(([name, facts]) => `${name}: ${facts.join(" ")}\n`).join("");

/** What a later surface has lost. A conflict (`!`) may go, but two old flags may not gain one. */
export function lostFrom(recorded: string, surface: Map<string, string[]>): string[] {
  const old = new Map(recorded.trimEnd().split("\n").map((line) => line.split(": ")));
  return [...old].flatMap(([name, spelled]) => {
    const [facts, now] = [spelled.split(" "), surface.get(name)];
    if (now === undefined) return [`${name} is gone`];
    const isOldFlag = (conflict: string) => old.has(name.replace(/--\S+$/, conflict.slice(1)));
    return [
      ...facts.filter((fact) => fact[0] !== "!" && !now.includes(fact)),
      ...now.filter((fact) => fact[0] === "!" && isOldFlag(fact) && !facts.includes(fact)),
    ].map((fact) => `${name} has changed in ${fact}`);
  });
}

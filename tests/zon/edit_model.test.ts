// Random edits of untidy documents, checked against the same edits of plain values.
// deno-lint-ignore-file no-explicit-any
import assert from "node:assert/strict";
import { test } from "node:test";
import { formatZon, parseZon, ZonDocument } from "../../lib/zon/mod.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { commentsOf, generate } from "./generate.ts";

type Path = (string | number)[];

const isStruct = (value: any) =>
  value !== null && Object.getPrototypeOf(value) === Object.prototype;
const at = (root: any, path: Path) => path.reduce((value, step) => value[step], root);

function put(owner: any, key: string | number, value: unknown) {
  Object.defineProperty(owner, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

function take(owner: any, key: string | number) {
  const value = owner[key];
  if (Array.isArray(owner)) owner.splice(key as number, 1);
  else delete owner[key];
  return value;
}

function pathsIn(value: any, path: Path = []): Path[] {
  const entries = Array.isArray(value)
    ? [...value.entries()]
    : isStruct(value)
    ? Object.entries(value)
    : [];
  return [path, ...entries.flatMap(([step, child]) => pathsIn(child, [...path, step]))];
}

/** As ZON would read back: an emptied tuple is `.{}`. */
function settled(value: any): any {
  if (Array.isArray(value)) return value.length === 0 ? {} : value.map(settled);
  if (!isStruct(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, settled(child)]));
}

function merged(base: any, over: any) {
  if (!isStruct(base) || !isStruct(over)) return over;
  for (const [key, child] of Object.entries(over)) {
    put(base, key, Object.hasOwn(base, key) ? merged(base[key], child) : child);
  }
  return base;
}

function replaced(value: any, text: string): any {
  if (typeof value === "string") return value.replaceAll("t", text);
  if (Array.isArray(value)) return value.map((item) => replaced(item, text));
  if (!isStruct(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [key, replaced(child, text)]),
  );
}

/** Makes one edit to both. Returns its name and whether it must keep every comment. */
function editBoth(random: Random, document: ZonDocument, box: { root: any }): [string, boolean] {
  const paths = pathsIn(box.root);
  const path = random.pick(paths);
  const target = at(box.root, path);
  const [owner, key] = path.length > 0
    ? [at(box.root, path.slice(0, -1)), path.at(-1)!]
    : [box, "root"];
  const text = random.pick([
    "1",
    '"s"',
    "\\\\a \n\\\\b",
    "// new\n2 // too",
    generate(random, { switches: false }),
  ]);
  const [given, value] = [ZonDocument.parse(text), parseZon(text)];
  const label = `${JSON.stringify(path)} ${JSON.stringify(text)}`;
  const fresh = `n${random.int(0, 1e9)}`;
  const choice = random.int(0, 6);
  if (choice === 0 && path.length > 0) {
    document.delete(path);
    take(owner, key);
    return [`delete ${label}`, false];
  }
  const home = random.pick(paths.filter((other) => !path.every((step, i) => step === other[i])));
  const container = home && at(box.root, home);
  if (choice <= 2 && home && (Array.isArray(container) || isStruct(container))) {
    const step = Array.isArray(container)
      ? random.int(0, container.length - (container === owner ? 1 : 0))
      : fresh;
    document.move(path, [...home, step]);
    take(owner, key);
    if (Array.isArray(container)) container.splice(step as number, 0, target);
    else put(container, step, target);
    return [`move ${label} to ${JSON.stringify([...home, step])}`, true];
  }
  if (choice === 3 && Array.isArray(target)) {
    const index = random.int(0, target.length);
    document.insert(path, index, given);
    target.splice(index, 0, value);
    return [`insert ${label} at ${index}`, true];
  }
  if (choice === 3 && isStruct(target)) {
    document.set([...path, fresh, "inner", 0], given);
    target[fresh] = { inner: [value] };
    return [`create ${label}`, true];
  }
  if (choice === 4) {
    document.merge(given);
    box.root = merged(box.root, value);
    return [`merge ${label}`, false];
  }
  if (choice === 5) {
    const text = random.pick(["", "é", '"\\', "a\nb", "\t"]);
    document.replace("t", text);
    box.root = replaced(box.root, text);
    return [`replace with ${JSON.stringify(text)}`, text !== "\t"];
  }
  document.set(path, given);
  put(owner, key, value);
  return [`set ${label}`, typeof target === "number" && target > 0];
}

test("edits change the value as asked, and keep comments, line ends and formatting", () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(500); round++) {
    let text = generate(random, { switches: round % 4 === 0 });
    if (round % 2 === 1) text = formatZon(formatZon(formatZon(text)));
    const document = ZonDocument.parse(text);
    const box = { root: parseZon(text) };
    for (let count = 0; count < 4; count++) {
      const before = document.toString();
      const [edit, keepsComments] = editBoth(random, document, box);
      const after = document.toString();
      const story = `${edit}\n${JSON.stringify(before)}\n${JSON.stringify(after)}`;
      box.root = settled(box.root);
      assert.deepEqual(parseZon(after), box.root, story);
      assert.equal(after.startsWith("\ufeff"), before.startsWith("\ufeff"), story);
      if (before.includes("\n")) {
        assert.doesNotMatch(after, before.includes("\r") ? /(?<!\r)\n/ : /\r/, story);
      }
      if (formatZon(before) === before) assert.equal(formatZon(after), after, story);
      const left = commentsOf(after);
      if (keepsComments) {
        assert.deepEqual(commentsOf(before).filter((c) => !left.includes(c)), [], story);
      }
    }
  }
});

// Runs a transcript of command lines and requests, in a copy of fixtures/inputs.
//
//   ziq WORDS [< FILE] [> FILE]    NAME=VALUE may come first; indented lines are its input
//   cat FILE, sha256 FILE          What a file holds
//   serve WORDS                    Starts the server for the requests that follow
//   GET PATH, POST PATH BODY       With `stranger` first, the token is wrong
//
// The output and the status are promised, and never standard error. A mark before a case promises
// less: `+` JSON that may gain keys, `~` such JSON's keys and kinds alone, `?` the status alone.
import { createHash } from "node:crypto";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { ROOT, scratch } from "../support/cli.ts";
import type { Subject } from "./subject.ts";
import { type Case, FIXTURES, withoutMadeIds } from "./transcript.ts";

const isObject = (value) => typeof value === "object" && value !== null;

function kindsOf(value) {
  if (Array.isArray(value)) return value.slice(0, 1).map(kindsOf);
  if (!isObject(value)) return value === null ? null : typeof value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, kindsOf(item)]));
}

function includes(actual, recorded): boolean {
  if (!isObject(recorded) || !isObject(actual)) return actual === recorded;
  if (Array.isArray(recorded) && actual.length !== recorded.length) return false;
  return Object.keys(recorded).every((key) => includes(actual[key], recorded[key]));
}

/** Whether a result keeps what a case promises. */
export function keeps({ text, result }: Case, actual: string[]) {
  if (!/^[+~]/.test(text) || actual.length !== result.length) {
    return isDeepStrictEqual(actual, result);
  }
  return result.every((line, i) =>
    line === actual[i] || /^[[{]/.test(line) && includes(JSON.parse(actual[i]), JSON.parse(line))
  );
}

async function runZiq(subject: Subject, words: string[], cwd: string, typed: string) {
  const env = Object.fromEntries(words.splice(0, words.indexOf("ziq")).map((it) => it.split("=")));
  const file = (sign: string) =>
    words.includes(sign) && join(cwd, words.splice(words.indexOf(sign), 2)[1]);
  const [from, to] = [file("<"), file(">")];
  const input = from ? readFileSync(from) : typed;
  const { status, stdout, stderr } = await subject.run(words.slice(1), cwd, input, env);
  if (to) writeFileSync(to, stdout);
  const output = to ? "" : new TextDecoder().decode(stdout);
  return { output, stderr, status: status === 0 ? [] : [`exit ${status}`] };
}

async function request(server, line: string) {
  const [, stranger, method, path, body] = /^(stranger )?(\w+) (\S+)(?: (.*))?$/.exec(line);
  const response = await server.send(method, path, body, stranger && "wrong");
  const type = response.headers.get("content-type");
  const isEndless = type?.startsWith("text/event-stream");
  const text = isEndless ? await response.body.cancel().then(() => "") : await response.text();
  const { error } = response.ok ? {} : JSON.parse(text);
  const output = error ? JSON.stringify({ code: error.code, completed: error.completed }) : text;
  return { output, status: [`${response.status} ${type}`] };
}

/** A folder to run cases in. The stores and ZipponDB's directories are what Zig programs wrote. */
export function workplace() {
  const folder = scratch();
  const copy = (from: string, to: string) => cpSync(from, folder.path(to), { recursive: true });
  copy(join(FIXTURES, "inputs"), ".");
  copy(join(ROOT, "tests/datastor/fixtures"), "stores");
  copy(join(ROOT, "tests/zippondb/fixtures/three-structs/db"), "zippondb");
  return folder;
}

export async function* runCommands(subject: Subject, cases: Case[], cwd: string) {
  let server;
  try {
    for (const one of cases) {
      const [, mark, line, typed] = /^(?:([+~?]) )?([^\n]*)\n?(.*)$/s.exec(one.text);
      const words = [...line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g)].map((m) => m[1] ?? m[2] ?? m[0]);
      let done = { output: "", status: [] };
      if (words[0] === "serve") {
        await server?.[Symbol.asyncDispose]();
        server = await subject.serve(words.slice(1), cwd);
      } else if (words[0] === "cat") done.output = readFileSync(join(cwd, words[1]), "utf8");
      else if (words[0] === "sha256") {
        done.output = createHash("sha256").update(readFileSync(join(cwd, words[1]))).digest("hex");
      } else if (words.includes("ziq")) done = await runZiq(subject, words, cwd, `${typed}\n`);
      else done = await request(server, line);

      const text = withoutMadeIds(done.output).replaceAll(cwd, ".").replace(/\n$/, "")
        .replace(/[^\P{Cc}\n\t]/gu, (control) => JSON.stringify(control).slice(1, -1));
      let lines = mark === "?" || text === "" ? [] : text.split("\n");
      if (/[+~]/.test(mark ?? "") && /^[[{]$/.test(lines[0])) lines = [lines.join("")];
      if (mark === "~") lines = lines.map((json) => JSON.stringify(kindsOf(JSON.parse(json))));
      yield [one, [...done.status, ...lines], done.stderr ?? ""] as const;
    }
  } finally {
    await server?.[Symbol.asyncDispose]();
  }
}

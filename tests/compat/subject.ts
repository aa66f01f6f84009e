// The ziq that is being recorded or checked.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { environment, ROOT, ZIQ } from "../support/cli.ts";

const TOKEN = "a-token-for-the-compatibility-suite";

export class Subject {
  /** `command` is the words that start its command line. */
  constructor(readonly checkout = ROOT, readonly command = ZIQ) {}

  load(path: string) {
    return import(pathToFileURL(join(this.checkout, path)).href);
  }

  #start(args: string[], cwd: string, env: Record<string, string>) {
    const [program, ...words] = this.command;
    return spawn(program, [...words, ...args], { cwd, env: environment(env) });
  }

  async run(args: string[], cwd: string, input: string | Uint8Array = "", env = {}) {
    const child = this.#start(args, cwd, env);
    const output: Uint8Array[] = [];
    let stderr = "";
    child.stdout.on("data", (chunk) => output.push(chunk));
    child.stderr.on("data", (chunk) => stderr += chunk);
    // A command that reads no input may have ended already.
    child.stdin.on("error", () => {}).end(input);
    const [status] = await once(child, "close");
    return { status, stderr, stdout: await new Blob(output).bytes() };
  }

  /** Starts the server on a free port of loopback. Disposing of it kills it, as a crash would. */
  async serve(args: string[], cwd: string) {
    const flags = ["--port", "0", "--stop-with-stdin"];
    const child = this.#start(["serve", ...flags, ...args], cwd, { ZIQ_TOKEN: TOKEN });
    const closed = once(child, "close");
    let [stdout, stderr] = ["", ""];
    child.stderr.on("data", (chunk) => stderr += chunk);
    const url = await new Promise<string>((resolve, reject) => {
      child.stdout.on("data", (chunk) => {
        const [found] = /http:\/\/[\d.]+:\d+(?=\D)/.exec(stdout += chunk) ?? [];
        if (found) resolve(found);
      });
      closed.then(() => reject(new Error(`the server ended: ${stderr}`)));
    });
    return {
      url,
      token: TOKEN,
      send: (method: string, path: string, body?: string, token = TOKEN) =>
        fetch(url + path, { method, body, headers: { authorization: `Bearer ${token}` } }),
      async [Symbol.asyncDispose]() {
        child.kill("SIGKILL");
        await closed;
      },
    };
  }
}

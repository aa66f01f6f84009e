import { spawnSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { environment, scratch } from "../support/cli.ts";
import { program } from "../support/outside.ts";

export const TMUX = program("tmux");
const PATIENCE_MS = 60_000;

/** A program on a real terminal, in a tmux server of its own. */
export class Terminal {
  readonly #folder = scratch();
  #options;

  /** When the program ends, the screen shows "exit status N". */
  static async start(words: string[], { cwd, env = {} }, ready = /ziq>$/) {
    const terminal = new Terminal();
    const defaults = { ZIQ_HISTORY: "", LC_ALL: "C.UTF-8" };
    terminal.#options = { cwd, env: environment({ ...defaults, ...env }), encoding: "utf8" };
    const script = '"$@"; echo "exit status $?"; read line';
    terminal.#tmux([
      "new-session",
      "-d",
      "-x",
      "120",
      "-y",
      "100",
      "/bin/sh",
      "-c",
      script,
      "sh",
      ...words,
    ]);
    await terminal.waitFor(ready).catch((error) => {
      terminal[Symbol.dispose]();
      throw error;
    });
    return terminal;
  }

  get screen() {
    return this.#tmux(["capture-pane", "-p"]).trimEnd();
  }

  /** The screen with the codes of its colours. */
  get colours() {
    return this.#tmux(["capture-pane", "-p", "-e"]).trimEnd();
  }

  async waitFor(pattern: RegExp) {
    for (const deadline = Date.now() + PATIENCE_MS;; await sleep(25)) {
      const { screen } = this;
      if (pattern.test(screen)) return screen;
      if (Date.now() > deadline) throw new Error(`${pattern} never showed in:\n${screen}`);
    }
  }

  /** Sends keys by their tmux names, or as text, and waits for the screen to match. */
  press(keys: string[], pattern: RegExp) {
    this.#tmux(["send-keys", "--", ...keys.map((key) => key.replace(/;$/, "\\;"))]);
    return this.waitFor(pattern);
  }

  enter(line: string, pattern: RegExp) {
    return this.press([line, "Enter"], pattern);
  }

  /** Without `marked`, as a terminal pastes that has no bracketed paste. */
  paste(text: string, pattern: RegExp, marked = true) {
    this.#tmux(["load-buffer", "-"], text);
    this.#tmux(["paste-buffer", ...marked ? ["-p"] : []]);
    return this.waitFor(pattern);
  }

  [Symbol.dispose]() {
    this.#tmux(["kill-server"]);
    this.#folder[Symbol.dispose]();
  }

  #tmux(args: string[], input = "") {
    const server = ["-u", "-f", "/dev/null", "-S", this.#folder.path("socket")];
    return spawnSync(TMUX.path, [...server, ...args], { ...this.#options, input }).stdout;
  }
}

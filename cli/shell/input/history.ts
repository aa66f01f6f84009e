import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { fs } from "../../../lib/files/node.ts";
import { replaceFile } from "../../../lib/files/replace.ts";
import { printable } from "../../../lib/text/printable.ts";
import { encodeUtf8 } from "../../../lib/text/utf8.ts";

const KEPT_ENTRIES = 1000;
/** A pasted bulk ADD is data, not something to recall and edit. */
const LONGEST_ENTRY = 10_000;

function historyPath(): string | undefined {
  const { ZIQ_HISTORY, XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (ZIQ_HISTORY !== undefined) return ZIQ_HISTORY || undefined;
  const folder = XDG_STATE_HOME || LOCALAPPDATA || join(homedir(), ".local", "state");
  return join(folder, "ziq", "history");
}

/** Past entries, one a line in a file that several shells may append to at once. */
export class History {
  readonly #path = historyPath();
  #entries: string[] = [];

  constructor() {
    this.#withFile((path) => {
      const all = fs.readFileSync(path, "utf8").split(/\r?\n/).filter(Boolean);
      this.#entries = all.slice(-KEPT_ENTRIES).map(printable);
      if (all.length < 2 * KEPT_ENTRIES) return;
      replaceFile(path, encodeUtf8(`${this.#entries.join("\n")}\n`));
    });
  }

  newestFirst(): string[] {
    return this.#entries.slice(-KEPT_ENTRIES).reverse();
  }

  add(text: string): void {
    const entry = printable(text);
    if (entry.length > LONGEST_ENTRY || entry === this.#entries.at(-1)) return;
    this.#entries.push(entry);
    this.#withFile((path) => {
      fs.mkdirSync(dirname(path), { recursive: true });
      fs.appendFileSync(path, `${entry}\n`, { mode: 0o600 });
    });
  }

  #withFile(work: (path: string) => void): void {
    try {
      if (this.#path !== undefined) work(this.#path);
    } catch {
      // A missing or read-only file costs the saved history, not the shell.
    }
  }
}

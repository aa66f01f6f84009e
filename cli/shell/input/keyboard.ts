import { fs } from "../../../lib/files/node.ts";

const CTRL_C = "\x03";
const CTRL_D = "\x04";
export const CTRL_R = "\x12";
const PASTE_START = "\x1b[200~";
const PASTE_END = "\x1b[201~";
const POLL_MS = 20;
/** Enter, Tab, Ctrl-C, Ctrl-D and Ctrl-R are each handled before the key after them is looked at. */
const DECIDING_KEY = new RegExp(`(\r\n|[\r\n\t${CTRL_C}${CTRL_D}${CTRL_R}])`);

/** Keys as they were typed, or one line of a paste with its line break. */
export interface Input {
  readonly text: string;
  readonly isPasted: boolean;
}

/** A second way to the terminal, which can be read at any moment without waiting. */
function openForPolling(): number | undefined {
  try {
    return fs.openSync("/dev/tty", fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  } catch {
    // On Windows, Ctrl-C is seen only when the work returns to the event loop.
    return undefined;
  }
}

/**
 * Holds the terminal in raw mode, and queues what comes from it. Ctrl-C is then a key and not a
 * signal, so it can be seen in the middle of synchronous work.
 */
export class Keyboard implements Disposable {
  /** Called for Ctrl-C instead of queueing it. */
  onInterrupt: (() => void) | undefined;
  readonly #decoder = new TextDecoder();
  readonly #device = openForPolling();
  /** What has come, but may be the start of a paste that has not ended. */
  #unsorted = "";
  #queue: Input[] = [];
  #next = 0;
  #ended = false;
  #wake: (() => void) | undefined;
  #pollDue = 0;

  constructor() {
    process.stdin.setRawMode(true);
    process.stdin.on("data", (bytes: Uint8Array) => this.#receive(bytes));
    for (const event of ["end", "error"]) {
      process.stdin.on(event, () => {
        this.#ended = true;
        this.#wake?.();
      });
    }
  }

  /** The next input, or undefined if the terminal has gone. */
  async take(): Promise<Input | undefined> {
    while (this.#next === this.#queue.length) {
      if (this.#ended) return undefined;
      this.#discard();
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    return this.#queue[this.#next++];
  }

  /** The lines that are queued, the last perhaps not yet ended. */
  *queuedLines(): Generator<string> {
    let line = "";
    for (let at = this.#next; at < this.#queue.length; at++) {
      line += this.#queue[at]!.text;
      if (!/[\r\n]$/.test(line)) continue;
      yield line;
      line = "";
    }
    yield line;
  }

  /** Forgets the rest of a paste, and says whether that held anything. */
  dropPaste(): boolean {
    let held = false;
    while (this.#queue[this.#next]?.isPasted) {
      if (this.#queue[this.#next++]!.text.trim() !== "") held = true;
    }
    return held;
  }

  /** Reads what is waiting, at most once every few milliseconds. */
  poll(): void {
    if (this.#device === undefined || performance.now() < this.#pollDue) return;
    this.#pollDue = performance.now() + POLL_MS;
    const bytes = new Uint8Array(4096);
    let count = 0;
    try {
      count = fs.readSync(this.#device, bytes, 0, bytes.length, null);
    } catch {
      // No key is waiting.
    }
    if (count > 0) this.#receive(bytes.subarray(0, count));
  }

  [Symbol.dispose](): void {
    if (this.#device !== undefined) fs.closeSync(this.#device);
    if (!this.#ended) process.stdin.setRawMode(false);
  }

  #discard(): void {
    [this.#queue, this.#next] = [[], 0];
  }

  #receive(bytes: Uint8Array): void {
    const text = this.#decoder.decode(bytes, { stream: true });
    const interrupt = text.lastIndexOf(CTRL_C);
    if (interrupt >= 0 && this.onInterrupt !== undefined) {
      this.#discard();
      this.#unsorted = text.slice(interrupt + 1);
      this.onInterrupt();
    } else this.#unsorted += text;
    this.#sort();
    this.#wake?.();
  }

  #sort(): void {
    while (this.#unsorted !== "") {
      const text = this.#unsorted;
      const start = text.indexOf(PASTE_START);
      if (start !== 0) {
        const typed = start < 0 ? text : text.slice(0, start);
        this.#unsorted = text.slice(typed.length);
        for (const keys of typed.split(DECIDING_KEY)) {
          if (keys !== "") this.#queue.push({ text: keys, isPasted: false });
        }
        continue;
      }
      const end = text.indexOf(PASTE_END);
      if (end < 0) {
        // Ctrl-C gives up on a paste whose end never comes.
        if (!text.endsWith(CTRL_C)) return;
        this.#unsorted = CTRL_C;
        continue;
      }
      this.#unsorted = text.slice(end + PASTE_END.length);
      const pasted = text.slice(PASTE_START.length, end).replace(/\r\n?/g, "\n");
      for (const line of pasted.split(/(?<=\n)/)) this.#queue.push({ text: line, isPasted: true });
    }
  }
}

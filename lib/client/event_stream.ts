// Reading server-sent events.

export interface ServerEvent {
  readonly name: string;
  readonly data: string;
}

/** The server sends a comment every 10 seconds, so a connection that is silent this long is dead. */
const SILENCE_MS = 35_000;

/**
 * Reads a stream as fast as it comes, and keeps only the latest event of each name. So a slow reader
 * is never handed a backlog.
 */
export class LatestEvents implements Disposable {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #unread = new Map<string, string>();
  #hasEnded = false;
  #wake = (): void => {};

  constructor(body: ReadableStream<Uint8Array>) {
    this.#reader = body.getReader();
    this.#read().catch(() => {}).finally(() => {
      this.#hasEnded = true;
      this.#wake();
    });
  }

  /** Undefined once the stream has ended, however it did. */
  async next(): Promise<ServerEvent | undefined> {
    while (this.#unread.size === 0 && !this.#hasEnded) {
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    for (const [name, data] of this.#unread) {
      this.#unread.delete(name);
      return { name, data };
    }
  }

  [Symbol.dispose](): void {
    this.#reader.cancel().catch(() => {});
  }

  async #read(): Promise<void> {
    const decoder = new TextDecoder();
    let [line, name, data] = ["", "", ""];
    for (;;) {
      const timer = setTimeout(() => this[Symbol.dispose](), SILENCE_MS);
      const { done, value } = await this.#reader.read().finally(() => clearTimeout(timer));
      if (done) return;
      const parts = decoder.decode(value, { stream: true }).split("\n");
      const rest = parts.pop()!;
      for (const part of parts) {
        line += part;
        if (line.startsWith("event: ")) name = line.slice("event: ".length);
        else if (line.startsWith("data: ")) data = line.slice("data: ".length);
        else if (line === "" && name !== "") {
          this.#unread.set(name, data);
          name = "";
          this.#wake();
        }
        line = "";
      }
      line += rest;
    }
  }
}

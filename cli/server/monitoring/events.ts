// GET /events: server-sent events. Nothing is watched while nobody listens.
import { setTimeout as sleep } from "node:timers/promises";
import { encodeUtf8 } from "../../../lib/text/utf8.ts";
import type { Announce, Changes } from "./changes.ts";
import { dataHeaders, errorResponse, Refusal } from "../responses.ts";

const POLL_MS = 200;
const POLLS_PER_HEARTBEAT = 50;
const MOST_LISTENERS = 1024;
/** A listener that falls this far behind is let go. */
const BACKLOG = { highWaterMark: 8 * 2 ** 20, size: (chunk: Uint8Array): number => chunk.length };
const HEADERS = { ...dataHeaders("text/event-stream"), "x-accel-buffering": "no" };

export class EventHub {
  readonly #listeners = new Set<ReadableStreamDefaultController<Uint8Array>>();
  readonly #watch: (announce: Announce) => Changes;
  #watching: { readonly changes: Changes; readonly ready: Promise<void> } | undefined;
  #isClosed = false;

  constructor(watch: (announce: Announce) => Changes) {
    this.#watch = watch;
  }

  get size(): number {
    return this.#listeners.size;
  }

  /** Announces this process's own commit without waiting for the next poll. */
  afterWrite(): void {
    this.#watching?.changes.checkDatabase();
  }

  async listen(): Promise<Response> {
    if (this.size >= MOST_LISTENERS) {
      throw new Refusal(503, "limit", `the limit of ${MOST_LISTENERS} event streams is reached`);
    }
    await (this.#watching ??= this.#start()).ready;
    let own: ReadableStreamDefaultController<Uint8Array>;
    const stream = new ReadableStream<Uint8Array>({
      start: (controller) => {
        controller.enqueue(encodeUtf8(": listening\n\n"));
        if (this.#isClosed) controller.close();
        else this.#listeners.add(own = controller);
      },
      cancel: () => void this.#listeners.delete(own),
    }, BACKLOG);
    return new Response(stream, { headers: HEADERS });
  }

  close(): void {
    this.#isClosed = true;
    for (const listener of this.#listeners) listener.close();
    this.#listeners.clear();
  }

  #start(): { changes: Changes; ready: Promise<void> } {
    const changes = this.#watch((event, data) => this.#send(`event: ${event}\ndata: ${data}\n\n`));
    changes.checkDatabase();
    const ready = changes.checkStores();
    // Making the response reports an internal error.
    ready.then(() => this.#poll(changes)).catch(errorResponse).finally(() => {
      this.#watching = undefined;
      for (const listener of this.#listeners) listener.close();
      this.#listeners.clear();
    });
    return { changes, ready };
  }

  async #poll(changes: Changes): Promise<void> {
    for (let polls = 1;; polls++) {
      await sleep(POLL_MS);
      if (this.size === 0) return;
      if (polls % POLLS_PER_HEARTBEAT === 0) this.#send(":\n\n");
      changes.checkDatabase();
      await changes.checkStores();
    }
  }

  #send(text: string): void {
    const bytes = encodeUtf8(text);
    for (const listener of this.#listeners) {
      // A runtime may take over the memory of a chunk.
      if (listener.desiredSize! > 0) listener.enqueue(bytes.slice());
      else {
        this.#listeners.delete(listener);
        listener.close();
      }
    }
  }
}

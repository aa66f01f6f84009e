// GET /events: server-sent events. Nothing is watched while nobody listens.
import { setTimeout as sleep } from "node:timers/promises";
import { encodeUtf8 } from "../../../lib/text/utf8.ts";
import type { Announce, Changes } from "./changes.ts";
import { dataHeaders, errorResponse, Refusal } from "../responses.ts";

const POLL_MS = 200;
export const HEARTBEAT = ":\n\n";
export const HEARTBEAT_MS = 10_000;
const POLLS_PER_HEARTBEAT = HEARTBEAT_MS / POLL_MS;
export const MOST_STREAMS = 1024;
/** A listener that falls this far behind is let go. */
const BACKLOG = { highWaterMark: 8 * 2 ** 20, size: (chunk: Uint8Array): number => chunk.length };
export const STREAM_HEADERS = { ...dataHeaders("text/event-stream"), "x-accel-buffering": "no" };

export class EventHub {
  readonly #listeners = new Set<ReadableStreamDefaultController<Uint8Array>>();
  readonly #watch: (announce: Announce) => Changes;
  #watching: Promise<void> | undefined;
  #isClosed = false;

  constructor(watch: (announce: Announce) => Changes) {
    this.#watch = watch;
  }

  get size(): number {
    return this.#listeners.size;
  }

  async listen(): Promise<Response> {
    if (this.size >= MOST_STREAMS) {
      throw new Refusal(503, "limit", `the limit of ${MOST_STREAMS} event streams is reached`);
    }
    await (this.#watching ??= this.#start());
    let own: ReadableStreamDefaultController<Uint8Array>;
    const stream = new ReadableStream<Uint8Array>({
      start: (controller) => {
        controller.enqueue(encodeUtf8(": listening\n\n"));
        if (this.#isClosed) controller.close();
        else this.#listeners.add(own = controller);
      },
      cancel: () => void this.#listeners.delete(own),
    }, BACKLOG);
    return new Response(stream, { headers: STREAM_HEADERS });
  }

  close(): void {
    this.#isClosed = true;
    for (const listener of this.#listeners) listener.close();
    this.#listeners.clear();
  }

  #start(): Promise<void> {
    const changes = this.#watch((event, data) => this.#send(`event: ${event}\ndata: ${data}\n\n`));
    const commits = changes.followCommits();
    const ready = changes.checkStores();
    // Making the response reports an internal error.
    ready.then(() => this.#poll(changes)).catch(errorResponse).finally(() => {
      commits?.[Symbol.dispose]();
      this.#watching = undefined;
      for (const listener of this.#listeners) listener.close();
      this.#listeners.clear();
    });
    return ready;
  }

  async #poll(changes: Changes): Promise<void> {
    for (let polls = 1;; polls++) {
      await sleep(POLL_MS);
      if (this.size === 0) return;
      if (polls % POLLS_PER_HEARTBEAT === 0) this.#send(HEARTBEAT);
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

import type { Reply, Request } from "./job.ts";
import { pack } from "./pack.ts";

/** Takes a task's output, or nothing if the task has to be run again on the calling thread. */
export type Settle = (result?: { readonly output: unknown }) => void;

/** One worker, as the pool sees it. */
export class Helper {
  state: "starting" | "ready" | "stopped" = "starting";
  readonly #worker: Worker;
  readonly #waiting: Settle[] = [];

  /** Throws, or later calls `onFailure`, if the worker cannot run. */
  constructor(url: URL | string, onFailure: () => void) {
    this.#worker = new Worker(url, { type: "module" });
    this.#worker.onmessage = ({ data }: { data: Reply }) => {
      if (this.state === "stopped") return;
      if (data === "ready") this.state = "ready";
      else this.#waiting.shift()?.(data === "failed" ? undefined : data);
    };
    const fail = (event: { preventDefault(): void }): void => {
      event.preventDefault();
      if (this.state === "stopped") return;
      this.stop();
      onFailure();
    };
    // Bun reports a worker that has exited with "close".
    for (const type of ["error", "messageerror", "close"]) {
      this.#worker.addEventListener(type, fail);
    }
  }

  /** Tasks sent and not yet answered. */
  get load(): number {
    return this.#waiting.length;
  }

  send(request: Request, settle: Settle): void {
    const [message, buffers] = pack(request, false);
    this.#worker.postMessage(message, buffers);
    this.#waiting.push(settle);
  }

  stop(): void {
    this.state = "stopped";
    this.#worker.terminate();
    for (const settle of this.#waiting.splice(0)) settle();
  }
}

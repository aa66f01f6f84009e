import type { Reply, Request } from "./job.ts";
import { pack } from "./pack.ts";

/** Takes a task's output, or nothing if the task has to be run again on the calling thread. */
export type Settle = (result?: { readonly output: unknown }) => void;

/** One worker, as the pool sees it. */
export class Helper {
  state: "starting" | "ready" | "stopped" = "starting";
  readonly #worker: Worker & { ref?(): void; unref?(): void };
  readonly #starting = Promise.withResolvers<void>();
  readonly #waiting: Settle[] = [];

  /** Throws, or later calls `onFailure`, if the worker cannot run. */
  constructor(url: URL | string, onFailure: () => void) {
    this.#worker = new Worker(url, { type: "module" });
    this.#worker.onmessage = ({ data }: { data: Reply }) => {
      if (this.state === "stopped") return;
      if (data === "ready") this.state = "ready";
      else this.#waiting.shift()?.(data === "failed" ? undefined : data);
      this.#starting.resolve();
      if (this.load === 0) this.#worker.unref?.();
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

  /** Resolves once it is ready, or has stopped. */
  get started(): Promise<void> {
    return this.#starting.promise;
  }

  /** `send` as a promise. */
  ask(job: string, input: unknown): Promise<Parameters<Settle>[0]> {
    return new Promise((resolve) =>
      this.state === "ready" ? this.send({ job, input }, resolve) : resolve(undefined)
    );
  }

  send(request: Request, settle: Settle): void {
    const [message, buffers] = pack(request, false);
    this.#worker.postMessage(message, buffers);
    this.#worker.ref?.();
    this.#waiting.push(settle);
  }

  stop(): void {
    this.state = "stopped";
    this.#starting.resolve();
    this.#worker.terminate();
    for (const settle of this.#waiting.splice(0)) settle();
  }
}

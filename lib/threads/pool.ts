import { Helper } from "./helper.ts";
import type { Job } from "./job.ts";

/** Work that the calling thread does alone before it starts workers, which take about as long. */
const SOLO_MS = 15;
/** On Deno an idle worker keeps the program alive, so a forgotten pool must end its own soon. */
const OUTLIVES_WORKERS = "Bun" in globalThis;
const IDLE_MS = OUTLIVES_WORKERS ? 15_000 : 500;
/** One task to run and one waiting, so that a worker never idles while the caller is busy. */
const TASKS_PER_HELPER = 2;

export interface MapOptions {
  /** The caller knows that the job is large: start the workers at once. */
  readonly large?: boolean;
}

interface Task<Input, Output> {
  readonly input: Input;
  /** Set while a worker has the task. */
  away?: Promise<void>;
  result?: { readonly output: Output } | { readonly error: unknown };
}

function runHere<Input, Output>(job: Job<Input, Output>, task: Task<Input, Output>): void {
  try {
    task.result = { output: job.run(task.input) };
  } catch (error) {
    task.result = { error };
  }
}

/** Shares jobs between the calling thread and `count - 1` workers, started only when needed. */
export class Threads implements Disposable {
  readonly #workerUrl: URL | string;
  #count: number;
  #helpers: Helper[] = [];
  #idleTimer: ReturnType<typeof setTimeout> | undefined;
  #usedLately = false;

  /** The file at `workerUrl` calls `serveJobs` with every job that `map` will be given. */
  constructor(count: number, workerUrl: URL | string) {
    this.#count = Math.max(1, Math.floor(count));
    this.#workerUrl = workerUrl;
  }

  /** Threads that may share a job, the caller included. It falls to 1 if a worker fails. */
  get count(): number {
    return this.#count;
  }

  /**
   * Runs a job on each input and yields the outputs in order, holding a few for each thread at
   * most. An error, from the job or from `inputs`, is thrown after every output before it. Inputs
   * are read ahead, so one must not be overwritten by the next.
   */
  async *map<Input, Output>(
    job: Job<Input, Output>,
    inputs: Iterable<Input> | AsyncIterable<Input>,
    { large = false }: MapOptions = {},
  ): AsyncGenerator<Output> {
    const source = (async function* (): AsyncGenerator<Input> {
      yield* inputs;
    })();
    const queue: Task<Input, Output>[] = [];
    let soloMs = large ? SOLO_MS : 0;
    let more = true;
    try {
      while (more || queue.length > 0) {
        const head = queue[0];
        if (head?.result !== undefined) {
          queue.shift();
          if ("error" in head.result) throw head.result.error;
          yield head.result.output;
        } else if (head !== undefined && head.away === undefined) runHere(job, head);
        else if (!more || queue.length >= this.#count * TASKS_PER_HELPER) await head!.away;
        else {
          const next = await source.next().catch((error: unknown) => {
            queue.push({ input: undefined as Input, result: { error } });
            return { done: true } as const;
          });
          if (next.done) more = false;
          else {
            if (soloMs >= SOLO_MS) this.#start();
            const task = { input: next.value };
            queue.push(task);
            soloMs += await this.#assign(job, task);
          }
        }
      }
    } finally {
      await source.return(undefined);
    }
  }

  /** The workers that are ready and have no task. It starts those that are missing. */
  idleHelpers(): Helper[] {
    this.#start();
    this.#usedLately = true;
    return this.#helpers.filter(({ state, load }) => state === "ready" && load === 0);
  }

  /** Resolves once every worker is ready, or has failed. */
  started(): Promise<unknown> {
    this.#start();
    return Promise.all(this.#helpers.map(({ started }) => started));
  }

  /** Ends the workers. Tasks that they held, and all later ones, run on the calling thread. */
  close(): void {
    this.#count = 1;
    this.#stop();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** Sends a task to a worker that has room, or else runs it. Returns the time spent running it. */
  async #assign<Input, Output>(
    job: Job<Input, Output>,
    task: Task<Input, Output>,
  ): Promise<number> {
    // Replies arrive only between turns of the event loop.
    if (this.#helpers.length > 0) await new Promise((resolve) => setImmediate(resolve));
    this.#usedLately = true;
    const [helper] = this.#helpers
      .filter(({ state, load }) => state === "ready" && load < TASKS_PER_HELPER)
      .sort((a, b) => a.load - b.load);
    if (helper === undefined) {
      const started = performance.now();
      runHere(job, task);
      return performance.now() - started;
    }
    const { promise, resolve } = Promise.withResolvers<void>();
    helper.send({ job: job.name, input: task.input }, (result) => {
      task.result = result as Task<Input, Output>["result"];
      task.away = undefined;
      resolve();
    });
    task.away = promise;
    return 0;
  }

  #start(): void {
    if (this.#helpers.length >= this.#count - 1) return;
    try {
      while (this.#helpers.length < this.#count - 1) {
        this.#helpers.push(new Helper(this.#workerUrl, () => this.close()));
      }
      this.#stopWhenIdle();
    } catch {
      this.close();
    }
  }

  #stopWhenIdle(): void {
    this.#usedLately = false;
    this.#idleTimer = setTimeout(() => {
      if (this.#usedLately || this.#helpers.some(({ load }) => load > 0)) this.#stopWhenIdle();
      else this.#stop();
    }, IDLE_MS);
    if (OUTLIVES_WORKERS) (this.#idleTimer as unknown as { unref(): void }).unref();
  }

  #stop(): void {
    clearTimeout(this.#idleTimer);
    for (const helper of this.#helpers.splice(0)) helper.stop();
  }
}

/**
 * Work that any thread can do. `run` must be pure, since a task that fails on a worker is run again
 * on the calling thread. Input and output are plain data: objects, arrays, maps and typed arrays.
 * The output's buffers are given away, so `run` must not keep or reuse them.
 */
export interface Job<Input, Output> {
  readonly name: string;
  /** The output is copied instead. */
  readonly keepsOutput?: boolean;
  run(input: Input): Output;
}

export type AnyJob = Job<never, unknown>;

/** What the pool sends to a worker. */
export interface Request {
  readonly job: string;
  readonly input: unknown;
}

/** What a worker sends back: "ready" once, then one reply for each request, in order. */
export type Reply = "ready" | "failed" | { readonly output: unknown };

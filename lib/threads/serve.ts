import type { AnyJob, Reply, Request } from "./job.ts";
import { pack } from "./pack.ts";

interface WorkerScope {
  onmessage: (event: { data: Request }) => void;
  postMessage(message: unknown, buffers: ArrayBuffer[]): void;
}

/** The body of a worker's entry file: runs these jobs for the pool that started it. */
export function serveJobs(jobs: readonly AnyJob[]): void {
  const scope = globalThis as unknown as WorkerScope;
  const reply = (message: Reply, giveAway = false): void =>
    scope.postMessage(...pack(message, giveAway));
  scope.onmessage = ({ data }) => {
    try {
      const job = jobs.find(({ name }) => name === data.job)!;
      reply({ output: job.run(data.input as never) }, !job.keepsOutput);
    } catch {
      // The caller runs the task again, and so throws the real error with its class and place.
      reply("failed");
    }
  };
  reply("ready");
}

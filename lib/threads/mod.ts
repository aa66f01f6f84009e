export type { Helper } from "./helper.ts";
export type { AnyJob, Job } from "./job.ts";
export { type MapOptions, Threads } from "./pool.ts";
export { serveJobs } from "./serve.ts";

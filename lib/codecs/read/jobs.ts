import type { AnyJob } from "../../threads/mod.ts";

/** The jobs that readers give to workers. */
export const READ_JOBS: readonly AnyJob[] = [];

// A loop of calls must end, and must not take the steps that other declarations need.

/** Steps that any one job may take, whatever the others have taken. */
const OWN_STEPS = 1000;
/** Steps that the jobs share, and more for each token of the source. */
const SHARED_STEPS = 200_000;
const STEPS_PER_TOKEN = 10;

/** One expression, with the calls that it leads to and the fields of the types that they return. */
export interface Job {
  steps: number;
}

export class Budget {
  #shared = SHARED_STEPS;

  allowFor(tokens: number): void {
    this.#shared += tokens * STEPS_PER_TOKEN;
  }

  /** Whether a job may take one more step. It never gets more than half of what is shared. */
  spend(job: Job): boolean {
    if (job.steps >= OWN_STEPS + this.#shared) return false;
    if (++job.steps > OWN_STEPS) this.#shared--;
    return true;
  }
}

// What the model can say of a statement, other than its exact result.

/** A write that the language forbids. */
export class Refused extends Error {}

/** A value that cannot be computed. It is not `certain` where ziq may have no need of the value. */
export class Failed extends Error {
  certain = true;
}

/** The statement would take the model too long, or hangs on something that the language leaves open. */
export class Undecided extends Error {}

/** A float that depends a little on how it is computed. It can be returned, but not built on. */
export class Approximately {
  constructor(readonly value: number, readonly error: number) {}
}

export function exact(value) {
  if (value instanceof Approximately) throw new Undecided();
  return value;
}

/** Runs work that ziq is free to leave undone. */
export function perhaps(work, isFree = true) {
  try {
    return work();
  } catch (error) {
    if (error instanceof Failed && isFree) error.certain = false;
    throw error;
  }
}

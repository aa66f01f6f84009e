let isFull = false;

/** A `*.slow.ts` file calls this, and then imports its quick relative to run that at full size. */
export function useFullSizes() {
  isFull = true;
}

export function sized<T>(quick: T, full: T) {
  return isFull ? full : quick;
}

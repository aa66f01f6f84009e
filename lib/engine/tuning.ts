/** Sizes that tests make tiny, so that small data crosses every boundary. */
export const tuning = {
  /** Rows that are computed on at a time. A few vectors of this length fit the processor's cache. */
  batchRows: 16_384,
  /**
   * Less work than this is not shared: a worker has to compile its own loops, which takes the core
   * that it was to add. With 0, workers are left all that they can do.
   */
  leastSharedMs: 30,
};

/** Sizes that tests make tiny, so that small data crosses every boundary. */
export const tuning = {
  /** Rows that are computed on at a time. A few vectors of this length fit the processor's cache. */
  batchRows: 16_384,
  /** Less work than this is not shared with other threads. With 0, they are left all that they can do. */
  leastSharedMs: 4,
};

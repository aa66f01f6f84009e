type Closable = Generator<unknown, void> | AsyncGenerator<unknown, void>;

/** Ends a generator whose reader has gone, so that there is nobody to tell of a failure. */
export async function abandon(generator: Closable): Promise<void> {
  try {
    await generator.return();
  } catch {
    // Its descriptors are closed either way.
  }
}

const DROPPED = new FinalizationRegistry<Closable>(abandon);

/**
 * Runs a generator's clean-up once `reader` is garbage, which the language does not do by itself.
 * The generator must hold no reference to `reader`.
 */
export function endWhenDropped(reader: object, generator: Closable): void {
  DROPPED.register(reader, generator);
}

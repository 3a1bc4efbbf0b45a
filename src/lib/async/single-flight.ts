/** Callers that come while the work is under way share its result, and later ones start it anew. */
export function singleFlight<T>(work: () => Promise<T>): () => Promise<T> {
  let running: Promise<T> | undefined;
  return () => (running ??= work().finally(() => (running = undefined)));
}

/** For a promise whose failure is dealt with elsewhere; the caller says where. */
export function ignore(): void {}

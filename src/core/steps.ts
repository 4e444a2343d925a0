import { Interrupted, interruptibly } from "../wasm/interrupt";

/** Work that pauses after each iteration, so that one code path serves `solve` and `solveAsync`. */
export type Steps<T> = Generator<void, T, void>;

/** About one frame: long enough that pausing costs little, short enough that a page stays alive. */
const SLICE_MILLISECONDS = 12;

export function runSync<T>(steps: Steps<T>): T {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}

/** Runs `steps` in slices, letting timers and I/O in between them. */
export async function runAsync<T>(steps: Steps<T>): Promise<T> {
  let sliceEnd = performance.now() + SLICE_MILLISECONDS;
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
    if (performance.now() < sliceEnd) continue;
    // A timer idles for a millisecond or more; setImmediate does not, but browsers lack it.
    await new Promise<void>((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
    sliceEnd = performance.now() + SLICE_MILLISECONDS;
  }
}

/** Runs `steps` so that the checkpoints of long work inside one step throw once `mustEnd` holds. */
export function* watched<T>(steps: Steps<T>, mustEnd: () => boolean): Steps<T> {
  const advance = (): IteratorResult<void, T> => steps.next();
  try {
    for (;;) {
      const next = interruptibly(mustEnd, advance);
      if (next.done) return next.value;
      yield;
    }
  } finally {
    steps.return(undefined as T);
  }
}

/** What `steps` come to, or `instead` if a checkpoint ends them. */
export function* unlessInterrupted<T>(steps: Steps<T>, instead: () => T): Steps<T> {
  try {
    return yield* steps;
  } catch (error) {
    if (error instanceof Interrupted) return instead();
    throw error;
  }
}

/** Runs `steps` to their end, or gives undefined at the first pause at which `isEnough` holds. They can go on from there. */
export function* until<T>(steps: Steps<T>, isEnough: () => boolean): Steps<T | undefined> {
  while (!isEnough()) {
    const next = steps.next();
    if (next.done) return next.value;
    yield;
  }
  return undefined;
}

/** Thrown out of long work, such as an ordering or a factorisation, when the solve has to end. */
export class Interrupted extends Error {}

let mustEnd: (() => unknown) | undefined;

/** Runs `work`, whose checkpoints throw Interrupted once `condition` holds. */
export function interruptibly<T>(condition: (() => unknown) | undefined, work: () => T): T {
  const outer = mustEnd;
  mustEnd = condition;
  try {
    return work();
  } finally {
    mustEnd = outer;
  }
}

/** To be called a few times a second or more, where leaving spoils nothing that outlives the solve. */
export function checkpoint(): void {
  if (mustEnd?.()) throw new Interrupted();
}

/** A loop over nodes, rows or entries takes milliseconds for this many. */
const TURNS = 1 << 14;

/** For turn k of such a loop. */
export function checkpointAt(k: number): void {
  if (k % TURNS === TURNS - 1) checkpoint();
}
